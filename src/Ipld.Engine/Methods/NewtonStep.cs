using Ipld.Blocks;
using Ipld.Master;
using Ipld.Setup;

namespace Ipld.Methods;

/// <summary>One primal-dual iteration: a predictor and a corrector on one Hessian, with Mehrotra's choice of the next t.</summary>
internal sealed class NewtonStep(Engine engine, double tolerance)
{
    private const double ToBoundary = 0.995;
    private const double LeastCut = 1e-3;

    // The master is solved only to these fractions of the present error. The predictor does no more than choose a target.
    private const double PredictorAccuracy = 0.1;
    private const double CorrectorAccuracy = 1e-3;

    // Refinement ends once the step's true error is this multiple of what was asked of the master.
    private const double RefinedEnough = 10;
    private const int MostRefinements = 4;

    private readonly Sweeps _sweeps = engine.Sweeps;
    private readonly MasterStep _master = engine.Master;
    private readonly Buffer<double> _change = engine.Pool.Take<double>(engine.Rows.Count);

    /// <summary>The rows' barriers, if they have them. Without, the master picks the active rows itself.</summary>
    public RowBarrier? Rows { get; set; }

    /// <summary>Finds the step from the point that the runs last linearised, and moves the prices along it. False if it was interrupted.</summary>
    /// <param name="now">What that sweep found.</param>
    /// <param name="t">The mean complementarity.</param>
    /// <param name="error">How far the point is from optimal.</param>
    /// <param name="leastTarget">The t below which there is nothing to gain.</param>
    /// <param name="prices">The prices, before and after.</param>
    /// <param name="stride">How far the runs are to move.</param>
    public bool TryFind(in Tally now, double t, double error, double leastTarget, Buffer<double> prices, out StepLengths stride)
    {
        stride = default;
        error = Math.Min(error, Rows is null ? 1 : 1e-4);
        _master.Model(Rows?.Origin ?? prices, _sweeps.First, _sweeps.Second, Rows?.Pieces);
        if (engine.Interrupt.IsRaised)
            return false;

        Rows?.Load(_master);
        _master.Solve(PredictorAccuracy * error, t, _change);
        Tally affine = _sweeps.Sweep(new(Job.Predict) { Change = _change });
        Rows?.Predict(_change, ref affine);
        if (engine.Interrupt.IsRaised)
            return false;

        ComplementarityTarget target = Aim(now, affine, t, leastTarget);
        Rows?.Aim(target);
        Rows?.Load(_master);
        _master.AddLoads(target.Weight, _sweeps.First);
        _master.AddLoads(target.Centre, _sweeps.Second);
        double accuracy = Math.Max(CorrectorAccuracy * error, 0.01 * tolerance);
        _master.Solve(accuracy, t, _change);
        Tally limits = _sweeps.Sweep(new(Job.Correct) { Change = _change, StepLengths = new(0, 0, target) });
        Rows?.Correct(_change, target, ref limits);
        if (Rows is not null && _master.Problem.IsSmooth)
            Refine(Rows, target, accuracy, t, ref limits);

        stride = new(Math.Min(1, ToBoundary / limits.PrimalRatio), Math.Min(1, ToBoundary / limits.DualRatio), target);

        // The next step does not depend on the prices that it starts from. So where no barrier holds them, they move in full.
        _master.MovePrices(prices, Rows is null ? 1 : stride.Dual);
        Rows?.Move(stride, prices);
        return !engine.Interrupt.IsRaised;
    }

    /// <summary>The master's step alone, for the runs to <see cref="Run.Leap"/> after. Returns how the prices changed.</summary>
    public Buffer<double> FindLeap(double t, double error, Buffer<double> prices)
    {
        _master.Model(prices, _sweeps.First, _sweeps.Second, pieces: null);
        if (engine.Interrupt.IsRaised)
            return _change;

        _master.Solve(Math.Max(Math.Min(error, 1) * Math.Clamp(error, 1e-4, 0.01), 0.2 * tolerance), t, _change);
        _master.MovePrices(prices, 1);
        return _change;
    }

    /// <summary>Iterative refinement. The step is measured on the rows themselves, and corrected for as long as that brings it closer.</summary>
    private void Refine(RowBarrier rows, ComplementarityTarget target, double accuracy, double t, ref Tally limits)
    {
        double previous = double.PositiveInfinity;
        for (int round = 0; !engine.Interrupt.IsRaised; round++)
        {
            _sweeps.Sweep(new(Job.MeasureStep));
            Vectors.AddScaled(_sweeps.First, 1, _sweeps.Second);
            Vectors.AddScaled(_sweeps.First, 1, rows.Shift);
            double error = _master.Reconcile(_sweeps.First, accuracy, t);
            if (!(error > RefinedEnough && error < 0.5 * previous) || round == MostRefinements)
                return;

            _master.Solve(accuracy, t, _change);
            (previous, limits) = (error, _sweeps.Sweep(new(Job.Refine) { Change = _change, StepLengths = new(0, 0, target) }));
            rows.Correct(_change, target, ref limits);
        }
    }

    /// <summary>Mehrotra's rule: the further the affine step would cut t, the less centring the corrector needs.</summary>
    private static ComplementarityTarget Aim(in Tally now, in Tally affine, double t, double leastTarget)
    {
        if (now.Degree == 0)
            return default;

        double primal = 1 / Math.Max(1, affine.PrimalRatio), dual = 1 / Math.Max(1, affine.DualRatio);
        double reached = (now.Complementarity * (1 - dual)) + ((primal - dual) * affine.PrimalChange) + (primal * dual * affine.JointChange);
        double cut = Math.Clamp(Math.Pow(reached / now.Complementarity, 3), LeastCut, 1);

        // A barrier with no multipliers of its own must be followed closely.
        if (now.Eccentricity > 0)
            cut = now.Eccentricity < 1 ? 0.1 : 1;

        // The second-order term describes a full affine step, and misleads when only a little of one can be taken.
        return new(Math.Max(cut * t, Math.Min(t, leastTarget)), Weight: Math.Min(1, 3 * Math.Min(primal, dual)));
    }
}
