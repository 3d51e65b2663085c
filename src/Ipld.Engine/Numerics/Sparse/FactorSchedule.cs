namespace Ipld.Numerics;

/// <summary>A piece of a factorisation that one thread does: whole subtrees, or some of the updates of one supernode above them.</summary>
/// <param name="First">Its first supernode.</param>
/// <param name="End">The one after its last.</param>
/// <param name="Round">It needs only the results of earlier rounds.</param>
/// <param name="Work">About how many multiplications it takes.</param>
internal readonly record struct FactorTask(int First, int End, int Round, double Work);

/// <summary>
/// Orders a factorisation into rounds of independent tasks. Round 0 factors small subtrees. Each supernode above them has the round after
/// its children's, and takes its updates in a few of the rounds until then. None of this depends on the threads, so the factor's bits do
/// not.
/// </summary>
internal sealed class FactorSchedule(Supernodes supernodes, BufferPool pool)
{
    // The first round's tasks are whole subtrees. Each has at most this fraction of all the work, so that the threads get even shares.
    private const double SubtreeShare = 1.0 / 64;

    // A subtree of up to this many multiplications is one task anyway, since a smaller one does not repay its scheduling.
    private const double LeastSubtree = 2e5;

    // Fetching a row costs as much as this many multiplications for each column.
    private const int RowOverhead = 8;

    // A supernode lets the updates of this many rounds gather, so that it comes from memory once for them all.
    private const int RoundsAVisit = 6;

    private Buffer<double> _subtreeWork;
    private Buffer<int> _rounds, _updateStarts, _next;
    private Buffer<long> _byRound;
    private Buffer<SupernodeUpdate> _updates;
    private Buffer<FactorTask> _tasks;
    private Buffer<(int Round, double Delay)> _keys;
    private int _taskCount;

    /// <summary>By round, with those that the next round waits for first, and then the longest.</summary>
    public Buffer<FactorTask> Tasks => _tasks.First(_taskCount);

    /// <summary>The round in which a supernode is completed.</summary>
    public int RoundOf(int node) => _rounds[node];

    /// <summary>All that a supernode takes, by the rounds of their sources.</summary>
    [MethodImpl(Jit.Inline)]
    public Buffer<SupernodeUpdate> UpdatesOf(int node) =>
        _updates.Slice(_updateStarts[node], _updateStarts[node + 1] - _updateStarts[node]);

    /// <summary>Those that it takes in one round after the first.</summary>
    public Buffer<SupernodeUpdate> UpdatesOf(int node, int round)
    {
        Buffer<SupernodeUpdate> all = UpdatesOf(node);
        int lastVisit = round == _rounds[node] ? round - 1 : Math.Max(round - RoundsAVisit, 1);
        int first = round == 1 ? 0 : CountBefore(all, lastVisit);
        return all.Slice(first, CountBefore(all, round) - first);
    }

    public void Build()
    {
        int count = supernodes.All.Length;
        pool.Reserve(ref _subtreeWork, count);
        pool.Reserve(ref _rounds, count);
        pool.Reserve(ref _next, count);
        pool.Reserve(ref _byRound, count);
        pool.Reserve(ref _updateStarts, count + 1L);
        double most = FindRounds();
        ListUpdates();
        _taskCount = 0;
        AddSubtreeTasks(most);
        for (int s = 0; s < count; s++)
        {
            if (_rounds[s] > 0)
                AddUpperTasks(s);
        }

        _keys.First(_taskCount).Span.Sort(Tasks.Span);
    }

    private static double WorkOf(in Supernode node) => (double)node.Height * node.Height * (node.Width + RowOverhead) / 2;

