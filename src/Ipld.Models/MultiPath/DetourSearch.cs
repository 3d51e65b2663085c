using System.Runtime.CompilerServices;
using Ipld.Models.Networks;

namespace Ipld.Models.MultiPath;

/// <summary>
/// Finds a shortest path from one source that avoids the barred links, by A* backwards from its destination. A node's detour is by how
/// much the best path through it exceeds the shortest route. Which of several equally short paths it finds depends on the order of its
/// steps and of its heap, and users' results depend on that. It ends at the fork, which is the first node after the source's forced links.
/// </summary>
internal sealed class DetourSearch(Topology topology, ArcGraph graph, double[] lengths, ShortestRoutes shortest)
{
    // A node with more ways in is a hub.
    private const int HubDegree = 12;

    // The source's surroundings are first examined when the shortest routes have gone through so many nodes.
    private const int FirstLook = 64;

    // A detour is at most twice the sum of the lengths, so a larger excess than this changes it.
    private readonly double _negligible = 1e-15 * lengths.Sum();
    private readonly int[] _components = topology.Components;
    private readonly NodeHeap _heap = new(graph.Arcs);

    // A link is barred while its number is at least that of the present flow, so one that is down always is.
    private readonly int[] _barredUntil = [.. topology.Links.Select(link => link.Capacity > 0 ? 0 : int.MaxValue)];

    // The steps back from the nodes that this source's searches have come to. A hub's are followed by a copy of those with no excess.
    private readonly Step[] _steps = new Step[2 * graph.Arcs];
    private readonly (int Source, int First, int End, int EndOfCopies)[] _stepsOf = [.. Enumerable.Repeat((-1, 0, 0, 0), graph.Nodes)];

    // The last label takes the writes that are not wanted, which spares a branch that cannot be predicted.
    private readonly Label[] _labels = [.. Enumerable.Repeat(new Label(double.PositiveInfinity, 0), graph.Nodes + 1)];

    // The nodes that are reached with no further detour are taken first, and the others wait to join the heap until none is left.
    private readonly int[] _direct = new int[graph.Arcs + 1], _waiting = new int[graph.Arcs + 1], _labelled = new int[graph.Arcs + 2];

    // A walk is a search that leaves the labels alone. Each node has the last walk that came to it, and the step by which.
    private readonly (long Walk, int Step)[] _walked = new (long, int)[graph.Nodes];
    private readonly int[] _ahead = new int[graph.Nodes + 1], _path = new int[graph.Nodes], _prepared = new int[graph.Nodes];
    private int _source, _flow, _stepCount, _preparedCount, _labelCount, _nextLook;
    private long _walk;

    /// <summary>Takes the source from which the shortest routes have just been started.</summary>
    public void Start(int source)
    {
        foreach (int node in _prepared.AsSpan(0, _preparedCount))
            _stepsOf[node].Source = -1;
        (_source, _stepCount, _preparedCount, _nextLook) = (source, 0, 0, FirstLook);
    }

    /// <summary>Begins the next flow. The flows' numbers must rise from 1.</summary>
    public void LiftBars(int flow) => _flow = flow;

    /// <summary>Bars a path's links. Returns whether one can still leave the source, and enter the destination.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Bar(ReadOnlySpan<int> path, int destination)
    {
        foreach (int link in path)
            _barredUntil[link] = _flow;
        return IsAnyOpen(graph.From(_source)) && IsAnyOpen(graph.Into(destination));
    }

    /// <summary>The links of the path, which are valid until the next call, or none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<int> PathTo(int destination)
    {
        (int fork, int length) = FollowToFork(destination);
        if (fork < 0)
            return [];
        bool isFound = Search(fork, destination);
        for (int node = fork; isFound && node != destination;)
        {
            Step step = _steps[_walked[node].Walk == _walk ? _walked[node].Step : _labels[node].Step];
            (_path[length++], node) = (step.Link, step.Head);
        }

        foreach (int node in _labelled.AsSpan(0, _labelCount))
            _labels[node].Detour = double.PositiveInfinity;
        return _path.AsSpan(0, isFound ? length : 0);
    }

