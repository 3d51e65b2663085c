using Ipld.Models.Formats;
using Ipld.Models.Networks;
using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Models;

/// <summary>What a network file holds.</summary>
public sealed class Network
{
    // A link with no limit gets Ample·(the sum of all other capacities), which traffic that also takes any other link cannot fill.
    private const double Ample = 1000;

    private readonly NetworkDraft _draft;

    private Network(NetworkDraft draft, UnitLedger units) => (_draft, Units) = (draft, units);

    /// <summary>The links, in the file's order.</summary>
    public IReadOnlyList<Link> Links => _draft.Links;

    /// <summary>The flows, if the format has them: an SNDlib demand is a flow whose greatest rate is its value.</summary>
    public IReadOnlyList<Flow>? Flows => _draft.Flows;

    /// <summary>The coordinates of the nodes that have them.</summary>
    public IReadOnlyDictionary<string, (double X, double Y)> Positions => _draft.Positions;

    /// <summary>The unit of all its rates: <see cref="ReadOptions.Unit"/>, or else the first that the file states, if any.</summary>
    public RateUnit? Unit => Units.Unit;

    internal UnitLedger Units { get; }

    /// <summary>The sheet that it was read from, if any, as messages name it, and whether the user chose it.</summary>
    internal (string Path, bool IsNamed)? Sheet { get; private init; }

    /// <summary>How many links have the default capacity, and what that is in <see cref="Unit"/>.</summary>
    internal (int Links, double Capacity) Defaulted { get; private set; }

    /// <summary>Whether the positions are longitudes and latitudes.</summary>
    internal bool IsGeographic =>
        _draft.MayBeGeographic && Positions.Values.All(place => Math.Abs(place.X) <= 180 && Math.Abs(place.Y) <= 90);

    /// <inheritdoc cref="NetworkDraft.IsOfRoads"/>
    internal bool IsOfRoads => _draft.IsOfRoads;

    /// <summary>The nodes in the order of the file's own list, if it has one.</summary>
    internal IReadOnlyList<string>? ListedNodes => _draft.Nodes.Count >= LinkedNodes.Count ? _draft.Nodes : null;

    /// <summary>The nodes in the order in which the links first name them.</summary>
    internal IReadOnlyList<string> LinkedNodes => field ??= [.. Links.SelectMany(link => (string[])[link.From, link.To]).Distinct()];

    internal IReadOnlyDictionary<string, string> NamesOfIds => _draft.NamesOfIds;

    /// <summary>Reads any <see cref="NetworkFormat"/>. The content tells which, and a file that it leaves in doubt is refused.</summary>
    /// <param name="path">The file.</param>
    /// <param name="defaultCapacity">The capacity of links for which the file gives none. Without it they are an error.</param>
    /// <param name="directed">Whether links will be taken as one-way. An edge list's two directions are then two links.</param>
    /// <param name="options">How to read the file, and where warnings go.</param>
    /// <exception cref="InputFileException">The file cannot be read, or lacks something.</exception>
    public static Network Read(string path, double? defaultCapacity = null, bool directed = false, ReadOptions? options = null)
    {
        if (defaultCapacity is { } given && !(given > 0 && double.IsFinite(given)))
            throw new ArgumentOutOfRangeException(nameof(defaultCapacity), "The default capacity must be finite and positive.");
        return ReadWith(path, defaultCapacity is { } capacity ? new(capacity) : null, directed, options);
    }

    /// <summary>
    /// Reads a file of flows on its own, in <see cref="ReadOptions.Unit"/> or else the first unit that it states.
    /// <see cref="Traffic.Read"/> converts them to a network's.
    /// </summary>
    /// <exception cref="InputFileException">The file cannot be read as one.</exception>
    public static IReadOnlyList<Flow> ReadFlows(string path, ReadOptions? options = null) =>
        FlowFile.Read(path, network: null, options, readsTimes: false).Flows;

    /// <summary>Reads a table of tunnels.</summary>
    /// <exception cref="InputFileException">The file cannot be read as one.</exception>
    public static IReadOnlyList<Tunnel> ReadTunnels(string path, ReadOptions? options = null) =>
        NetworkTables.ReadTunnels(TableFile.Open(path, options, NetworkTables.FitAsTunnels));