    private int CountBefore(Buffer<SupernodeUpdate> updates, int sourceRound)
    {
        int low = 0, high = updates.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = _rounds[updates[middle].Source] < sourceRound ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    /// <summary>Returns the most work of a task of round 0.</summary>
    [MethodImpl(Jit.Hot)]
    private double FindRounds()
    {
        Buffer<Supernode> nodes = supernodes.All;
        double total = 0;
        for (int s = 0; s < nodes.Length; s++)
        {
            _subtreeWork[s] = WorkOf(nodes[s]);
            total += _subtreeWork[s];
        }

        double most = Math.Max(LeastSubtree, SubtreeShare * total);
        _rounds.Clear();
        for (int s = 0; s < nodes.Length; s++)
        {
            bool isAbove = _subtreeWork[s] > most || s >= supernodes.Pivotal;
            _rounds[s] = isAbove ? Math.Max(1, _rounds[s]) : 0;
            if (nodes[s].Parent is not EliminationTree.NoParent and int parent)
            {
                _subtreeWork[parent] += _subtreeWork[s];
                _rounds[parent] = Math.Max(_rounds[parent], _rounds[s] + 1);
            }
        }

        return most;
    }

    [MethodImpl(Jit.Hot)]
    private void ListUpdates()
    {
        int count = supernodes.All.Length;
        long total = 0;
        _updateStarts.Clear();
        for (int s = 0; s < supernodes.Pivotal; s++)
        {
            _byRound[s] = ((long)_rounds[s] << 32) | (uint)s;
            ref Supernode source = ref supernodes.All[s];
            for (int row = source.Width; row < source.Height; row += CountColumns(source, row), total++)
                _updateStarts[supernodes.Owners[source.Rows[row]] + 1]++;
        }

        pool.Reserve(ref _updates, total);
        for (int s = 0; s < count; s++)
        {
            _next[s] = _updateStarts[s];
            _updateStarts[s + 1] += _updateStarts[s];
        }

        Span<long> byRound = _byRound.First(supernodes.Pivotal);
        byRound.Sort();
        foreach (long key in byRound)
        {
            ref Supernode source = ref supernodes.All[(int)key];
            for (int row = source.Width, columns; row < source.Height; row += columns)
            {
                columns = CountColumns(source, row);
                _updates[_next[supernodes.Owners[source.Rows[row]]]++] = new((int)key, row, columns);
            }
        }
    }

    /// <summary>How many of a supernode's rows, from this one, are columns of one other.</summary>
    [MethodImpl(Jit.Inline)]
    private int CountColumns(in Supernode source, int first)
    {
        int end = supernodes.All[supernodes.Owners[source.Rows[first]]].End;
        int row = first + 1;
        while (row < source.Height && source.Rows[row] < end)
            row++;
        return row - first;
    }

    /// <summary>Neighbouring subtrees share a task until it is half full.</summary>
    [MethodImpl(Jit.Hot)]
    private void AddSubtreeTasks(double most)
    {
        Buffer<Supernode> nodes = supernodes.All;
        double work = 0;
        for (int s = 0, first = 0; s < nodes.Length; s++)
        {
            if (_rounds[s] > 0)
            {
                first = s + 1;
                continue;
            }

            if (nodes[s].Parent is not EliminationTree.NoParent and int parent && _rounds[parent] == 0)
                continue;
            work += _subtreeWork[s];
            if (2 * work > most || s + 1 == nodes.Length || _rounds[s + 1] > 0)
            {
                Add(new(first, s + 1, Round: 0, work), isAwaited: false);
                (first, work) = (s + 1, 0);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void AddUpperTasks(int node)
    {
        ref Supernode target = ref supernodes.All[node];
        Buffer<SupernodeUpdate> updates = UpdatesOf(node);
        for (int round = 1, k = 0; ;)
        {
            double work = round == _rounds[node] ? (double)target.Height * target.Width * target.Width : 0;
            for (; k < updates.Length && _rounds[updates[k].Source] < round; k++)
            {
                ref Supernode source = ref supernodes.All[updates[k].Source];
                work += (double)(source.Height - updates[k].FirstRow) * updates[k].Columns * (source.Width + RowOverhead);
            }

            Add(new(node, node + 1, round, work), isAwaited: round == _rounds[node]);
            if (round == _rounds[node])
                return;
            round = k < updates.Length ? NextVisit(node, _rounds[updates[k].Source] + 1) : _rounds[node];
        }
    }

    /// <summary>Visits are counted back from the round before a supernode's own, so that the awaited task has little to do.</summary>
    private int NextVisit(int node, int earliest) =>
        earliest == _rounds[node] ? earliest : earliest + ((_rounds[node] - 1 - earliest) % RoundsAVisit);

    private void Add(FactorTask task, bool isAwaited)
    {
        pool.Reserve(ref _tasks, _taskCount + 1L, keep: _taskCount);
        pool.Reserve(ref _keys, _taskCount + 1L, keep: _taskCount);
        _keys[_taskCount] = (task.Round, isAwaited ? double.NegativeInfinity : -task.Work);
        _tasks[_taskCount++] = task;
    }
}
