using System.CommandLine;
using Ipld.Cli.Output;
using Ipld.Models;

namespace Ipld.Cli.Commands;

/// <summary><c>ipld allocate</c>: rates and routes on the user's own network.</summary>
internal sealed class AllocateCommand : SolvingCommand
{
    private const int MostNamed = 25;

    private readonly Argument<string?> _links = Flags.File(
        "LINKS", "CSV or TSV (id,from,to,capacity), GraphML, SNDlib, an edge list or Matrix Market.", required: true);
    private readonly Argument<string?> _flows = Flags.File(
        "FLOWS", "CSV or TSV (id,from,to,demand,time,weight,path). [default: every ordered pair of nodes]");
    private readonly Option<double?> _fairness = Flags.Number<double>(
        "--fairness", "ALPHA", "0 is throughput, 1 proportional, and larger is nearer to max-min. [default: 1]",
        "a number from 0 up", value => value >= 0);
    private readonly Option<double?> _defaultCapacity = Flags.Number<double>(
        "--default-capacity", "RATE", "The capacity of links for which the file gives none.", "a positive number", value => value > 0);
    private readonly Option<bool> _directed = Flags.Switch("--directed", "Links carry one way only.");
    private readonly Option<bool> _duplex = Flags.Switch("--duplex", "Each link has its capacity in each direction separately.");
    private readonly Option<RoutingObjective?> _objective = Flags.Choice(
        "--objective", "What the routing is to achieve. The last two carry every demand. [default: fair]",
        ("utilization", RoutingObjective.Utilisation));
    private readonly Option<int?> _paths = Flags.Parsed<int>(
        "--paths", "K|all", "Split each flow over up to K link-disjoint paths, or over any. [default: 1]",
        "a whole number from 1 up, or all", ParsePaths);
    private readonly Option<string?> _tunnels = Flags.Text("--tunnels", "FILE", "CSV or TSV (from,to,path): the candidate paths.");
    private readonly Option<double?> _gravity = Flags.Number<double>(
        "--gravity", "TOTAL", "With no flows: gravity demands that sum to this.", "a positive number", value => value > 0);

    public AllocateCommand(Terminal terminal)
        : base("allocate", "Routes a network's flows, and shares its capacity among them.", terminal) =>
        Takes([_links, _flows], _objective, _fairness, _paths, _tunnels, _gravity, _defaultCapacity, _directed, _duplex, Mpi);

    protected override string[] Tables => NetworkView.Tables;

    protected override Option<string?>[] FileFlags => [_tunnels];

    protected override Job Build(ParseResult arguments, ReadOptions reading, SolverOptions solving)
    {
        RoutingOptions options = ReadRouting(arguments, solving);
        Network network = Network.Read(arguments.GetValue(_links)!, arguments.GetValue(_defaultCapacity), options.Directed, reading);
        WarnOfLinksDown(network, reading);
        Traffic? traffic = arguments.GetValue(_flows) is { } path ? Traffic.Read(path, reading) : null;
        IReadOnlyList<Flow>? flows = arguments.GetValue(_gravity) is { } total
            ? Traffic.Gravity(network.Links, total, options.Directed)
            : traffic?.Flows ?? network.Flows;
        if (arguments.GetValue(_tunnels) is { } tunnels)
            options = options with { Tunnels = Network.ReadTunnels(tunnels, reading) };

        // Fair rates on one path have a model of their own, which also takes minimum loads and every method.
        bool isSeries = traffic is { Times.Count: > 0 };
        bool isOnePathFair = options is { Objective: RoutingObjective.Fair, Paths: 1, Tunnels: null, Duplex: false } && !isSeries;
        if (isOnePathFair && flows?.Any(flow => flow.Demand == 0) is not true)
        {
            Option[] routingFlags = [_objective, _paths, _gravity];
            bool listsPaths =
                routingFlags.Any(flag => arguments.GetResult(flag) is not null) || flows?.Any(flow => flow.Demand > 0) is true;
            return new AllocateJob(new(network.Links, flows, options.Fairness, options.Directed, Ranks), network, listsPaths);
        }

        RoutingModel model = new(network.Links, flows, options, Ranks);
        if (Some(model.Unrouted, flow => (flow.Id, flow.From, flow.To)) is [_, ..] unrouted)
            reading.Warn!($"{model.Unrouted.Count} flows have no path that is up, and get no rate: {unrouted}.");
        return new RoutingJob(model, network, isSeries ? traffic : null);
    }

    private static int? ParsePaths(string text)
    {
        if (text.Equals("all", StringComparison.OrdinalIgnoreCase))
            return RoutingOptions.AllPaths;
        return int.TryParse(text, CultureInfo.InvariantCulture, out int count) && count >= 1 ? count : null;
    }

    private static string Some<T>(IEnumerable<T> items, Func<T, (string Id, string From, string To)> namesOf) =>
        string.Join(", ", items.Take(MostNamed).Select(namesOf).Select(names => $"{names.Id} ({names.From} to {names.To})"));

    private static void WarnOfLinksDown(Network network, ReadOptions reading)
    {
        Link[] down = [.. network.Links.Where(link => link.Capacity == 0)];
        if (down is [])
            return;

        string names = Some(down, link => (link.Id, link.From, link.To));
        reading.Warn!(
            $"{down.Length} links have zero capacity, so no route takes them: {names}. " +
            "--default-capacity gives one to links that are left blank, or have none installed in SNDlib.");
    }

    private RoutingOptions ReadRouting(ParseResult arguments, SolverOptions solving)
    {
        bool Has(Option flag) => arguments.GetResult(flag) is { Implicit: false };
        RoutingObjective objective = arguments.GetValue(_objective) ?? RoutingObjective.Fair;
        if (Has(_fairness) && objective is not RoutingObjective.Fair)
            throw new ArgumentException("--fairness needs --objective fair.");
        if (Has(_paths) && Has(_tunnels))
            throw new ArgumentException("--tunnels gives the paths, so --paths cannot be used with it.");
        if (Has(_gravity) && arguments.GetValue(_flows) is not null)
            throw new ArgumentException("--gravity makes the flows, so a file of them cannot be given too.");
        if (arguments.GetValue(_directed) && arguments.GetValue(_duplex))
            throw new ArgumentException("--directed makes links one-way, so --duplex cannot be used with it.");
        return new()
        {
            Objective = objective,
            Fairness = arguments.GetValue(_fairness) ?? 1,
            Paths = arguments.GetValue(_paths) ?? 1,
            Directed = arguments.GetValue(_directed),
            Duplex = arguments.GetValue(_duplex),
            Threads = solving.Threads,
        };
    }
}
