using System.Runtime.InteropServices;
using Ipld.Models.Networks;

namespace Ipld.Models.MultiPath;

/// <summary>A flow's number, the numbers of its nodes, and whether it has a path of its own.</summary>
internal readonly record struct FlowEnds(int Flow, int From, int To, bool HasPath)
{
    public PathLimit Limit { get; init; } = PathLimit.None;

    public bool IsVacant => Flow < 0;

    public static FlowEnds Of(Flow flow, int number, Topology topology) =>
        new(number, topology.NumberOf(flow.From), topology.ArrivalAt(flow.To), flow.Path is { Count: > 0 }) { Limit = PathLimit.Of(flow) };

    /// <summary>A group that waits for a flow from this source. It lacks no path.</summary>
    public static FlowEnds Vacant(int source) => new(-1, source, source, HasPath: true);
}

/// <summary>
/// This rank's flows as the problem's groups. Those from one source are on one rank, and in few runs, since they share a search for paths.
/// </summary>
internal sealed class FlowGroups
{
    // A source with no vacant group gets a new run, of its present groups divided by this.
    private const int RunShare = 8;

    private readonly List<FlowEnds> _groups = [];
    private readonly List<int> _groupOfFlow;

    // By node. It is null if the node's flows are another rank's.
    private readonly Source?[] _sources;

    public FlowGroups(Topology topology, IReadOnlyList<Flow> flows, Ranks ranks)
    {
        FlowEnds[] all = [.. flows.Select((flow, number) => FlowEnds.Of(flow, number, topology))];
        int[] counts = new int[topology.Nodes.Count];
        Array.ForEach(all, flow => counts[flow.From]++);
        int[] busy = [.. Enumerable.Range(0, counts.Length).Where(node => counts[node] > 0)], next = [.. counts.Select(_ => -1)];
        _sources = [.. counts.Select((count, node) => count == 0 && node % ranks.Count == ranks.Rank ? new Source() : null)];
        List<Range> bySource = [];
        foreach (int source in busy[ranks.Share(Array.ConvertAll(busy, node => counts[node]))])
        {
            (next[source], _sources[source]) = (Count, new());
            bySource.Add(AddRun(source, counts[source]));
        }

        BySource = bySource;
        _groupOfFlow = new(all.Length);
        foreach (FlowEnds flow in all)
        {
            _groupOfFlow.Add(next[flow.From] < 0 ? -1 : next[flow.From]++);
            if (_groupOfFlow[^1] >= 0)
                _groups[_groupOfFlow[^1]] = flow;
        }
    }

    public int Count => _groups.Count;

    /// <summary>The groups of each source, as the model was built.</summary>
    public IReadOnlyList<Range> BySource { get; }

    /// <summary>Each flow's group. It is −1 for another rank's flow, and for one that has left.</summary>
    public ReadOnlySpan<int> OfFlows => CollectionsMarshal.AsSpan(_groupOfFlow);

    public FlowEnds this[int group] => _groups[group];

    public ReadOnlySpan<FlowEnds> this[Range groups] => CollectionsMarshal.AsSpan(_groups)[groups];

    /// <summary>The groups of the flows between two nodes that have no path of their own.</summary>
    public IEnumerable<int> Between(int from, int to) => (_sources[from]?.Runs ?? [])
        .SelectMany(run => Enumerable.Range(run.Start.Value, run.End.Value - run.Start.Value))
        .Where(group => _groups[group].To == to && !_groups[group].HasPath);

    /// <summary>Gives a flow a vacant group, which may be among some new ones. Returns it, or −1 for another rank's flow.</summary>
    public int Add(FlowEnds flow)
    {
        if (flow.Flow == _groupOfFlow.Count)
            _groupOfFlow.Add(-1);
        if (_sources[flow.From] is not { } source)
            return -1;
        if (source.Vacant.Count == 0)
        {
            Range run = AddRun(flow.From, 1 + (source.Runs.Sum(run => run.End.Value - run.Start.Value) / RunShare));
            for (int vacant = run.End.Value - 1; vacant >= run.Start.Value; vacant--)
                source.Vacant.Push(vacant);
        }

        int group = _groupOfFlow[flow.Flow] = source.Vacant.Pop();
        _groups[group] = flow;
        return group;
    }

    /// <summary>Takes a group from its flow.</summary>
    public void Vacate(int group)
    {
        FlowEnds flow = _groups[group];
        (_groups[group], _groupOfFlow[flow.Flow]) = (FlowEnds.Vacant(flow.From), -1);
        _sources[flow.From]!.Vacant.Push(group);
    }

    private Range AddRun(int source, int count)
    {
        _sources[source]!.Runs.Add(Count..(Count + count));
        _groups.AddRange(Enumerable.Repeat(FlowEnds.Vacant(source), count));
        return _sources[source]!.Runs[^1];
    }

    private sealed class Source
    {
        public List<Range> Runs { get; } = [];

        public Stack<int> Vacant { get; } = [];
    }
}
