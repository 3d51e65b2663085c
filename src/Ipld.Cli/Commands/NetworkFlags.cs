using System.CommandLine;
using Ipld.Cli.Jobs;
using Ipld.Models;
using Ipld.Models.Formats;
using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Cli.Commands;

/// <summary>The files and flags that state a network, its traffic and its paths; and the reading of them.</summary>
/// <param name="usualPaths">What the help gives as the default of <c>--paths</c>.</param>
internal sealed class NetworkFlags(string usualPaths = "1, or on roads all")
{
    // Rough peaks of memory, for a flow and for each of its paths. Where paths are generated, a flow has about two.
    private const double BytesPerFlow = 400, BytesPerPath = 250, GeneratedPaths = 2;

    private readonly Argument<string?> _links = Flags.File(
        "LINKS", "A table (from,to,capacity), GraphML, GML, JSON, SNDlib, REPETITA, TNTP or an edge list; - for standard input.",
        required: true);
    private readonly Argument<string?> _flows = Flags.File(
        "FLOWS", "A table (from,to,demand), a traffic matrix, SNDlib, REPETITA or TNTP. [default: every ordered pair of nodes]");
    private readonly Option<int?> _paths = Flags.Parsed<int>(
        "--paths", "K|all", $"Split each flow over up to K paths, or over any. [default: {usualPaths}]",
        "a whole number from 1 up, or all", ParsePaths);
    private readonly Option<PathRule?> _pathRule =
        Flags.Choice<PathRule>("--path-rule", "How K paths are chosen: with no link in common, or the shortest. [default: disjoint]");
    private readonly Option<string?> _tunnels = Flags.Text("--tunnels", "FILE", "A table (from,to,path): the candidate paths.");
    private readonly Option<Rate?> _gravity = Flags.Rate("--gravity", "TOTAL", "With no flows: gravity demands that sum to this.");
    private readonly Option<double?> _growth =
        Flags.Number<double>("--growth", "FACTOR", "Multiply every demand by this. [default: 1]", "a positive number", value => value > 0);
    private readonly Option<Rate?> _defaultCapacity =
        Flags.Rate("--default-capacity", "RATE", "The capacity of links for which the file gives none.");
    private readonly Option<bool> _directed = Flags.Switch("--directed", "Links carry one way only.");
    private readonly Option<bool> _undirected = Flags.Switch("--undirected", "Links carry both ways, even if the file says one.");
    private readonly Option<bool> _duplex = Flags.Switch("--duplex", "Each link has its capacity in each direction separately.");
    private readonly Option<string?> _unit = Flags.Text(
        "--unit", "UNIT", "The unit of the results, and of rates that are written without one, such as Mbit/s. [default: the links']");
    private readonly Option<double?> _tollWeight = Weight("--toll-weight", "toll"), _distanceWeight = Weight("--distance-weight", "length");
    private readonly Option<string?> _nodes = Flags.Text("--nodes", "FILE", "A TNTP node file: the places on the report's map.");
    private readonly LayoutFlags _linkLayout = new("--", "LINKS", "from,to,capacity"),
        _flowLayout = new("--flow-", "FLOWS", "from,to,demand");

    public Argument[] Files => [_links, _flows];

    public Option<string?>[] FileFlags => [_tunnels, _nodes];

    public Option[] All =>
    [
        _paths, _pathRule, _tunnels, _gravity, _growth, _defaultCapacity, _directed, _undirected, _duplex, _unit, _tollWeight,
            _distanceWeight, _nodes,
        .. _linkLayout.All, .. _flowLayout.All,
    ];

    /// <summary>Whether a flag asks for more than rates on shortest routes.</summary>
    public bool AsksForPaths(ParseResult arguments) =>
        Array.Exists<Option>([_paths, _gravity, _tunnels], flag => arguments.GetResult(flag) is not null);

