using System.Runtime.Intrinsics;
using Ipld.Execution;

namespace Ipld.Blocks;

/// <summary>Gives an order to every run, on all workers and ranks, and adds up what they found in a fixed order.</summary>
internal sealed class Sweeps
{
    // Up to this size a solve evaluates its first point whatever the deadline, so that there always is one to return.
    private const int MostAlwaysStarted = 1 << 18;

    private readonly Worker[] _workers;
    private readonly Dispatcher _dispatcher;
    private readonly Ranks _ranks;
    private readonly Tally[] _byRank;
    private readonly Interrupt _interrupt;
    private readonly PhaseClock _clock;
    private readonly Buffer<double> _solution;
    private readonly Action<int> _visit;
    private Order _order;
    private bool _mustFinish;

    public Sweeps(Worker[] workers, Dispatcher dispatcher, Ranks ranks, Interrupt interrupt, PhaseClock clock, Buffer<double> solution, BufferPool pool)
    {
        (_workers, _dispatcher, _interrupt, _clock, _solution, _visit) = (workers, dispatcher, interrupt, clock, solution, Visit);
        (_ranks, _byRank) = (ranks, new Tally[ranks.Count]);
        Buffer<double> ByRow() => pool.Take<double>(workers[0].Loads.Length);
        (First, Second, Aside) = (ByRow(), ByRow(), (ByRow(), ByRow()));
    }

    /// <summary>The first of the two row vectors that the last sweep with loads produced.</summary>
    public Buffer<double> First { get; }

    public Buffer<double> Second { get; }

    /// <summary>The row vectors of the last order that <see cref="Order.IsAside"/>: loads, and the magnitudes of their parts.</summary>
    public (Buffer<double> Loads, Buffer<double> Parts) Aside { get; }

    /// <summary>Whether the solution has its own copy of x. If not, a sweep that moves x must run to its end.</summary>
    public required bool KeepsCopy { get; init; }

    /// <summary>The most variables that a rank has.</summary>
    public required double LargestShare { get; init; }

    /// <summary>Whether an interrupt ended the last sweep early, which makes its results meaningless.</summary>
    public bool WasCutShort { get; private set; }

    /// <summary>Whether the solution holds a point of this solve.</summary>
    public bool HasPoint { get; set; }

    public Tally Sweep(in Order order)
    {
        using PhaseClock.Scope phase = _clock.Enter(order.Job is Job.Hessian ? Phase.Hessian : Phase.Slave);
        _mustFinish = order.IsLocal || order.Job is Job.Publish or Job.MeasureGradient
            || (order.MovesPoint && (HasPoint ? !KeepsCopy : LargestShare <= MostAlwaysStarted));
        _order = order;
        _dispatcher.Run(_visit);
        Tally total = default;
        foreach (Worker worker in _workers)
            total.Add(worker.Tally);
        if (_ranks.Count > 1 && !order.IsLocal)
            total = SumOverRanks(total);
        WasCutShort = total.IsPartial && _interrupt.Poll();
        if (order.HasLoads)
            SumLoads(order.IsAside ? Aside.Loads : First, order.IsAside ? Aside.Parts : Second);
        return total;
    }

    private void Visit(int share)
    {
        Worker worker = _workers[share];
        worker.Tally = default;
        if (_order.HasLoads)
            worker.Loads.Clear();
        if (_order.Job is Job.Hessian)
            worker.Hessian.Begin();

        foreach (Run run in worker.Runs)
        {
            if (MustStop(worker))
                return;
            _order.Apply(run, worker, _solution, _interrupt);
        }

        if (_order.Job is Job.Hessian && !MustStop(worker))
            worker.Hessian.End();
    }

    private bool MustStop(Worker worker) => _dispatcher.HasFailed || (worker.Tally.IsPartial = !_mustFinish && _interrupt.IsDue);

    /// <summary>Every rank finds the master's step for itself. Only a check that they all found the same prices makes the bound a proof.</summary>
    private Tally SumOverRanks(in Tally own)
    {
        _ranks.Meet(Purpose.Sweep, Fingerprint.Of<double>(_order.Prices, (long)_order.Job));
        _ranks.Gather<Tally>([own], _byRank);
        Tally total = default;
        foreach (ref Tally tally in _byRank.AsSpan())
            total.Add(tally);
        return total;
    }

    [MethodImpl(Jit.Hot)]
    private void SumLoads(Buffer<double> first, Buffer<double> second)
    {
        for (int row = 0; row < First.Length; row++)
        {
            Vector128<double> sum = default;
            foreach (Worker worker in _workers)
                sum += worker.Loads[row];
            (first[row], second[row]) = (sum[0], sum[1]);
        }

        _ranks.Sum(first);
        _ranks.Sum(second);
    }
}
