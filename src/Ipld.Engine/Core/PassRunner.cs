using Ipld.Execution;

namespace Ipld.Core;

/// <summary>A pass together with the batches that it is to visit. Each share of the batches belongs to one worker.</summary>
/// <typeparam name="TResult">What the pass finds out, combined over all batches.</typeparam>
internal interface ISweep<TResult>
    where TResult : unmanaged, IPartialResult<TResult>
{
    /// <summary>What its time is charged to.</summary>
    static abstract Phase Phase { get; }

    /// <summary>Readies a share's worker, and returns how many batches it has.</summary>
    int Begin(int share);

    void Visit(int share, int batch, ref TResult result);

    /// <summary>Called after a share's last batch, unless the pass was cut short.</summary>
    void End(int share);
}

/// <summary>
/// Takes a pass over every batch, on all threads and ranks, and adds up what they found in a fixed order. It polls the deadline between
/// batches. It is generic only in structs, so each pass is compiled for itself and nothing is allocated.
/// </summary>
internal sealed unsafe class PassRunner
{
    private readonly Dispatcher _dispatcher;
    private readonly Interrupt _interrupt;
    private readonly PhaseClock _clock;

    // The running sweep stays on the caller's stack, and one delegate serves every type of sweep. A delegate for each would allocate.
    private readonly Action<int> _runShare;
    private delegate*<PassRunner, int, void> _typedRunShare;
    private void* _sweep, _shares;
    private bool _mayStop;

    public PassRunner(Dispatcher dispatcher, Ranks ranks, Interrupt interrupt, PhaseClock clock)
    {
        (_dispatcher, Ranks, _interrupt, _clock) = (dispatcher, ranks, interrupt, clock);
        _runShare = share => _typedRunShare(this, share);
    }

    public Ranks Ranks { get; }

    private bool MustStop => _dispatcher.HasFailed || (_mayStop && _interrupt.IsDue);

    /// <summary>Runs a sweep on all ranks. Returns null, with the interrupt raised, if that cut it short.</summary>
    public TResult? TryRun<TSweep, TResult>(TSweep sweep, bool mayStop)
        where TSweep : struct, ISweep<TResult>
        where TResult : unmanaged, IPartialResult<TResult>
    {
        using PhaseClock.Scope phase = _clock.Enter(TSweep.Phase);
        Share<TResult> total = RunOnWorkers<TSweep, TResult>(sweep, mayStop);
        if (Ranks.Count > 1)
            total = Ranks.Combine(total);
        return total.WasCutShort && _interrupt.Poll() ? null : total.Result;
    }

    /// <summary>Runs a sweep to its end on this rank alone. The others need not run it.</summary>
    public void RunLocally<TSweep>(TSweep sweep)
        where TSweep : struct, ISweep<Done>
    {
        using PhaseClock.Scope phase = _clock.Enter(TSweep.Phase);
        RunOnWorkers<TSweep, Done>(sweep, mayStop: false);
    }

    private static void RunShare<TSweep, TResult>(PassRunner runner, int index)
        where TSweep : struct, ISweep<TResult>
        where TResult : unmanaged, IPartialResult<TResult>
    {
        TSweep sweep = Unsafe.AsRef<TSweep>(runner._sweep);
        Share<TResult> share = default;
        for (int batch = 0, count = sweep.Begin(index); batch < count; batch++)
        {
            share.WasCutShort = runner.MustStop;
            if (share.WasCutShort)
                break;
            sweep.Visit(index, batch, ref share.Result);
        }

        if (!share.WasCutShort)
            sweep.End(index);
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

    private Share<TResult> RunOnWorkers<TSweep, TResult>(TSweep sweep, bool mayStop)
        where TSweep : struct, ISweep<TResult>
        where TResult : unmanaged, IPartialResult<TResult>
    {
        Share<TResult>* shares = stackalloc Share<TResult>[_dispatcher.Shares];
        _sweep = Unsafe.AsPointer(ref sweep);
        _shares = shares;
        _typedRunShare = &RunShare<TSweep, TResult>;
        _mayStop = _interrupt.AllowsGivingUp = mayStop;
        _dispatcher.Run(_runShare);
        _interrupt.AllowsGivingUp = true;
        Share<TResult> total = Sum(shares, _dispatcher.Shares);
        total.WasCutShort |= mayStop && _interrupt.HasGivenUp;
        return total;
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