    /// <summary>
    /// Begins the path with the links that leave no choice. Returns the node where they end, or −1 at a dead end, and their number.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Fork, int Length) FollowToFork(int destination)
    {
        int node = _source, length = 0;
        for (_walk++; node != destination; length++)
        {
            _walked[node].Walk = _walk;
            int next = -1;
            foreach (Arc arc in graph.From(node))
            {
                if (_barredUntil[arc.Link] >= _flow || _walked[arc.Node].Walk == _walk)
                    continue;
                if (next >= 0)
                    return (node, length);
                (next, _path[length]) = (arc.Node, arc.Link);
            }

            if ((node = next) < 0)
                break;
        }

        return (node, length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsAnyOpen(ReadOnlySpan<Arc> arcs)
    {
        foreach (Arc arc in arcs)
        {
            if (_barredUntil[arc.Link] < _flow)
                return true;
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Search(int fork, int destination)
    {
        (Label[] labels, Step[] steps) = (_labels, _steps);
        int direct = 0, waiting = 0, labelled = 1, node = destination, unwanted = labels.Length - 1;
        bool hasWalked = false;
        _heap.Clear();
        _walk++;
        (labels[destination].Detour, _labelled[0]) = (0, destination);
        while (node >= 0 && node != fork && (_stepsOf[node].Source == _source || TryPrepare(node, destination)))
        {
            (double detour, int first, int end) = (labels[node].Detour, _stepsOf[node].First, _stepsOf[node].End);
            if (end - first > HubDegree && !hasWalked && (hasWalked = true) && WalksTo(fork, node, direct))
            {
                node = fork;
                break;
            }

            for (int index = first; index < end; index++)
            {
                (int tail, int link, double longer) = (steps[index].Tail, steps[index].Link, detour + steps[index].Excess);
                int isBetter = (longer < labels[tail].Detour ? 1 : 0) & (_barredUntil[link] < _flow ? 1 : 0);
                int isDirect = isBetter & (longer > detour ? 0 : 1);
                labels[unwanted + ((tail - unwanted) & -isBetter)] = new(longer, index);
                _direct[direct] = _waiting[waiting] = _labelled[labelled] = tail;
                (direct, waiting, labelled) = (direct + isDirect, waiting + isBetter - isDirect, labelled + isBetter);
            }

            // No later step can better a label that is as small as the present detour, so the fork need not wait for its turn.
            if (labels[fork].Detour <= detour)
                node = fork;
            else
                (node, waiting, hasWalked) = direct > 0 ? (_direct[--direct], waiting, hasWalked) : (Nearest(waiting, fork), 0, false);
        }

        _labelCount = labelled;
        return node == fork;
    }

    /// <summary>Moves so many waiting nodes to the heap. Returns one with the least detour, the fork if that is one, or −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Nearest(int waiting, int fork)
    {
        double least = _labels[fork].Detour;
        if (double.IsFinite(least) && _heap.Count == 0 && NoneIsNearer(waiting, least))
            return fork;
        while (waiting > 0)
            _heap.Push(_waiting[--waiting], _labels[_waiting[waiting]].Detour);
        while (_heap.Count > 0)
        {
            (int node, double detour) = _heap.Pop();
            if (detour == _labels[node].Detour)
                return detour < least ? node : fork;
        }

        return -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool NoneIsNearer(int waiting, double detour)
    {
        foreach (int node in _waiting.AsSpan(0, waiting))
        {
            if (_labels[node].Detour < detour)
                return false;
        }

        return true;
    }

    /// <summary>
    /// Goes on as the search would from this node and so many direct ones, but by steps with no excess alone. If that leads to the fork,
    /// the hubs' other steps need no labels.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool WalksTo(int fork, int node, int direct)
    {
        double detour = _labels[node].Detour;
        for (int ahead = 0; node >= 0; node = ahead > 0 ? _ahead[--ahead] : (direct > 0 ? _direct[--direct] : -1))
        {
            if (_stepsOf[node].Source != _source)
                Prepare(node);
            (_, int first, int end, int endOfCopies) = _stepsOf[node];
            (first, end) = end - first > HubDegree ? (end, endOfCopies) : (first, end);
            for (int index = first; index < end; index++)
            {
                (int tail, _, int link, double excess) = _steps[index];
                bool isKnown = _labels[tail].Detour <= detour || _walked[tail].Walk == _walk;
                if (isKnown || detour + excess > detour || _barredUntil[link] >= _flow)
                    continue;
                (_walked[tail], _ahead[ahead++]) = ((_walk, index), tail);
                if (tail == fork)
                    return true;
            }
        }

        _walk++;
        return false;
    }

    /// <summary>
    /// Returns false if the source is shut in. That is examined whenever the nodes that the shortest routes have gone through have doubled,
    /// and among as many nodes, so it costs less than they did.
    /// </summary>
    private bool TryPrepare(int node, int destination)
    {
        if (shortest.Settled >= _nextLook)
        {
            if (IsShutIn(destination, shortest.Settled))
                return false;
            _nextLook = 2 * shortest.Settled;
        }

        Prepare(node);
        return true;
    }

    /// <summary>Whether the open links lead from the source to no more than so many nodes, and not to the destination.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsShutIn(int destination, int most)
    {
        int next = 0, count = 1;
        (_ahead[0], _walked[_source].Walk) = (_source, _walk);
        for (; next < count && next < most && _ahead[next] != destination; next++)
        {
            foreach (Arc arc in graph.From(_ahead[next]))
            {
                if (_barredUntil[arc.Link] < _flow && _walked[arc.Node].Walk != _walk)
                    (_ahead[count++], _walked[arc.Node].Walk) = (arc.Node, _walk);
            }
        }

        _walk++;
        return next == count;
    }

    /// <summary>Lists the steps back from a node to those that the source reaches. The widest is last, so it is taken first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Prepare(int node)
    {
        int first = _stepCount;
        ReadOnlySpan<Arc> arcs = graph.Into(node);
        for (int index = arcs.Length - 1; index >= 0; index--)
        {
            (int tail, int link, _) = arcs[index];
            if (_barredUntil[link] == int.MaxValue || _components[tail] > _components[_source])
                continue;
            double excess = double.MaxNative(shortest.DistanceTo(tail) + lengths[link] - shortest.DistanceTo(node), 0);
            if (double.IsFinite(excess))
                _steps[_stepCount++] = new(tail, node, link, excess);
        }

        int end = _stepCount;
        for (int index = first; index < end && end - first > HubDegree; index++)
        {
            if (_steps[index].Excess <= _negligible)
                _steps[_stepCount++] = _steps[index];
        }

        (_stepsOf[node], _prepared[_preparedCount++]) = ((_source, first, end, _stepCount), node);
    }

    /// <summary>An arc. Its excess is by how much the shortest route to its tail and then its link exceed the one to its head.</summary>
    private readonly record struct Step(int Tail, int Head, int Link, double Excess);

    /// <summary>A node's least detour so far, and the step that leads on from it towards the destination.</summary>
    private record struct Label(double Detour, int Step);
}
