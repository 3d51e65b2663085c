using Ipld.Models.Networks;
using Ipld.Models.Text;

namespace Ipld.Models.MultiPath;

/// <summary>Adds and removes a model's flows and tunnels. An edit that throws has changed nothing.</summary>
internal sealed class FlowEditor(
    ColumnProblem problem, Topology topology, List<Flow> flows, FlowGroups groups, FlowLimits limits, CandidatePaths candidates,
    double[] costs, double unit)
{
    private readonly SortedSet<int> _vacant = [];

    /// <summary>A flow that has left is in it until its number is taken. So no id has two numbers.</summary>
    private Dictionary<string, int> NumberOfId => field ??= flows.Index().ToDictionary(flow => flow.Item.Id, flow => flow.Index);

    /// <summary>Gives a group of the problem, which may be the next new one, the limits and paths of its flow.</summary>
    public void State(int group, PathList paths, int index)
    {
        FlowEnds flow = groups[group];
        (double least, double most) = limits.Of(flow);
        double weight = limits.CarriesAll ? 0 : flows[flow.Flow].Weight;
        if (group == problem.Groups)
            problem.AddGroup(least / unit, most / unit, weight);
        else
            problem.ReplaceGroup(group, least / unit, most / unit, weight);
        for ((int path, int end) = paths.PathsOf(index); path < end; path++)
            AddPath(group, paths[path]);
    }

    public void AddPath(int group, ReadOnlySpan<int> rows) => problem.AddColumnTo(group, PathList.Sum(rows, costs), rows);

    public int Add(Flow flow)
    {
        topology.Check([flow]);
        if (!NumberOfId.TryGetValue(flow.Id, out int number))
            number = _vacant.Count > 0 ? _vacant.Min : flows.Count;
        else if (!_vacant.Contains(number))
            throw Topology.Fault(flow, "has the id of an earlier flow");
        limits.Check(flow);
        FlowEnds ends = FlowEnds.Of(flow, number, topology);
        PathList paths = candidates.Find(flow, ends);

        if (_vacant.Remove(number))
            NumberOfId.Remove(flows[number].Id);
        else
            flows.Add(flow);
        (flows[number], NumberOfId[flow.Id]) = (flow, number);
        int group = groups.Add(ends);
        limits.Add(number);
        while (problem.Groups < groups.Count)
            problem.AddGroup(least: 0, most: 0);
        if (group >= 0)
            State(group, paths, index: 0);
        return number;
    }

    public void Remove(Flow flow)
    {
        if (flow.Id is null || !NumberOfId.TryGetValue(flow.Id, out int number) || !_vacant.Add(number))
            throw new ArgumentException($"The model has no flow {TextFile.Quote(flow.Id ?? "")}.", nameof(flow));
        limits.Remove(number);
        flows[number] = flows[number] with { Demand = 0, Min = 0 };
        if (groups.OfFlows[number] is not (>= 0 and int group))
            return;
        groups.Vacate(group);
        problem.RemoveGroup(group);
    }

    public void Add(Tunnel tunnel)
    {
        if (candidates.Add(tunnel) is not { } path)
            return;
        foreach (int group in GroupsOn(tunnel).Where(group => candidates.Allows(groups[group], path)))
            AddPath(group, path);
    }

    public void Remove(Tunnel tunnel)
    {
        Func<FlowEnds, int> placeFor = candidates.Remove(tunnel);
        foreach (int group in GroupsOn(tunnel).Where(group => placeFor(groups[group]) >= 0))
            problem.RemoveColumn(group, placeFor(groups[group]));
    }

    private IEnumerable<int> GroupsOn(Tunnel tunnel) => groups.Between(topology.NumberOf(tunnel.From), topology.ArrivalAt(tunnel.To));
}
