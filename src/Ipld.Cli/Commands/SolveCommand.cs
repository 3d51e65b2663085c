using System.CommandLine;
using System.Text.Json.Nodes;
using Ipld.Cli.Output;
using Ipld.Cli.Reports;
using Ipld.Models;

namespace Ipld.Cli.Commands;

/// <summary><c>ipld solve</c>: a linear, quadratic or semidefinite program from a file.</summary>
internal sealed class SolveCommand : SolvingCommand
{
    // The parts of a certificate in the printed result.
    private const int MostNamed = 5;

    private readonly Argument<string?> _file = Flags.File("FILE", "An MPS, QPS or SDPA sparse file.", required: true);
    private readonly Option<bool> _relax = Flags.Switch("--relax", "Read integer variables as continuous ones.");
    private readonly Option<double?> _convexityTolerance = Flags.Number<double>(
        "--convexity-tolerance",
        "X",
        "Accept a Hessian that is convex once its diagonal is raised by this share. [default: 1e-4]",
        "a number from 0 up",
        value => value >= 0);

    public SolveCommand(Terminal terminal)
        : base("solve", "Solves a linear, quadratic or semidefinite program.", terminal) => Takes([_file], _relax, _convexityTolerance);

    protected override string[] Tables => ["variables.csv", "rows.csv"];

    protected override Job Build(ParseResult arguments, ReadOptions reading, SolverOptions solving)
    {
        if (arguments.GetValue(_convexityTolerance) is { } tolerance)
            reading = reading with { ConvexityTolerance = tolerance };
        return new ProgramJob(MathProgram.Read(arguments.GetValue(_file)!, arguments.GetValue(_relax), reading));
    }

    private sealed class ProgramJob(MathProgram program) : Job
    {
        private ProgramSolution? _solution;

        public override (int Variables, int Rows) Size => (Problem.Variables, Problem.Rows);

        private Problem Problem => program.Problem;

        private IEnumerable<(string Name, double Value, double Dual)> Variables =>
            program.VariableNames.Zip(_solution!.Values, _solution.ReducedCosts);

        private IEnumerable<(string Name, double Value, double Dual)> Rows => program.RowNames.Zip(_solution!.Activities, _solution.Duals);

        public override Outcome Solve(SolveRequest request)
        {
            _solution = program.Solve(request.Logged(program.Sense), request.TimeLimit, request.Cancellation);
            return Outcome.Of(Problem, _solution.Engine, program.Sense) with
            {
                Status = _solution.Status,
                Objective = _solution.Objective,
                Bound = _solution.Bound,
                Variables = program.VariableNames.Count,
                Rows = program.RowNames.Count,
                Details = _solution.Certificate.Count > 0 ? [DescribeCertificate(_solution)] : [],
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
}
