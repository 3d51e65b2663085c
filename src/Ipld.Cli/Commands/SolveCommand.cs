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

    private readonly Argument<string?> _file = Flags.File("FILE", "An MPS, QPS, CPLEX LP or SDPA sparse file.", required: true);
    private readonly Option<bool> _relax = Flags.Switch("--relax", "Read integer variables as continuous ones.");
    private readonly Option<bool> _maximize = Flags.Switch("--maximize", "Maximise the objective, whatever the file says.");
    private readonly Option<bool> _minimize = Flags.Switch("--minimize", "Minimise it, whatever the file says.");
    private readonly Option<string?> _blocks = Flags.Text("--blocks", "FILE.dec", "Use these blocks, rather than look for some.");
    private readonly Option<bool> _noBlocks = Flags.Switch("--no-blocks", "Send every row to the master.");
    private readonly Option<bool> _noPresolve = Flags.Switch("--no-presolve", "Remove no row or variable first.");
    private readonly Option<double?> _convexityTolerance = Flags.Number<double>(
        "--convexity-tolerance",
        "X",
        "Accept a Hessian that is convex once its diagonal is raised by this share. [default: 1e-4]",
        "a number from 0 up",
        value => value >= 0);

    public SolveCommand(Terminal terminal)
        : base("solve", "Solves a linear, quadratic or semidefinite program.", terminal) =>
        Takes([_file], _relax, _maximize, _minimize, _blocks, _noBlocks, _noPresolve, _convexityTolerance, Mpi);

    protected override string[] Tables => ["variables.csv", "rows.csv"];

    protected override Option<string?>[] FileFlags => [_blocks];

    protected override Job Build(ParseResult arguments, ReadOptions reading, SolverOptions solving)
    {
        (bool maximize, bool minimize) = (arguments.GetValue(_maximize), arguments.GetValue(_minimize));
        string? blocks = arguments.GetValue(_blocks);
        if (maximize && minimize)
            throw new ArgumentException("--maximize and --minimize cannot both be given.");
        if (blocks is not null && arguments.GetValue(_noBlocks))
            throw new ArgumentException("--blocks and --no-blocks cannot both be given.");

        reading = reading with
        {
            Maximize = maximize || minimize ? maximize : null,
            ConvexityTolerance = arguments.GetValue(_convexityTolerance) ?? reading.ConvexityTolerance,
        };
        MathProgram program = MathProgram.Read(arguments.GetValue(_file)!, arguments.GetValue(_relax), reading);
        if (program is not QuadraticProgram && (blocks is not null || Ranks.Count > 1))
            throw new ArgumentException($"{(blocks is null ? MpiFlag : "--blocks")} is for linear and quadratic programs.");
        return new ProgramJob(program, new()
        {
            Presolves = arguments.GetValue(_noPresolve) ? false : null,
            FindsStructure = !arguments.GetValue(_noBlocks),
            Decomposition = blocks is null ? null : Decomposition.Read(blocks, program, reading),
            Ranks = Ranks,
        });
    }

    private sealed class ProgramJob(MathProgram program, Preparation preparation) : Job
    {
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
                quadratic.Preparation = preparation with { Log = line => Note(line, request.Log) };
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

        /// <summary>Each line starts with its subject, which is its key in JSON.</summary>
        private void Note(string line, IterationLog log)
        {
            log.Say(line);
            string[] parts = line.Split(": ", 2);
            _found.Add(new(parts[0], parts[1]));
        }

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
