using Ipld.Blocks.Batches;
using Ipld.Blocks.Master;
using Ipld.Blocks.Passes;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>A step that is found and not yet taken.</summary>
/// <param name="Lengths">How far the point may move along it.</param>
/// <param name="LoadError">See <see cref="MeasuredStep"/>.</param>
internal readonly record struct FoundStep(StepLengths Lengths, double LoadError);

/// <summary>One primal-dual step: a predictor and a corrector on one Hessian, with Mehrotra's choice of the next t.</summary>
internal sealed class PredictorCorrector(
    Iterate iterate, BlockRunner runner, Oracle oracle, MasterStep master, RowBarrier rowBarrier, ProblemTraits traits, Interrupt interrupt,
    SolverOptions options, BufferPool pool)
{
    // A barrier with no multipliers of its own must be followed closely: t is cut by this factor, and only near the central path.
    private const double CloseCut = 0.1;

    private readonly BlockTuning _tuning = options.BlockTuning;
    private readonly MasterAccuracy _accuracy = new(options.Tolerance, options.BlockTuning);
    private readonly Buffer<double> _priceChange = pool.Take<double>(iterate.Prices.Length);

    // The corrector's loads are linear in its target: Weight·_secondOrderLoads + Centre·_centringLoads.
    private readonly Buffer<double> _secondOrderLoads = pool.Take<double>(iterate.Prices.Length);
    private readonly Buffer<double> _centringLoads = pool.Take<double>(iterate.Prices.Length);

    private readonly StepImprover _improver = new(runner, master, rowBarrier, iterate.Prices.Length, options.BlockTuning, pool);

    /// <summary>Finds the step, and moves nothing. Null if interrupted.</summary>
    /// <param name="at">The point.</param>
    /// <param name="t">The mean complementarity there.</param>
    /// <param name="point">Its assessment.</param>
    /// <param name="leastTarget">The t below which there is nothing to gain.</param>
    /// <param name="longest">The most that x may move, in whole steps. Without row barriers nothing would stop it, so it is then 1.</param>
    public FoundStep? TryFind(in Linearization at, double t, in Assessment point, double leastTarget, double longest)
    {
        RowBarrier? rows = at.Plan.HasRowBarriers ? rowBarrier : null;
        if (!TryModel(at, point.Scale))
            return null;

        double gapPerBarrier = at.Evaluation.Barriers.Degree / point.Scale;
        double roughly = master.IsMatrixFree
            ? _accuracy.OfIterativePredictor(t * gapPerBarrier)
            : _accuracy.OfPredictor(point, at.Plan.HasRowBarriers);
        if (TryPredict(at.Model, rows, roughly, t) is not { } affine)
            return null;

        ComplementarityTarget target = ChooseTarget(at.Evaluation, affine, t, leastTarget, IsBold(at.Plan));
        double accuracy = master.IsMatrixFree
            ? _accuracy.OfIterativeCorrector(point, target.Centre * gapPerBarrier)
            : _accuracy.OfCorrector(point, at.Plan.HasRowBarriers);
        StepAim aim = new(at.Model, target, accuracy, t);
        if (TryImprove(at.Plan, aim, TryCorrect(aim, rows)) is not (StepRatios ratios, double error) || interrupt.IsRaised)
            return null;

        StepLengths lengths = Oversteps(at.Plan) ? StepRule.Overstepping(ratios, target, _tuning)
            : StepRule.ToBoundary(ratios, target, rows is null ? 1 : longest);
        return new(lengths, error);
    }

    /// <summary>Takes the prices' part of the step that was found last.</summary>
    public void MovePrices(in PrimalDualPlan plan, StepLengths lengths)
    {
        // The next master solves for the prices themselves, whatever they start from. So without row barriers they take the whole step.
        master.MovePrices(iterate.Prices, plan.HasRowBarriers ? lengths.Dual : 1);
        if (plan.HasRowBarriers)
            rowBarrier.Move(lengths, iterate.Prices);
    }

    /// <summary>Mehrotra's rule: the further the affine step would cut t, the less centring the corrector needs.</summary>
    private ComplementarityTarget ChooseTarget(in Evaluation now, in AffineStep affine, double t, double leastTarget, bool isBold)
    {
        if (now.Barriers.Degree == 0)
            return default;

        double primal = 1 / Math.Max(1, affine.Ratios.Primal), dual = 1 / Math.Max(1, affine.Ratios.Dual);
        double complementarity = now.Barriers.Complementarity;
        double reached = (complementarity * (1 - dual)) + ((primal - dual) * affine.FirstOrder) + (primal * dual * affine.SecondOrder);
        double cut = Math.Clamp(Math.Pow(reached / complementarity, 3), isBold ? _tuning.LeastCut : StepRule.TextbookCut, 1);
        if (now.Bound.Eccentricity > 0)
            cut = now.Bound.Eccentricity < 1 ? CloseCut : 1;
        double weight = Math.Min(1, (isBold ? _tuning.SecondOrderTrust : 1) * Math.Min(primal, dual));
        return new(Math.Max(cut * t, Math.Min(t, leastTarget)), weight);
    }

    private bool IsBold(in PrimalDualPlan plan) => _tuning.TakesBoldSteps && !plan.Restart.TakesTextbookSteps;

    private bool Oversteps(in PrimalDualPlan plan) => plan.Oversteps && _tuning.Oversteps && IsBold(plan);

    private bool TryModel(in Linearization at, double objectiveScale)
    {
        if (!at.Plan.HasRowBarriers)
            return oracle.TryModelWorkingRows(at.Model, iterate, objectiveScale);

        FullRowModel rows = new(rowBarrier.Pieces, at.Plan.Restart.DualRegularization);
        if (!oracle.TryModelAllRows(at.Model, rows, rowBarrier.Origin, iterate.Loads, objectiveScale))
            return false;
        master.AddLoads(1, iterate.StepLoads);
        master.AddLoads(1, rowBarrier.TakeOwnStepLoads());
        return true;
    }

    private AffineStep? TryPredict(in NewtonModel model, RowBarrier? rows, double accuracy, double t)
    {
        master.Solve(accuracy, t, _priceChange);
        LoadPair loads = new(_secondOrderLoads, _centringLoads);
        if (runner.TryRun<PredictorPass, AffineStep>(new(model, _priceChange), loads) is not { } affine || interrupt.IsRaised)
            return null;
        rows?.Predict(_priceChange, ref affine);
        return affine;
    }

    private StepRatios? TryCorrect(in StepAim aim, RowBarrier? rows)
    {
        if (rows is not null)
        {
            rows.AimAt(aim.Target);
            master.AddLoads(1, rows.TakeOwnStepLoads());
        }

        master.AddLoads(aim.Target.Weight, _secondOrderLoads);
        master.AddLoads(aim.Target.Centre, _centringLoads);
        master.Solve(aim.Accuracy, aim.Barrier, _priceChange);
        if (runner.TryRun<CorrectorPass, StepRatios>(new(aim.Model, _priceChange, aim.Target)) is not { } ratios)
            return null;

        rows?.Correct(_priceChange, aim.Target, ref ratios);
        return ratios;
    }

    private MeasuredStep? TryImprove(in PrimalDualPlan plan, in StepAim aim, StepRatios? corrected)
    {
        if (corrected is not { } ratios)
            return null;
        if (!plan.HasRowBarriers || !master.Problem.IsSmooth || master.IsMatrixFree)
            return new(ratios);

        bool hasCorrectors = IsBold(plan) && traits.IsQuadraticProgram && !plan.Oversteps && !plan.Restart.FollowsFailure;
        return _improver.TryLengthen(aim, ratios, hasCorrectors ? _tuning.Correctors : 0) is { } longer
            ? _improver.TryRefine(aim, longer)
            : null;
    }
}
