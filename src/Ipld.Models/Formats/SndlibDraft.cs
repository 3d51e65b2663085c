using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>
/// What SNDlib's two forms mean. A link has its pre-installed capacity, and the module that is cheapest for a unit prices its upgrade.
/// A demand is a flow whose greatest rate is its value times its routing unit, and which may take any of its admissible paths.
/// </summary>
/// <param name="file">The file.</param>
/// <param name="hasDefault">Whether links with nothing installed are to count as having no capacity given.</param>
internal sealed class SndlibDraft(TextFile file, bool hasDefault)
{
    private readonly List<Link> _links = [];
    private readonly List<Flow> _flows = [];
    private readonly List<string> _nodes = [];
    private readonly Dictionary<string, (double X, double Y)> _positions = [];
    private readonly Dictionary<string, List<string[]>> _paths = [];
    private readonly List<int> _lengthLimitLines = [];

    /// <summary>What the file says its rates are in, such as MBITPERSEC.</summary>
    public string? UnitName { get; set; }

    public void AddNode(string name, (double X, double Y)? position)
    {
        _nodes.Add(name);
        if (position is { } place)
            _positions[name] = place;
    }

    public void AddLink(int line, string id, (string From, string To) ends, double capacity, double routingCost) =>
        _links.Add(new(id, ends.From, ends.To, capacity == 0 && hasDefault ? double.NaN : capacity)
        {
            Cost = routingCost,
            Origin = new(file.Path, line),
        });

    /// <summary>Offers a module to the last link.</summary>
    public void AddModule(double capacity, double cost)
    {
        if (capacity > 0 && !(cost / capacity >= _links[^1].UpgradeCost))
            _links[^1] = _links[^1] with { UpgradeCost = cost / capacity, Module = capacity };
    }

    public void AddDemand(int line, string id, (string From, string To) ends, double routingUnit, double value, bool limitsLength)
    {
        if (!(routingUnit > 0))
            throw file.Error(line, $"the routing unit of the demand {TextFile.Quote(id)} must be positive.");
        _flows.Add(new(id, ends.From, ends.To) { Max = routingUnit * value, Origin = new(file.Path, line) });
        if (limitsLength)
            _lengthLimitLines.Add(line);
    }

    public void AddPath(string demand, string[] links) =>
        (_paths.TryGetValue(demand, out List<string[]>? some) ? some : _paths[demand] = []).Add(links);

    public NetworkDraft Finish(UnitLedger units)
    {
        if (_lengthLimitLines is [int first, ..])
            file.Warn(
                first, $"the limits on the path lengths of {Labels.Count(_lengthLimitLines.Count, "demand", "demands")} are not applied.");
        Labels.WarnOfLeftOut(file, _flows.RemoveAll(flow => flow.Max == 0), "demand of 0", "demands of 0");

        RateUnit? unit = RateUnit.TryParse(UnitName, out RateUnit? stated) ? stated : null;
        RateSource capacities = units.Open("capacity", unit), demands = units.Open("demand", unit);

        // Most files give every link the routing cost 0, which says that they have none.
        bool hasCosts = _links.Exists(link => link.Cost != 0);
        double Port(Link link) => link.Module > 0 ? capacities.Take(new(link.Module), link.Origin.Line) : 0;
        Link Converted(Link link) => link with
        {
            Capacity = double.IsNaN(link.Capacity) ? double.NaN : capacities.Take(new(link.Capacity), link.Origin.Line),
            Cost = hasCosts ? link.Cost : null,
            UpgradeCost = link.UpgradeCost * (link.Module / Port(link)),
            Module = file.Options.ReadsPorts ? Port(link) : 0,
        };
        Flow Completed(Flow flow) => flow with
        {
            Max = demands.Take(new(flow.Max), flow.Origin.Line),
            Path = _paths.GetValueOrDefault(flow.Id)?[0],
            OtherPaths = _paths.GetValueOrDefault(flow.Id) is [_, _, ..] paths ? paths[1..] : null,
        };
        return new(_links.ConvertAll(Converted))
        {
            Nodes = _nodes,
            Positions = _positions,
            MayBeGeographic = true,
            Flows = _flows is [] ? null : _flows.ConvertAll(Completed),
        };
    }
}
