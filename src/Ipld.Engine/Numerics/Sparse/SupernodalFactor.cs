using System.Runtime.Intrinsics;
using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>
/// A sparse factor <c>L·D·Lᵀ</c> in a given order, of a matrix that is positive definite or quasi-definite. Its last unknowns may be a
/// border, which is left as its Schur complement. Matrices are upper triangles by columns, each with its diagonal entry.
/// </summary>
internal sealed unsafe class SupernodalFactor
{
    // A round with less work is not worth waking the other threads for, nor a task reading the clock.
    private const double LeastParallelWork = 1e5;

    private readonly BufferPool _pool;
    private readonly IParallel? _threads;
    private readonly EliminationTree _tree;
    private readonly Supernodes _supernodes;
    private readonly FactorSchedule _schedule;
    private readonly SupernodeWorker[] _workers;
    private readonly Action<int> _takeTasks;
    private Buffer<double> _pivots, _diagonal, _vector;
    private Buffer<int> _diagonalSources;
    private bool _isLaidOut;

    // The factorisation that is running.
    private Buffer<double> _values;
    private Buffer<FactorTask> _round;
    private PivotRule _rule;
    private int _tasksTaken;
    private volatile bool _hasFailed;

    public SupernodalFactor(BufferPool pool, IParallel? threads, BlasBlocks? blas, Supernodes? supernodes = null)
    {
        _pool = pool;
        _threads = threads;
        _tree = new(pool);
        _supernodes = supernodes ?? new(pool);
        _schedule = new(_supernodes, pool);
        _workers = [.. Enumerable.Range(0, threads?.Shares ?? 1).Select(_ => new SupernodeWorker(blas, pool))];
        _takeTasks = TakeTasks;
    }

    /// <summary>Is asked between supernodes whether to give up. The factorisation then fails.</summary>
    public Func<bool>? GivesUp { get; init; }

    /// <summary>Whether the back end's BLAS has updated any supernode here.</summary>
    public bool HasCalledBlas => Array.Exists(_workers, static worker => worker.HasCalledBlas);

    /// <summary>The border's supernodes, which hold the lower triangle of its Schur complement.</summary>
    public Buffer<Supernode> Border => _supernodes.All.Slice(_supernodes.Pivotal, _supernodes.All.Length - _supernodes.Pivotal);

    /// <summary>
    /// Takes a pattern, and the order of all of its unknowns but the border. The factor's memory is taken when it is first used.
    /// </summary>
    public FactorCost Analyze(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, ReadOnlySpan<int> order)
    {
        _isLaidOut = false;
        return _tree.Build(starts, rows, order);
    }

    /// <summary>False if a pivot is refused. See <see cref="PivotRule"/>.</summary>
    public bool TryFactor(ReadOnlySpan<double> values, bool isDefinite)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, _tree.Entries);
        if (!_isLaidOut)
            LayOut();
        for (int k = 0; k < _tree.Pivots; k++)
            _diagonal[k] = values[_diagonalSources[k]];
        _rule = new(_diagonal, isDefinite);
        _hasFailed = false;
        fixed (double* pinned = values)
        {
            _values = new(pinned, values.Length);
            RunRounds();
        }

        return !_hasFailed;
    }

    /// <summary>Solves in place, on all unknowns but the border.</summary>
    public void Solve(Span<double> vector)
    {
        if (Vector512.IsHardwareAccelerated)
            Solve<Lanes512>(vector);
        else if (Vector256.IsHardwareAccelerated)
            Solve<Lanes256>(vector);
        else if (Vector128.IsHardwareAccelerated)
            Solve<Lanes128>(vector);
        else
            Solve<Lanes64>(vector);
    }

    [MethodImpl(Jit.Hot)]
    private void Solve<TV>(Span<double> vector)
        where TV : struct, ILanes<TV>
    {
        Buffer<int> order = _tree.Order.First(_tree.Pivots);
        Buffer<double> x = _vector, border = x.Slice(order.Length, _tree.Size - order.Length);
        Buffer<Supernode> nodes = _supernodes.All.First(_supernodes.Pivotal);
        for (int k = 0; k < order.Length; k++)
            x[k] = vector[order[k]];
        border.Clear();
        SupernodeSolves.Forward<TV>(nodes, x);
        border.Clear();
        SupernodeSolves.Backward<TV>(nodes, _pivots, x);
        for (int k = 0; k < order.Length; k++)
            vector[order[k]] = x[k];
    }

    [MethodImpl(Jit.Hot)]
    private void LayOut()
    {
        _supernodes.Build(_tree);
        _schedule.Build();
        _pool.Reserve(ref _pivots, _tree.Size);
        _pool.Reserve(ref _diagonal, _tree.Size);
        _pool.Reserve(ref _diagonalSources, _tree.Size);
        _pool.Reserve(ref _vector, _tree.Size);
        foreach (SupernodeWorker worker in _workers)
            worker.Reserve(_tree.Size);
        for (int k = 0; k < _tree.Pivots; k++)
            _diagonalSources[k] = _tree.SourcesOf(k)[_tree.RowsOf(k).Span.IndexOf(k)];
        _isLaidOut = true;
    }

    private void RunRounds()
    {
        Buffer<FactorTask> tasks = _schedule.Tasks;
        for (int first = 0, end = 0; first < tasks.Length && !_hasFailed; first = end)
        {
            double work = 0;
            while (end < tasks.Length && tasks[end].Round == tasks[first].Round)
                work += tasks[end++].Work;
            _round = tasks.Slice(first, end - first);
            _tasksTaken = 0;
            if (_threads is not null && _round.Length > 1 && work >= LeastParallelWork)
                _threads.Run(_takeTasks);
            else
                TakeTasks(share: 0);
        }
    }

    private void TakeTasks(int share)
    {
        for (int task; !_hasFailed && (task = Interlocked.Increment(ref _tasksTaken) - 1) < _round.Length;)
        {
            if (Vector512.IsHardwareAccelerated)
                Run<Lanes512>(_round[task], _workers[share]);
            else if (Vector256.IsHardwareAccelerated)
                Run<Lanes256>(_round[task], _workers[share]);
            else if (Vector128.IsHardwareAccelerated)
                Run<Lanes128>(_round[task], _workers[share]);
            else
                Run<Lanes64>(_round[task], _workers[share]);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Run<TV>(FactorTask task, SupernodeWorker worker)
        where TV : struct, ILanes<TV>
    {
        Buffer<Supernode> nodes = _supernodes.All;
        for (int s = task.First; s < task.End; s++)
        {
            ref Supernode node = ref nodes[s];
            if (task.Round <= 1)
                SupernodeWorker.Load(node, _values);
            Buffer<SupernodeUpdate> updates = task.Round == 0 ? _schedule.UpdatesOf(s) : _schedule.UpdatesOf(s, task.Round);
            bool completes = task.Round == _schedule.RoundOf(s) && s < _supernodes.Pivotal;
            bool isSound =
                node.HasWholeVectors ? TryWork<TV>(node, updates, completes, worker) : TryWork<Lanes64>(node, updates, completes, worker);
            if (!isSound || (task.Work >= LeastParallelWork && GivesUp?.Invoke() is true))
            {
                _hasFailed = true;
                return;
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private bool TryWork<TV>(in Supernode node, Buffer<SupernodeUpdate> updates, bool completes, SupernodeWorker worker)
        where TV : struct, ILanes<TV>
    {
        if (!updates.IsEmpty)
            worker.Update<TV>(node, updates, _supernodes.All, _pivots);
        return !completes || worker.TryComplete<TV>(node, _pivots, _rule);
    }
}
