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

    /// <summary>Checks all given paths, not only this rank's, so that every rank finds the same fault.</summary>
    public CandidatePaths(Topology topology, ArcGraph graph, IReadOnlyList<Flow> flows, RoutingOptions options, double[] lengths)
    {
        (_topology, _graph, _options, _lengths) = (topology, graph, options, lengths);
        foreach (Tunnel tunnel in options.Tunnels ?? [])
            Add(tunnel);
        foreach ((int number, Flow flow) in flows.Index().Where(flow => flow.Item.Path is { Count: > 0 }))
        {
            _given[number] = [];
            foreach (IReadOnlyList<string> path in (flow.OtherPaths ?? []).Prepend(flow.Path!))
                Add(_given[number], flow.From, flow.To, path, what => Topology.Fault(flow, what));
        }
    }

    /// <summary>A list for each source, in order.</summary>
    public IEnumerable<PathList> Find(FlowGroups groups)
    {
        DisjointPaths?[] finders = new DisjointPaths?[_options.Threads];
        foreach (Range[] sources in groups.BySource.Chunk(SourcesAThread * Math.Min(finders.Length, Environment.ProcessorCount)))
        {
            PathList[] lists = new PathList[sources.Length];
            int taken = -1;
            Parallel.For(0, Math.Min(finders.Length, sources.Length), thread =>
            {
                for (int index; (index = Interlocked.Increment(ref taken)) < sources.Length;)
                    lists[index] = Find(groups[sources[index]], ref finders[thread]);
            });
            foreach (PathList list in lists)
                yield return list;
        }
    }

    private PathList Find(ReadOnlySpan<FlowEnds> flows, ref DisjointPaths? finder)
    {
        PathList paths = new();
        foreach (FlowEnds flow in flows)
        {
            if (flow.HasPath)
                _given[flow.Flow].ForEach(path => paths.Add(path));
            else if (_options.Tunnels is not null)
                _tunnels.GetValueOrDefault((flow.From, flow.To))?.ForEach(path => paths.Add(path));
            else if (_options.Paths is not RoutingOptions.AllPaths)
                (finder ??= new(_topology, _graph, _lengths)).Find(flow.From, flow.To, _options.Paths, paths);
            paths.EndGroup();
        }

        return paths;
    }

    /// <summary>A tunnel that is repeated counts once. One over a link that is down is kept, for when the link returns.</summary>
    private void Add(Tunnel tunnel)
    {
        if (tunnel is not { From: not null, To: not null, Path: not null })
            throw new ArgumentException("A tunnel, or a part of one, is null.");
        Exception Fault(string what) =>
            tunnel.Origin.Fault(Labels.Ended($"the tunnel from {TextFile.Quote(tunnel.From)} to {TextFile.Quote(tunnel.To)} {what}"));
        int Number(string node) =>
            _topology.NumberOf(node) is >= 0 and int number
                ? number
                : throw Fault($"has the node {TextFile.Quote(node)}, which no link has.{Spelling.Suggestion(node, _topology.Nodes)}");

        (int From, int To) ends = (Number(tunnel.From), Number(tunnel.To));
        Add(_tunnels.TryGetValue(ends, out List<int[]>? some) ? some : _tunnels[ends] = [], tunnel.From, tunnel.To, tunnel.Path, Fault);
    }

    private void Add(List<int[]> known, string from, string to, IReadOnlyList<string> names, Func<string, Exception> fault)
    {
        int[] path = _topology.Paths.Follow(from, to, names, fault);
        if (path is [])
            throw fault("has no links");
        RefuseLoop(_topology.NumberOf(from), path, fault);
        _graph.ToRows(_topology.NumberOf(from), path);
        if (!known.Exists(other => other.AsSpan().SequenceEqual(path)))
            known.Add(path);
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
}