    /// <param name="arguments">The command line.</param>
    /// <param name="reading">How files are read.</param>
    /// <param name="optionsFor">The objective and the usual paths, given the file of links.</param>
    /// <param name="memory">Is told what the routing will need.</param>
    public NetworkInput Read(ParseResult arguments, ReadOptions reading, Func<Network, RoutingOptions> optionsFor, MemoryNeed memory)
    {
        Check(arguments);
        if (arguments.GetValue(_unit) is { } name)
        {
            bool isUnit = RateUnit.TryParse(name, out RateUnit? unit);
            reading = isUnit
                ? reading with { Unit = unit }
                : throw new ArgumentException($"--unit takes a unit such as Mbit/s, not '{name}'.");
        }

        Network network = ReadNetwork(arguments, reading);
        IReadOnlyList<Link> links = arguments.GetValue(_undirected)
            ? [.. network.Links.Select(link => link with { IsOneWay = null })]
            : network.Links;
        RoutingOptions options = ReadPaths(arguments, reading, optionsFor(network));
        NetworkInput input = new(network, links, options, reading.Warn!) { Flows = network.Flows, Unit = network.Unit };
        if (arguments.GetValue(_flows) is { } path)
        {
            Traffic traffic = Traffic.Read(path, network, _flowLayout.Read(arguments, reading));
            input = input with { Flows = traffic.Flows, Series = traffic.Times is [] ? null : traffic, Unit = traffic.Unit };
        }

        double nodes = network.LinkedNodes.Count, pairs = options.Tunnels?.Count ?? nodes * (nodes - 1);
        double flows = arguments.GetValue(_gravity) is null && input.Flows is not null ? input.Flows.Count : pairs;
        double paths = options.Paths is RoutingOptions.AllPaths ? GeneratedPaths : options.Paths;
        memory.Expect($"Routing {flows:N0} flows", flows * (BytesPerFlow + (paths * BytesPerPath)));
        return arguments.GetValue(_gravity) is { } total ? WithGravity(input, total, reading) : input;
    }

    private static Option<double?> Weight(string name, string of) => Flags.Number<double>(
        name, "TIME", $"TNTP: the time that a unit of a link's {of} is worth. [default: the file's, or 0]", "a number from 0 up",
        value => value >= 0);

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

    private void Check(ParseResult arguments)
    {
        bool Has(Option flag) => arguments.GetResult(flag) is { Implicit: false };
        if (arguments.GetValue(_flows) is null)
            _flowLayout.RequireNone(arguments);
        if (Has(_paths) && Has(_tunnels))
            throw new ArgumentException("--tunnels gives the paths, so --paths cannot be used with it.");
        if (Has(_pathRule) && (Has(_tunnels) || arguments.GetValue(_paths) is null or RoutingOptions.AllPaths))
            throw new ArgumentException("--path-rule chooses among paths, so it needs --paths with a number.");
        if (Has(_gravity) && arguments.GetValue(_flows) is not null)
            throw new ArgumentException("--gravity makes the flows, so a file of them cannot be given too.");
        if (arguments.GetValue(_directed) && Array.Find([_duplex, _undirected], arguments.GetValue) is { } other)
            throw new ArgumentException($"--directed makes links one-way, so {other.Name} cannot be used with it.");
    }

    private Network ReadNetwork(ParseResult arguments, ReadOptions reading)
    {
        (string links, string? flows) = (arguments.GetValue(_links)!, arguments.GetValue(_flows));
        ReadOptions own = _linkLayout.Read(arguments, reading) with
        {
            TollWeight = arguments.GetValue(_tollWeight),
            DistanceWeight = arguments.GetValue(_distanceWeight),
        };
        try
        {
            Network network = Network.ReadWith(links, arguments.GetValue(_defaultCapacity), arguments.GetValue(_directed), own);
            return arguments.GetValue(_nodes) is { } nodes ? network.WithPositions(nodes, reading) : network;
        }
        catch (InputFileException error) when (!error.SuggestsSwap)
        {
            if (File.Exists(links) && File.Exists(flows) && LookSwapped(links, flows, reading with { Warn = null }))
                throw new ArgumentException($"{error.Message} {NetworkTables.SwapHint}", error);
            throw;
        }
    }

    private RoutingOptions ReadPaths(ParseResult arguments, ReadOptions reading, RoutingOptions options)
    {
        IReadOnlyList<Tunnel>? tunnels = arguments.GetValue(_tunnels) is { } path ? Network.ReadTunnels(path, reading) : null;
        return options with
        {
            Paths = arguments.GetValue(_paths) ?? (tunnels is null ? options.Paths : 1),
            PathRule = arguments.GetValue(_pathRule) ?? PathRule.Disjoint,
            Tunnels = tunnels,
            Growth = arguments.GetValue(_growth) ?? 1,
            Directed = arguments.GetValue(_directed),
            Duplex = arguments.GetValue(_duplex),
        };
    }

    private NetworkInput WithGravity(NetworkInput input, Rate total, ReadOptions reading)
    {
        UnitLedger units = new(path: null, reading, input.Network.Units);
        double sum = units.Open(_gravity.Name).Take(total);
        units.Close();
        return input with { Flows = Traffic.Gravity(input.Links, sum, input.Options.Directed), Gravity = sum, Unit = units.Unit };
    }
}
