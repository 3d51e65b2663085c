using System.CommandLine;
using Ipld.Cli.Jobs;
using Ipld.Cli.Output;
using Ipld.Models;

namespace Ipld.Cli.Commands;

/// <summary><c>ipld plan</c>: the cheapest capacity to add to the user's network.</summary>
internal sealed class PlanCommand : SolvingCommand
{
    private readonly NetworkFlags _network = new(usualPaths: "all");
    private readonly FailureFlags _failures = new();
    private readonly Option<bool> _ports =
        Flags.Switch("--ports", "SNDlib: add only whole ports, of each link's cheapest module for a unit.");

    private readonly Option<double?> _share = Flags.Number<double>(
        "--max-utilisation", "SHARE", "The most of its capacity that a link may carry. [default: 1]", "a share above 0 and up to 1",
        value => value is > 0 and <= 1);

    public PlanCommand(Terminal terminal)
        : base("plan", "Finds the cheapest capacity to add, so that every demand fits under each failure.", terminal)
    {
        _share.Aliases.Add("--max-utilization");
        Takes(_network.Files, [.. _failures.All, _share, _ports, .. _network.All, Mpi]);
    }

    protected override string[] Tables => [PlanJob.Upgrades, PlanJob.Cuts];

    protected override Option<string?>[] FileFlags => [.. _network.FileFlags, _failures.File];

    protected override bool HasSummary => true;

    protected override Job Build(ParseResult arguments, ReadOptions reading, SolverOptions solving)
    {
        RoutingOptions usual =
            new() { Objective = RoutingObjective.Utilisation, Paths = RoutingOptions.AllPaths, Threads = solving.Threads };
        NetworkInput input = _network.Read(arguments, reading with { ReadsPorts = arguments.GetValue(_ports) }, _ => usual, Memory);
        if (arguments.GetValue(_ports) && input.Links.All(link => link.Module == 0))
            throw new ArgumentException("--ports needs SNDlib's modules, and no link has one. In a table, give a column 'module'.");
        PlanOptions options = new()
        {
            Failures = _failures.Read(arguments, reading, input.Links),
            Times = input.Series?.Cases,
            MaxUtilisation = arguments.GetValue(_share) ?? 1,
        };
        return new PlanJob(input, options, Ranks);
    }
}
