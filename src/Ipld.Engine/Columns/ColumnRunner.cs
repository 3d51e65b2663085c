using Ipld.Execution;

namespace Ipld.Columns;

/// <summary>One job that is done to every batch of groups. It is a struct, so running it allocates nothing.</summary>
/// <typeparam name="TResult">What it finds out, which is combined over all batches.</typeparam>
internal interface IColumnPass<TResult>
    where TResult : unmanaged, IPartialResult<TResult>
{
    static virtual Phase Phase => Phase.Slave;

    void Visit(GroupBatch batch, ColumnWorker worker, ref TResult result);
}

/// <summary>One share of the batches, with the partial sums and temporaries that only its thread touches.</summary>
internal sealed class ColumnWorker(GroupBatch[] batches, ColumnGenerator? generator, int rows, BufferPool pool)
{
    /// <summary>The most vectors of loads that one pass finds.</summary>
    public const int MostLoads = 3;

    public GroupBatch[] Batches => batches;

    public ColumnGenerator? Generator => generator;

    public ColumnScratch Scratch { get; } = new(pool);

    public GroupAssembler Assembler { get; } = new(rows, pool);

    /// <summary>Its share of the running pass's vectors of loads, end to end.</summary>
    public Buffer<double> AllLoads { get; } = pool.Take<double>((long)MostLoads * rows);

    public Buffer<double> Loads(int index = 0) => AllLoads.Slice(index * rows, rows);
}

/// <summary>Takes a pass over every batch of groups, on all workers and ranks, and adds up what they found in a fixed order.</summary>
internal sealed unsafe class ColumnRunner
{
    private readonly Dispatcher _dispatcher;
    private readonly Ranks _ranks;
    private readonly PhaseClock _clock;

    // The running pass stays on the caller's stack, and one delegate serves every type of pass.
    private readonly Action<int> _runShare;
    private delegate*<ColumnRunner, int, void> _typedRunShare;
    private void* _pass, _results;
    private int _loadCount;

    public ColumnRunner(GroupBatch[] batches, ColumnWorker[] workers, Dispatcher dispatcher, Ranks ranks, PhaseClock clock)
    {
        Batches = batches;
        Workers = workers;
        _dispatcher = dispatcher;
        _ranks = ranks;
        _clock = clock;
        _runShare = share => _typedRunShare(this, share);
    }

    /// <summary>All of this rank's, in order.</summary>
    public GroupBatch[] Batches { get; }

    public ColumnWorker[] Workers { get; }

    /// <param name="pass">The pass.</param>
    /// <param name="loads">Where its vectors of loads go, end to end, if it finds any.</param>
    public TResult Run<TPass, TResult>(TPass pass, Buffer<double> loads = default)
        where TPass : struct, IColumnPass<TResult>
        where TResult : unmanaged, IPartialResult<TResult>
    {
        using PhaseClock.Scope phase = _clock.Enter(TPass.Phase);
        TResult* results = stackalloc TResult[Workers.Length];
        _pass = Unsafe.AsPointer(ref pass);
        _results = results;
        _typedRunShare = &RunShare<TPass, TResult>;
        _loadCount = loads.Length;
        _dispatcher.Run(_runShare);

        TResult total = results[0];
        Workers[0].AllLoads.First(loads.Length).CopyTo(loads);
        for (int index = 1; index < Workers.Length; index++)
        {
            total.Add(results[index]);
            Vectors.AddScaled(loads, 1, Workers[index].AllLoads.First(loads.Length));
        }

        if (typeof(TResult) != typeof(Done))
            total = _ranks.Combine(total);
        if (!loads.IsEmpty)
            _ranks.Sum(loads);
        return total;
    }

    private static void RunShare<TPass, TResult>(ColumnRunner runner, int index)
        where TPass : struct, IColumnPass<TResult>
        where TResult : unmanaged, IPartialResult<TResult>
    {
        TPass pass = Unsafe.AsRef<TPass>(runner._pass);
        ColumnWorker worker = runner.Workers[index];
        worker.AllLoads.First(runner._loadCount).Clear();
        TResult result = default;
        foreach (GroupBatch batch in worker.Batches)
            pass.Visit(batch, worker, ref result);
        ((TResult*)runner._results)[index] = result;
    }
}
