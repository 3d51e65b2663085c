using System.CommandLine;
using Ipld.Cli.Jobs;
using Ipld.Cli.Output;
using Ipld.Models;
using Ipld.Models.Formats;
using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Cli.Commands;

/// <summary><c>ipld allocate</c>: rates and routes on the user's own network.</summary>
internal sealed class AllocateCommand : SolvingCommand
{
    // Rough peaks of memory, for a flow and for each of its paths. Where paths are generated, a flow has about two.
    private const double BytesPerFlow = 400, BytesPerPath = 250, GeneratedPaths = 2;

    private readonly Argument<string?> _links = Flags.File(
        "LINKS", "A table (from,to,capacity), GraphML, GML, JSON, SNDlib, REPETITA or an edge list; - for standard input.", required: true);
    private readonly Argument<string?> _flows = Flags.File(
        "FLOWS", "A table (from,to,demand), a traffic matrix, SNDlib or REPETITA. [default: every ordered pair of nodes]");
    private readonly Option<double?> _fairness = Flags.Number<double>(
        "--fairness", "ALPHA", "0 is throughput, 1 proportional, and larger is nearer to max-min. [default: 1]",
        "a number from 0 up", value => value >= 0);
    private readonly Option<Rate?> _defaultCapacity =
        Flags.Rate("--default-capacity", "RATE", "The capacity of links for which the file gives none.");
    private readonly Option<bool> _directed = Flags.Switch("--directed", "Links carry one way only.");
    private readonly Option<bool> _undirected = Flags.Switch("--undirected", "Links carry both ways, even if the file says one.");
    private readonly Option<bool> _duplex = Flags.Switch("--duplex", "Each link has its capacity in each direction separately.");
    private readonly Option<RoutingObjective?> _objective = Flags.Choice(
        "--objective", "What the routing is to achieve. The last two carry every demand. [default: fair]",
        ("utilization", RoutingObjective.Utilisation));
    private readonly Option<int?> _paths = Flags.Parsed<int>(
        "--paths", "K|all", "Split each flow over up to K link-disjoint paths, or over any. [default: 1]",
        "a whole number from 1 up, or all", ParsePaths);
    private readonly Option<string?> _tunnels = Flags.Text("--tunnels", "FILE", "A table (from,to,path): the candidate paths.");
    private readonly Option<Rate?> _gravity = Flags.Rate("--gravity", "TOTAL", "With no flows: gravity demands that sum to this.");
    private readonly Option<string?> _unit = Flags.Text(
        "--unit", "UNIT", "The unit of the results, and of rates that are written without one, such as Mbit/s. [default: the links']");
    private readonly LayoutFlags _linkLayout =
        new("--", "LINKS", "from,to,capacity"), _flowLayout = new("--flow-", "FLOWS", "from,to,demand");

    public AllocateCommand(Terminal terminal)
        : base("allocate", "Routes a network's flows, and shares its capacity among them.", terminal) =>
        Takes(
            [_links, _flows],
            [
                _objective, _fairness, _paths, _tunnels, _gravity, _defaultCapacity, _directed, _undirected, _duplex, _unit,
                .. _linkLayout.All, .. _flowLayout.All, Mpi,
            ]);

    protected override string[] Tables => [NetworkCsv.Rates, NetworkCsv.Links];

    protected override Option<string?>[] FileFlags => [_tunnels];

    protected override bool HasSummary => true;

    protected override Job Build(ParseResult arguments, ReadOptions reading, SolverOptions solving)
    {
        NetworkInput input = ReadInput(arguments, reading, ReadRouting(arguments, solving));
        NetworkWarnings.OfLinks(input);
        Option[] routingFlags = [_objective, _paths, _gravity, _tunnels];
        bool listsPaths = routingFlags.Any(flag => arguments.GetResult(flag) is not null)
            || input.Options.Duplex || input.Flows?.Any(flow => flow.Demand is not null) is true;
        return new NetworkJob(input, solving, Ranks, listsPaths);
    }

    private static int? ParsePaths(string text)
    {
        if (text.Equals("all", StringComparison.OrdinalIgnoreCase))
            return RoutingOptions.AllPaths;
        return int.TryParse(text, CultureInfo.InvariantCulture, out int count) && count >= 1 ? count : null;
    }

