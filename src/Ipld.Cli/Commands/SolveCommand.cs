using System.CommandLine;
using Ipld.Cli.Jobs;
using Ipld.Cli.Output;
using Ipld.Models;

namespace Ipld.Cli.Commands;

/// <summary><c>ipld solve</c>: a linear, quadratic or semidefinite program from a file.</summary>
internal sealed class SolveCommand : SolvingCommand
{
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
}
