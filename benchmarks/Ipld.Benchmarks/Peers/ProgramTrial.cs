using System.Diagnostics;
using System.Text.Json;
using Google.OrTools.LinearSolver;
using LinearProgram = Google.OrTools.LinearSolver.Solver;

namespace Ipld.Benchmarks.Peers;

/// <summary>
/// One solver on one linear program, in a process of its own. Reading the file and stating the model are left out of the time, and
/// presolve is in it. The objective and the violation are worked out here, from the solver's point.
/// </summary>
internal sealed record ProgramTrial(string? Failure, double Seconds = 0, double Objective = 0, double Violation = 0, int Iterations = 0)
{
    public const string Verb = "program-trial", Own = "Ipld";

    // Ipld's time is the median of so many solves, each from the file's numbers.
    private const int Repeats = 3;

    public static ProgramTrial RunApart(string solver, string file, Bench bench) => OwnProcess.Run<ProgramTrial>(
        [Verb, solver, file, $"{bench.Cap}"], TimeSpan.FromSeconds(((Repeats + 1) * bench.Cap) + 30), failure => new(failure));

    public static int RunHere(string solver, string file, double cap)
    {
        QuadraticProgramData data = PublishedCase.Read(file);
        Console.WriteLine(JsonSerializer.Serialize(solver == Own ? RunOwn(data, cap) : RunPeer(solver, data, cap)));
        return 0;
    }

    private static ProgramTrial RunOwn(QuadraticProgramData data, double cap)
    {
        List<ProgramTrial> runs = [];
        while (runs.Count < Repeats)
        {
            QuadraticProgram program = new(data);
            Stopwatch clock = Stopwatch.StartNew();
            ProgramSolution solution = program.Solve(timeLimit: TimeSpan.FromSeconds(cap));
            double seconds = clock.Elapsed.TotalSeconds;
            if (solution.Status is not SolveStatus.Optimal)
                return new($"{solution.Status}");
            runs.Add(Check(data, [.. solution.Values], seconds) with { Iterations = solution.Engine.Iterations });
        }

        return runs.OrderBy(run => run.Seconds).ElementAt(Repeats / 2);
    }

    private static ProgramTrial RunPeer(string solver, QuadraticProgramData data, double cap)
    {
        using LinearProgram program = OrTools.Create(solver);
        Variable[] variables = [.. data.Lower.Zip(data.Upper, (lower, upper) => program.MakeNumVar(lower, upper, ""))];
        Constraint[] rows = [.. data.RowLower.Zip(data.RowUpper, (lower, upper) => program.MakeConstraint(lower, upper))];
        foreach ((int row, int column, double value) in data.Constraints)
            rows[row].SetCoefficient(variables[column], value);
        foreach ((Variable variable, double cost) in variables.Zip(data.Costs))
            program.Objective().SetCoefficient(variable, cost);
        program.Objective().SetOptimizationDirection(data.Maximize);

        Stopwatch clock = Stopwatch.StartNew();
        bool isOptimal = program.Solve(cap);
        double seconds = clock.Elapsed.TotalSeconds;
        return isOptimal
            ? Check(data, Array.ConvertAll(variables, variable => variable.SolutionValue()), seconds)
            : new(seconds > 0.9 * cap ? OwnProcess.OutOfTime : "gave up");
    }

    private static ProgramTrial Check(QuadraticProgramData data, double[] x, double seconds)
    {
        double violation = new FlatChecker(new(data)).Violation(x);
        return new(null, seconds, data.Constant + x.Zip(data.Costs, (value, cost) => value * cost).Sum(), violation);
    }
}