    /// <summary>
    /// The same network with the <see cref="Positions"/> of a TNTP node file, which has rows of a node's number, x and y.
    /// </summary>
    /// <exception cref="InputFileException">The file cannot be read as one, or has none of the nodes.</exception>
    public Network WithPositions(string path, ReadOptions? options = null)
    {
        TextFile file = TextFile.Open(path, options);
        Dictionary<string, (double X, double Y)> places = TntpReader.ReadPlaces(file);
        if (!LinkedNodes.Any(places.ContainsKey))
            throw file.Error(null, "none of these nodes is in the network.");
        return new(_draft with { Positions = places, MayBeGeographic = true }, Units) { Sheet = Sheet, Defaulted = Defaulted };
    }

    /// <summary>
    /// Reads a table of paths with their rates, as the command writes it. The rates are converted to this network's unit.
    /// </summary>
    /// <exception cref="InputFileException">The file cannot be read as one.</exception>
    public IReadOnlyList<InstalledPath> ReadInstalled(string path, ReadOptions? options = null)
    {
        TextFile file = TableFile.Open(path, options, NetworkTables.FitAsTunnels);
        UnitLedger units = new(file.Path, file.Options, Units);
        List<InstalledPath> paths = NetworkTables.ReadPaths(file, units);
        units.Close();
        return paths;
    }

    /// <summary>Reads with a default capacity that may have a unit.</summary>
    internal static Network ReadWith(string path, Rate? defaultCapacity, bool directed, ReadOptions? options)
    {
        TextFile file = LinkFile.Open(path, options);
        UnitLedger units = new(file.Path, file.Options);
        NetworkDraft draft = new LinkFile(file, units, directed, hasDefault: defaultCapacity is not null).Read(LinkFile.FormatOf(file));
        if (draft.Links is [])
        {
            const string Cause = "there are no links in the file.";
            throw draft.Flows is null ? file.Error(null, Cause) : NetworkTables.Swapped(file, null, Cause);
        }

        Network network = new(draft, units) { Sheet = file.IsSheet ? (file.Path, file.Options.Sheet is not null) : null };
        network.FillCapacities(defaultCapacity);
        network.LimitCapacities(file);
        units.Close();
        Labels.WarnOfLookalikes(file, network.LinkedNodes);
        if (draft.Nodes.Except(network.LinkedNodes).ToArray() is [_, ..] isolated)
        {
            string count = Labels.Count(isolated.Length, "node has no link, and is", "nodes have no link, and are");
            file.Warn(null, $"{count} left out: {Labels.Some(isolated)}.");
        }

        return network;
    }

    private void FillCapacities(Rate? defaultCapacity)
    {
        List<Link> links = _draft.Links, lacking = links.FindAll(link => double.IsNaN(link.Capacity));
        if (lacking is [])
            return;
        if (defaultCapacity is not { } rate)
        {
            throw lacking[0].Origin.Fault(
                $"no capacity is given for {lacking.Count} of the {links.Count} links: {Labels.Some(lacking, Naming.Of)}. " +
                $"{_draft.CapacityAdvice}, or give a default with --default-capacity.");
        }

        Defaulted = (lacking.Count, Units.Open("--default-capacity").Take(rate));
        for (int link = 0; link < links.Count; link++)
            links[link] = double.IsNaN(links[link].Capacity) ? links[link] with { Capacity = Defaulted.Capacity } : links[link];
    }

    private void LimitCapacities(TextFile file)
    {
        List<Link> links = _draft.Links, unlimited = links.FindAll(link => link.Capacity is double.PositiveInfinity);
        double ample = Ample * links.Select(link => link.Capacity).Where(double.IsFinite).Sum();
        if (unlimited is [] || !(ample > 0))
            return;

        for (int link = 0; link < links.Count; link++)
        {
            if (links[link].Capacity is double.PositiveInfinity)
                links[link] = links[link] with { Capacity = ample, StandIn = ample };
        }

        string count = Labels.Count(unlimited.Count, "link has no limit, and gets", "links have no limit, and get");
        string effect = Invariant($"the capacity {ample:G6}, which holds back only a flow that takes no other link");
        file.Warn(unlimited[0].Origin.Line, $"{count} {effect}: {Labels.Some(unlimited, Naming.Of)}.");
    }
}
