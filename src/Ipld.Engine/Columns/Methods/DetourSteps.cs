using Ipld.Columns.Detours;
using Ipld.Columns.Groups;
using Ipld.Columns.Pairs;
using Ipld.Columns.Passes;
using Ipld.Columns.Rows;
using Ipld.Columns.Termination;
using Ipld.Core;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns.Methods;

/// <summary>
/// Steps with no barrier, for a smooth curve and fixed totals. Each row's price is its slope, and a step all but solves the problem on the
/// known columns, by sweeps and Newton steps along their detours. They go on only while a watchdog sees the gap fall.
/// </summary>
internal sealed class DetourSteps : IColumnSteps
{
    // A limited curve is first the true one up to this utilisation. Each move of that edge leaves EdgeCut of its distance from 1.
    private const double FirstEdge = 0.9, EdgeCut = 0.25;

    // The edge moves once a load is beyond it and the gap is below this multiple of what the loads cost. Before that, the load may be
    // there only for want of columns.
    private const double GapToMoveEdge = 0.01;

    // The ratio of a gap to the one before it counts as at least this.
    private const double LeastPace = 0.05;

    private readonly ColumnRows _rows;
    private readonly ColumnRunner _runner;
    private readonly FarkasSearch _farkas;
    private readonly Ranks _ranks;
    private readonly Interrupt _interrupt;
    private readonly PhaseClock _clock;
    private readonly ColumnTuning _tuning;
    private readonly DetourSet _set;
    private readonly CurvedRows _curved;
    private readonly DetourSweeper _sweeper;
    private readonly DetourNewton _newton;
    private Watchdog _watchdog;
    private double _groupWeight, _paid, _negligibleGap, _lastGap;

    public DetourSteps(
        SmoothCurve curve, ColumnRows rows, ColumnRunner runner, FarkasSearch farkas, Dispatcher dispatcher,
        Ranks ranks, Interrupt interrupt, PhaseClock clock, ColumnTuning tuning, BufferPool pool)
    {
        (_rows, _runner, _farkas, _ranks, _interrupt, _clock, _tuning) =
            (rows, runner, farkas, ranks, interrupt, clock, tuning);
        (_set, _curved) = (new(rows.Count, pool), new(curve, rows, ranks, pool));
        _sweeper = new(_set, _curved, ranks, interrupt, tuning);
        _newton = new(_set, _curved, dispatcher, ranks, interrupt, tuning, pool);
    }

    /// <summary>None, since a step moves the columns itself.</summary>
    public Move? Last => null;

    /// <summary>The margins by which new columns must be cheaper add up to a negligible gap.</summary>
    public ColumnSelection Selection => new(_negligibleGap / (_tuning.EntryMargin * _groupWeight), _tuning);

    /// <summary>Begins at the present rates, unless a total may vary.</summary>
    /// <param name="counts">What kinds of group there are.</param>
    /// <param name="groupWeight">Σ ω over the groups.</param>
    /// <param name="isWarm">Whether the groups have an earlier answer's columns. The first step then needs no review before it.</param>
    public bool TryBegin(in GroupCounts counts, double groupWeight, bool isWarm)
    {
        if (!_tuning.TakesDetourSteps || counts.Flexible > 0 || counts.InUse == 0 || HasOtherEntries())
            return false;
        _watchdog = new(_tuning.DetourPatience, _tuning.DetourGain, mostSetback: double.PositiveInfinity);
        (_groupWeight, _negligibleGap, _lastGap, _paid) = (groupWeight, 0, Floats.Tiny, 0);
        _curved.Edge = _rows.Term.HasLimits ? (isWarm ? Math.Max(_curved.Edge, FirstEdge) : FirstEdge) : double.PositiveInfinity;
        if (isWarm && TryGather())
            Improve(gap: null);
        else
            _curved.Begin();
        _paid = _curved.Publish();
        return true;
    }

    public Halt Step(in Standing standing, bool isRetry)
    {
        // This is the gap of the curve as it is here, with its parabola.
        double gap = Math.Max(0, _paid + standing.OfGroups);
        if (!isRetry && (!_watchdog.Accepts(gap) || HasOtherEntries()))
            return Halt.NoGain;
        if (!isRetry && gap < GapToMoveEdge * _paid && _rows.LargestUtilisation(_rows.Loads) > _curved.Edge)
        {
            if (_rows.Term.Violation(_rows.Loads) > 0 && _farkas.TryProve())
                return Halt.Infeasible;
            if (1 - _curved.Edge < CapacityTerm.MostOverload)
                return Halt.NoGain;
            _curved.Edge = 1 - (EdgeCut * (1 - _curved.Edge));
            _watchdog.Reset();
        }

        if (!TryGather())
            return Halt.Interrupted;
        _negligibleGap = Math.Min(Improve(gap), _tuning.NegligibleGap * gap);
        _paid = _curved.Publish();
        return Halt.None;
    }

    private bool HasOtherEntries() => _ranks.Any(_runner.Batches.Exists(batch => !batch.Tree.HasOnlyOnes));

    private bool TryGather()
    {
        using PhaseClock.Scope phase = _clock.Enter(Phase.Hessian);
        _set.Clear();
        for (int index = 0; index < _runner.Batches.Count && !_interrupt.IsDue; index++)
            _set.Add(_runner.Batches[index], _runner.Workers[0].Scratch);
        _set.Close();
        return !_interrupt.Poll();
    }

    /// <summary>Cuts the gap among the known columns to a small part of the whole gap, or of what it was. Returns what is left.</summary>
    private double Improve(double? gap)
    {
        double left;
        using (_clock.Enter(Phase.Master))
        {
            _curved.Begin();
            left = _sweeper.Sweep();
            double cut = _tuning.DetourCut * Math.Clamp(gap / _lastGap ?? 0, LeastPace, 1);
            double enough = Math.Max(cut * (gap ?? cut * left), Floats.Rounding * _paid);
            _lastGap = gap ?? left;
            int sweeps = 1;
            double least = gap < _tuning.GapForNewtonSteps * _paid ? _tuning.SweepsANewtonStep + 1 : 0;
            for (; sweeps < _tuning.MostDetourSweeps && (left > enough || sweeps < least) && !_interrupt.Poll(); sweeps++)
            {
                if (sweeps % (int)_tuning.SweepsANewtonStep == 0)
                    _newton.Step();
                left = _sweeper.Sweep();
            }
        }

        _runner.Run<TakeRatesPass, Done>(new(_set.Rates));
        return left;
    }

    /// <summary>Gives the columns the rates that the detours have left them.</summary>
    private readonly struct TakeRatesPass(Buffer<double> rates) : IColumnPass<Done>
    {
        // A column without a rate ages by this much at each step. Prices swing less than in bold steps, so it is forgotten sooner.
        private const int Ageing = 4;

        [MethodImpl(Jit.Hot)]
        public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result)
        {
            foreach (ref Group group in batch.Groups.Span)
            {
                Span<Column> columns = batch.ColumnsOf(group)[1..];
                if (group.Width == 0 || columns.Length < 2)
                    continue;
                foreach (ref Column column in columns)
                {
                    column.X = column.Position < 0 ? column.X : double.MaxNative(rates[column.Position], 0);
                    column.Age = column.X > 0 ? (byte)0 : byte.CreateSaturating(column.Age + Ageing);
                }

                Simplex.Fit(columns, group.Most);
                group.Width = Simplex.CountActive(columns);
            }
        }
    }
}
