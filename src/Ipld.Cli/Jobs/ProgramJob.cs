using System.Text.Json.Nodes;
using Ipld.Cli.Output;
using Ipld.Cli.Reports;
using Ipld.Models;

namespace Ipld.Cli.Jobs;

/// <summary>A linear, quadratic or semidefinite program.</summary>
internal sealed class ProgramJob(MathProgram program, Preparation preparation) : Job
{
    // The parts of a certificate in the printed result.
    private const int MostNamed = 5;

    private readonly List<Fact> _found = [];
    private ProgramSolution? _solution;

    // Every rank holds the whole program, so only the first counts its variables.
    public override (int Variables, int Rows) Size => (preparation.Ranks.Rank == 0 ? Problem.Variables : 0, Problem.Rows);

    private Problem Problem => program.Problem;

    private IEnumerable<(string Name, double Value, double Dual)> Variables =>
        program.VariableNames.Zip(_solution!.Values, _solution.ReducedCosts);

    private IEnumerable<(string Name, double Value, double Dual)> Rows => program.RowNames.Zip(_solution!.Activities, _solution.Duals);

    public override Outcome Solve(SolveRequest request)
    {
        if (program is QuadraticProgram quadratic)
            quadratic.Preparation =
                preparation with { Log = request.Log.Say, Notes = note => _found.Add(new(Names.Of(note.Subject), note.Text)) };
        _solution = program.Solve(request.Logged(program.Sense), request.TimeLimit, request.Cancellation);
        return Outcome.Of(Problem, _solution.Engine, program.Sense) with
        {
            Status = _solution.Status,
            Objective = _solution.Objective,
            Bound = _solution.Bound,
            Variables = program.VariableNames.Count,
            Rows = program.RowNames.Count,
            Details = _solution.Certificate.Count > 0 ? [.. _found, DescribeCertificate(_solution)] : [.. _found],
        };
    }

    public override void WriteTable(string name, CsvWriter table, Outcome outcome)
    {
        bool isRows = name == "rows.csv";
        table.Row(["name", "value", "dual"]);
        foreach ((string label, double value, double dual) in isRows ? Rows : Variables)
            table.Row([label], value, dual);
    }

    public override void Illustrate(Page page, Outcome outcome) => ProgramReport.Add(page, program, _solution!);

    private Fact DescribeCertificate(ProgramSolution solution)
    {
        IReadOnlyList<string> names = solution.Status is SolveStatus.Infeasible ? program.RowNames : program.VariableNames;
        (string Name, double Weight)[] parts = [.. names.Zip(solution.Certificate).Where(part => part.Second != 0)];
        JsonObject all = new(parts.Select(part => KeyValuePair.Create(part.Name, Outcome.Number(part.Weight))));

        var largest = parts.OrderByDescending(part => Math.Abs(part.Weight)).Take(MostNamed);
        string text = string.Join(", ", largest.Select(part => $"{part.Name} {part.Weight:G4}"));
        if (parts.Length > MostNamed)
            text += $" and {parts.Length - MostNamed} more";
        return new("certificate", all, "certificate", text);
    }
}
