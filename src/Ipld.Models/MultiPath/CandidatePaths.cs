using Ipld.Models.Networks;
using Ipld.Models.Text;

namespace Ipld.Models.MultiPath;

/// <summary>
/// The paths that each flow starts with: its own, its pair's tunnels, or disjoint ones. Where all are allowed, it has none.
/// </summary>
internal sealed class CandidatePaths
{
    // Each thread takes so many sources before their paths are handed on.
    private const int SourcesAThread = 16;

    private readonly Topology _topology;
    private readonly ArcGraph _graph;
    private readonly RoutingOptions _options;
    private readonly double[] _lengths;
    private readonly Dictionary<int, List<int[]>> _given = [];
    private readonly Dictionary<(int From, int To), List<int[]>> _tunnels = [];
    private readonly SmallCuts? _cuts;
    private Finders _finder;

    /// <summary>Checks all given paths, not only this rank's, so that every rank finds the same fault.</summary>
    public CandidatePaths(Topology topology, ArcGraph graph, IReadOnlyList<Flow> flows, RoutingOptions options, double[] lengths)
    {
        (_topology, _graph, _options, _lengths) = (topology, graph, options, lengths);
        _cuts = options.Paths > 1 ? new(topology) : null;
        foreach (Tunnel tunnel in options.Tunnels ?? [])
            Add(tunnel);
        foreach ((int number, Flow flow) in flows.Index().Where(flow => flow.Item.Path is { Count: > 0 }))
            _given[number] = OwnPaths(flow);
    }

    /// <summary>
    /// A list for each source, in order, which is valid until the next. While the caller takes the lists of some sources, the other threads
    /// begin on the next ones.
    /// </summary>
    public IEnumerable<PathList> Find(FlowGroups groups, CancellationToken token)
    {
        Finders[] finders = new Finders[Math.Min(_options.Threads, Environment.ProcessorCount)];
        int size = SourcesAThread * finders.Length, ready = 0;
        PathList[] NewLists() => [.. Enumerable.Range(0, size).Select(_ => new PathList())];
        (PathList[] filling, PathList[] filled) = (NewLists(), NewLists());
        foreach (Range[] sources in groups.BySource.Chunk(size).Append([]))
        {
            int taken = -1;
            void Work(int thread)
            {
                for (int index; (index = Interlocked.Increment(ref taken)) < sources.Length;)
                    Find(groups[sources[index]], filling[index], ref finders[thread], token);
            }

            int helpers = Math.Clamp(sources.Length - 1, 0, finders.Length - 1);
            Task[] tasks = [.. Enumerable.Range(1, helpers).Select(thread => Task.Run(() => Work(thread), CancellationToken.None))];
            foreach (PathList list in filled.Take(ready))
            {
                token.ThrowIfCancellationRequested();
                yield return list;
            }

            Work(thread: 0);
            Task.WaitAll(tasks, CancellationToken.None);
            (filling, filled, ready) = (filled, filling, sources.Length);
        }
    }

    /// <summary>The paths of a flow that comes after the model was built.</summary>
    /// <exception cref="ArgumentException">Its own path is not valid, or it needs disjoint ones and has none.</exception>
    public PathList Find(Flow flow, FlowEnds ends)
    {
        PathList paths = new();
        _finder = _finder.Disjoint is { IsSpent: true } ? default : _finder;
        Add(paths, ends, ends.HasPath ? OwnPaths(flow) : null, ref _finder);
        bool mayGetPaths = _options is { Tunnels: not null } or { Paths: RoutingOptions.AllPaths };
        if (paths.PathsOf(0).End == 0 && flow.Most > 0 && !mayGetPaths)
            throw Topology.Fault(flow, flow.HasPathLimit ? "has no route within its limits" : "has no route");
        return paths;
    }

    /// <summary>
    /// Returns the tunnel's rows, or null if it is known already. One over a link that is down is kept, for when the link returns.
    /// </summary>
    public int[]? Add(Tunnel tunnel)
    {
        ((int, int) ends, int[] path) = Follow(tunnel);
        return TryAdd(_tunnels.TryGetValue(ends, out List<int[]>? some) ? some : _tunnels[ends] = [], path) ? path : null;
    }

    /// <summary>Whether a path keeps a flow's limit.</summary>
    public bool Allows(FlowEnds flow, ReadOnlySpan<int> path) => flow.Limit.IsNone || flow.Limit.Allows(path, _graph.Latencies);

