using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>
/// What SNDlib's two forms mean. A link has its pre-installed capacity, and modules that could be added to it are ignored. A demand is a
/// flow whose greatest rate is its value, on the first of its admissible paths.
/// </summary>
/// <param name="file">The file.</param>
/// <param name="hasDefault">Whether links with nothing installed are to count as having no capacity given.</param>
internal sealed class SndlibDraft(TextFile file, bool hasDefault)
{
    private readonly List<Link> _links = [];
    private readonly List<Flow> _flows = [];
    private readonly List<string> _nodes = [];
    private readonly Dictionary<string, (double X, double Y)> _positions = [];
    private readonly Dictionary<string, string[]> _paths = [];
    private readonly List<int> _lengthLimitLines = [];

    /// <summary>What the file says its rates are in, such as MBITPERSEC.</summary>
    public string? UnitName { get; set; }

    public void AddNode(string name, (double X, double Y)? position)
    {
        _nodes.Add(name);
        if (position is { } place)
            _positions[name] = place;
    }

    public void AddLink(int line, string id, (string From, string To) ends, double capacity) =>
        _links.Add(new(id, ends.From, ends.To, capacity == 0 && hasDefault ? double.NaN : capacity) { Origin = new(file.Path, line) });

    public void AddDemand(int line, string id, (string From, string To) ends, double value, bool limitsLength)
    {
        _flows.Add(new(id, ends.From, ends.To) { Max = value, Origin = new(file.Path, line) });
        if (limitsLength)
            _lengthLimitLines.Add(line);
    }

    public void AddPath(string demand, string[] links) => _paths.TryAdd(demand, links);

    public NetworkDraft Finish(UnitLedger units)
    {
        if (_lengthLimitLines is [int first, ..])
            file.Warn(
                first, $"the limits on the path lengths of {Labels.Count(_lengthLimitLines.Count, "demand", "demands")} are not applied.");
        Labels.WarnOfLeftOut(file, _flows.RemoveAll(flow => flow.Max == 0), "demand of 0", "demands of 0");

        RateUnit? unit = RateUnit.TryParse(UnitName, out RateUnit? stated) ? stated : null;
        RateSource capacities = units.Open("capacity", unit), demands = units.Open("demand", unit);
        Link Converted(Link link) =>
            double.IsNaN(link.Capacity) ? link : link with { Capacity = capacities.Take(new(link.Capacity), link.Origin.Line) };
        Flow Completed(Flow flow) =>
            flow with { Max = demands.Take(new(flow.Max), flow.Origin.Line), Path = _paths.GetValueOrDefault(flow.Id) };
        return new(_links.ConvertAll(Converted))
        {
            Nodes = _nodes,
            Positions = _positions,
            MayBeGeographic = true,
            Flows = _flows is [] ? null : _flows.ConvertAll(Completed),
        };
    }
}
