using System.Runtime.Intrinsics;
using Ipld.Blocks;
using Ipld.Execution;

namespace Ipld.Passes;

/// <summary>Takes a pass over every batch, on all workers and ranks, and adds up what they found in a fixed order.</summary>
internal sealed unsafe class PassRunner
{
    private readonly Worker[] _workers;
    private readonly Dispatcher _dispatcher;
    private readonly Ranks _ranks;
    private readonly Interrupt _interrupt;
    private readonly PhaseClock _clock;

    // The running pass stays on the caller's stack, and one delegate serves every type of pass. A delegate for each would allocate.
    private readonly Action<int> _runShare;
    private delegate*<PassRunner, int, void> _typedRunShare;
    private void* _pass, _shares;
    private bool _mayStop, _hasLoads;

    public PassRunner(Worker[] workers, Dispatcher dispatcher, Ranks ranks, Interrupt interrupt, PhaseClock clock)
    {
        _workers = workers;
        _dispatcher = dispatcher;
        _ranks = ranks;
        _interrupt = interrupt;
        _clock = clock;
        _runShare = share => _typedRunShare(this, share);
    }

    /// <summary>Runs a pass to its end, whatever the deadline.</summary>
    public TResult Run<TPass, TResult>(TPass pass, LoadPair loads = default)
        where TPass : struct, IPass<TResult>
        where TResult : unmanaged, IPartialResult<TResult> => TryRun<TPass, TResult>(pass, loads, mayStop: false).GetValueOrDefault();

    /// <summary>Runs a pass. Returns null, with the interrupt raised, if that cut it short.</summary>
    public TResult? TryRun<TPass, TResult>(TPass pass, LoadPair loads = default, bool mayStop = true)
        where TPass : struct, IPass<TResult>
        where TResult : unmanaged, IPartialResult<TResult>
    {
        using PhaseClock.Scope phase = _clock.Enter(TPass.Phase);
        Share<TResult> total = RunOnWorkers<TPass, TResult>(pass, mayStop, hasLoads: !loads.First.IsEmpty);
        if (_ranks.Count > 1)
            total = _ranks.Combine(total);
        if (total.WasCutShort && _interrupt.Poll())
            return null;

        if (!loads.First.IsEmpty)
            SumLoads(loads.First, loads.Second);
        return total.Result;
    }

    /// <summary>Runs a pass to its end on this rank alone. The others need not run it.</summary>
    public void RunLocally<TPass>(TPass pass)
        where TPass : struct, IPass<Done>
    {
        using PhaseClock.Scope phase = _clock.Enter(TPass.Phase);
        RunOnWorkers<TPass, Done>(pass, mayStop: false, hasLoads: false);
    }

    /// <summary>Adds up the shares that a <see cref="HessianProductPass"/> has left.</summary>
    public void CollectProducts(Buffer<double> product)
    {
        if (_workers[0].Batches is [])
            product.Clear();
        else
            _workers[0].Product.First(product.Length).CopyTo(product);
        foreach (Worker worker in _workers.AsSpan(1))
            Vectors.AddScaled(product, 1, worker.Product.First(product.Length));
        _ranks.Sum(product);
    }

    private static void RunShare<TPass, TResult>(PassRunner runner, int index)
        where TPass : struct, IPass<TResult>
        where TResult : unmanaged, IPartialResult<TResult>
    {
        TPass pass = Unsafe.AsRef<TPass>(runner._pass);
        Worker worker = runner._workers[index];
        if (runner._hasLoads)
            worker.Loads.Clear();

        Share<TResult> share = default;
        TPass.Begin(worker);
        foreach (BlockBatch batch in worker.Batches)
        {
            share.WasCutShort = runner.MustStop;
            if (share.WasCutShort)
                break;
            pass.Visit(batch, worker, ref share.Result);
        }

        if (!share.WasCutShort)
            TPass.End(worker);
        ((Share<TResult>*)runner._shares)[index] = share;
    }

    private static Share<TResult> Sum<TResult>(Share<TResult>* shares, int count)
        where TResult : unmanaged, IPartialResult<TResult>
    {
        Share<TResult> total = default;
        for (int index = 0; index < count; index++)
            total.Add(shares[index]);
        return total;
    }

    private bool MustStop => _dispatcher.HasFailed || (_mayStop && _interrupt.IsDue);

    private Share<TResult> RunOnWorkers<TPass, TResult>(TPass pass, bool mayStop, bool hasLoads)
        where TPass : struct, IPass<TResult>
        where TResult : unmanaged, IPartialResult<TResult>
    {
        Share<TResult>* shares = stackalloc Share<TResult>[_workers.Length];
        _pass = Unsafe.AsPointer(ref pass);
        _shares = shares;
        _typedRunShare = &RunShare<TPass, TResult>;
        _mayStop = mayStop;
        _hasLoads = hasLoads;
        _dispatcher.Run(_runShare);
        return Sum(shares, _workers.Length);
    }

    [MethodImpl(Jit.Hot)]
    private void SumLoads(Buffer<double> first, Buffer<double> second)
    {
        for (int row = 0; row < first.Length; row++)
        {
            Vector128<double> sum = default;
            foreach (Worker worker in _workers)
                sum += worker.Loads[row];
            first[row] = sum[0];
            second[row] = sum[1];
        }

        _ranks.Sum(first);
        _ranks.Sum(second);
    }

    private struct Share<TResult> : IPartialResult<Share<TResult>>
        where TResult : unmanaged, IPartialResult<TResult>
    {
        public TResult Result;
        public bool WasCutShort;

        public void Add(in Share<TResult> other)
        {
            Result.Add(other.Result);
            WasCutShort |= other.WasCutShort;
        }
    }
}