    private static bool LookSwapped(string links, string flows, ReadOptions reading)
    {
        try
        {
            Network network = Network.Read(flows, options: reading);
            bool hasCapacities = NetworkTables.FitAsLinks(LinkFile.Open(links, reading)) > 0;
            return !hasCapacities && Traffic.Read(links, network, reading).Flows is not [];
        }
        catch (InputFileException)
        {
            return false;
        }
    }

    private NetworkInput ReadInput(ParseResult arguments, ReadOptions reading, RoutingOptions options)
    {
        if (arguments.GetValue(_unit) is { } name)
        {
            bool isUnit = RateUnit.TryParse(name, out RateUnit? unit);
            reading = isUnit
                ? reading with { Unit = unit }
                : throw new ArgumentException($"--unit takes a unit such as Mbit/s, not '{name}'.");
        }

        Network network = ReadNetwork(arguments, reading, options.Directed);
        IReadOnlyList<Link> links = arguments.GetValue(_undirected)
            ? [.. network.Links.Select(link => link with { IsOneWay = null })]
            : network.Links;
        if (arguments.GetValue(_tunnels) is { } tunnels)
            options = options with { Tunnels = Network.ReadTunnels(tunnels, reading) };

        NetworkInput input = new(network, links, options, reading.Warn!) { Flows = network.Flows, Unit = network.Unit };
        if (arguments.GetValue(_flows) is { } path)
        {
            Traffic traffic = Traffic.Read(path, network, _flowLayout.Read(arguments, reading));
            input = input with { Flows = traffic.Flows, Series = traffic.Times is [] ? null : traffic, Unit = traffic.Unit };
        }

        double nodes = network.LinkedNodes.Count, pairs = options.Tunnels?.Count ?? nodes * (nodes - 1);
        double flows = arguments.GetValue(_gravity) is null && input.Flows is not null ? input.Flows.Count : pairs;
        double paths = options.Paths is RoutingOptions.AllPaths ? GeneratedPaths : options.Paths;
        Memory.Expect($"Routing {flows:N0} flows", flows * (BytesPerFlow + (paths * BytesPerPath)));
        return arguments.GetValue(_gravity) is { } total ? WithGravity(input, total, reading) : input;
    }

    private Network ReadNetwork(ParseResult arguments, ReadOptions reading, bool directed)
    {
        (string links, string? flows) = (arguments.GetValue(_links)!, arguments.GetValue(_flows));
        try
        {
            return Network.ReadWith(links, arguments.GetValue(_defaultCapacity), directed, _linkLayout.Read(arguments, reading));
        }
        catch (InputFileException error) when (!error.SuggestsSwap)
        {
            if (File.Exists(links) && File.Exists(flows) && LookSwapped(links, flows, reading with { Warn = null }))
                throw new ArgumentException($"{error.Message} {NetworkTables.SwapHint}", error);
            throw;
        }
    }

    private NetworkInput WithGravity(NetworkInput input, Rate total, ReadOptions reading)
    {
        UnitLedger units = new(path: null, reading, input.Network.Units);
        double sum = units.Open(_gravity.Name).Take(total);
        units.Close();
        return input with { Flows = Traffic.Gravity(input.Links, sum, input.Options.Directed), Gravity = sum, Unit = units.Unit };
    }

    private RoutingOptions ReadRouting(ParseResult arguments, SolverOptions solving)
    {
        bool Has(Option flag) => arguments.GetResult(flag) is { Implicit: false };
        RoutingObjective objective = arguments.GetValue(_objective) ?? RoutingObjective.Fair;
        if (arguments.GetValue(_flows) is null)
            _flowLayout.RequireNone(arguments);
        if (Has(_fairness) && objective is not RoutingObjective.Fair)
            throw new ArgumentException("--fairness needs --objective fair.");
        if (Has(_paths) && Has(_tunnels))
            throw new ArgumentException("--tunnels gives the paths, so --paths cannot be used with it.");
        if (Has(_gravity) && arguments.GetValue(_flows) is not null)
            throw new ArgumentException("--gravity makes the flows, so a file of them cannot be given too.");
        if (arguments.GetValue(_directed) && Array.Find([_duplex, _undirected], arguments.GetValue) is { } other)
            throw new ArgumentException($"--directed makes links one-way, so {other.Name} cannot be used with it.");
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