    /// <summary>Returns the place that the tunnel had among the paths of a flow between its ends, or −1 if that may not take it.</summary>
    public Func<FlowEnds, int> Remove(Tunnel tunnel)
    {
        ((int, int) ends, int[] path) = Follow(tunnel);
        int index = _tunnels.TryGetValue(ends, out List<int[]>? known) ? IndexOf(known, path) : -1;
        if (index < 0)
            throw Fault(tunnel, "with this path is not in the model");
        known!.RemoveAt(index);
        return flow => Allows(flow, path) ? Allowed(flow, known[..index]).Count : -1;
    }

    private static Exception Fault(Tunnel tunnel, string what) =>
        tunnel.Origin.Fault(Labels.Ended($"the tunnel from {TextFile.Quote(tunnel.From)} to {TextFile.Quote(tunnel.To)} {what}"));

    private static int IndexOf(List<int[]> known, int[] path) => known.FindIndex(other => other.AsSpan().SequenceEqual(path));

    /// <summary>A path that is repeated counts once.</summary>
    private static bool TryAdd(List<int[]> known, int[] path)
    {
        bool isNew = IndexOf(known, path) < 0;
        if (isNew)
            known.Add(path);
        return isNew;
    }

    private void Find(ReadOnlySpan<FlowEnds> flows, PathList paths, ref Finders finder, CancellationToken token)
    {
        paths.Clear();
        for (int index = 0; index < flows.Length && !token.IsCancellationRequested; index++)
            Add(paths, flows[index], flows[index].HasPath ? _given[flows[index].Flow] : null, ref finder);
    }

    private void Add(PathList paths, FlowEnds flow, List<int[]>? own, ref Finders finder)
    {
        if (own is not null || _options.Tunnels is not null)
            paths.AddAll(Allowed(flow, own ?? _tunnels.GetValueOrDefault((flow.From, flow.To)) ?? []));
        else if (_options.Paths > 0 && (!flow.Limit.IsNone || _options is { PathRule: PathRule.Shortest, Paths: > 1 }))
            (finder.Ranked ??= new(_graph, LengthsOfThoseUp())).Find(flow, _options.Paths, _options.PathRule, paths);
        else if (_options.Paths is not RoutingOptions.AllPaths)
            (finder.Disjoint ??= new(_topology, _graph, _lengths, _cuts)).Find(flow.From, flow.To, _options.Paths, paths);
        paths.EndGroup();
    }

    private List<int[]> Allowed(FlowEnds flow, List<int[]> paths) => flow.Limit.IsNone ? paths : paths.FindAll(path => Allows(flow, path));

    private double[] LengthsOfThoseUp() =>
        [.. _lengths.Select((length, row) => _topology.Links[row % _topology.Links.Count].Capacity > 0 ? length : double.PositiveInfinity)];

    private List<int[]> OwnPaths(Flow flow)
    {
        List<int[]> paths = [];
        foreach (IReadOnlyList<string> path in (flow.OtherPaths ?? []).Prepend(flow.Path!))
            TryAdd(paths, Follow(flow.From, flow.To, path, what => Topology.Fault(flow, what)));
        return paths;
    }

    /// <summary>Checks a tunnel, and returns its ends and its rows.</summary>
    public ((int From, int To) Ends, int[] Path) Follow(Tunnel tunnel)
    {
        if (tunnel is not { From: not null, To: not null, Path: not null })
            throw new ArgumentException("A tunnel, or a part of one, is null.");
        int Number(string node) => _topology.NumberOf(node) is >= 0 and int number
            ? number
            : throw Fault(tunnel, $"has the node {TextFile.Quote(node)}, which no link has.{Spelling.Suggestion(node, _topology.Nodes)}");
        return ((Number(tunnel.From), _topology.ArrivalAt(Number(tunnel.To))),
            Follow(tunnel.From, tunnel.To, tunnel.Path, what => Fault(tunnel, what)));
    }

    private int[] Follow(string from, string to, IReadOnlyList<string> names, Func<string, Exception> fault)
    {
        int[] path = _topology.Paths.Follow(from, to, names, fault);
        if (path is [])
            throw fault("has no links");
        RefuseLoop(_topology.NumberOf(from), path, fault);
        _graph.ToRows(_topology.NumberOf(from), path);
        return path;
    }

    private void RefuseLoop(int node, int[] path, Func<string, Exception> fault)
    {
        List<int> visited = new(path.Length);
        foreach (int link in path)
        {
            visited.Add(node);
            node = _topology.Ends[link].From == node ? _topology.Ends[link].To : _topology.Ends[link].From;
            if (visited.Contains(node))
                throw fault($"has a loop through {TextFile.Quote(_topology.Nodes[node])}");
        }
    }

    /// <summary>One thread's searches, each made when it is first needed.</summary>
    private record struct Finders(DisjointPaths? Disjoint, RankedPaths? Ranked);
}
