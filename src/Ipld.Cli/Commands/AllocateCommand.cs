using System.CommandLine;
using Ipld.Cli.Jobs;
using Ipld.Cli.Output;
using Ipld.Models;
using Ipld.Models.MultiPath;

namespace Ipld.Cli.Commands;

/// <summary><c>ipld allocate</c>: rates and routes on the user's own network.</summary>
internal sealed class AllocateCommand : SolvingCommand
{
    private readonly ObjectiveFlags _objective = new();
    private readonly NetworkFlags _network = new();
    private readonly InstallFlags _install = new();
    private readonly FailureFlags _failures = new();

    public AllocateCommand(Terminal terminal)
        : base("allocate", "Routes a network's flows, and shares its capacity among them.", terminal) =>
        Takes(_network.Files, [.. _objective.All, .. _network.All, .. _install.All, .. _failures.All, Mpi]);

    protected override string[] Tables => [NetworkCsv.Rates, NetworkCsv.Links];

    protected override Option<string?>[] FileFlags => [.. _network.FileFlags, _install.From, _failures.File];

    protected override bool HasSummary => true;

    protected override Job Build(ParseResult arguments, ReadOptions reading, SolverOptions solving)
    {
        RoutingOptions OptionsFor(Network network)
        {
            RoutingOptions options = _objective.Read(arguments, network.IsOfRoads ? RoutingObjective.Equilibrium : RoutingObjective.Fair);
            return options with { Paths = options.Objective.IsOfRoads() ? RoutingOptions.AllPaths : 1, Threads = solving.Threads };
        }

        NetworkInput input = _network.Read(arguments, reading with { SkipsUpgrades = true }, OptionsFor, Memory);
        input = _install.AddTo(input, arguments, reading);
        NetworkWarnings.OfLinks(input);
        bool listsPaths = _objective.NamesObjective(arguments) || _network.AsksForPaths(arguments) || _install.AsksForPaths(arguments)
            || input.Options.Duplex || input.Flows?.Any(flow => flow.Demand is not null) is true;
        Failure[] failures = _failures.Read(arguments, reading, input.Links);
        return new NetworkJob(input, solving, Ranks, listsPaths) { Sweep = failures is [] ? null : new(input, failures, Ranks) };
    }
}
