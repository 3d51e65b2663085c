using Ipld.Blocks.Passes;
using Ipld.Blocks.Rows;
using Ipld.Core;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Blocks.Termination;

/// <summary>Turns what the blocks found into an <see cref="Assessment"/>, by rules that do not depend on units.</summary>
internal sealed class TerminationCheck(
    RowTerms terms, ScaleFactors scales, BlockRunner runner, double tolerance, bool hasPolytopes, bool hasCones, BufferPool pool)
{
    // An objective near 0 is no scale for its own gap. The error that steers the method compares the gap with at least
    // SteeringShareOfCost·(what a typical variable costs). Only the proof has to be exact about such an objective.
    private const double SteeringShareOfCost = 1e-3;

    // A price that belongs at 0 only approaches it, and may spoil the bound. So the bound is taken again with each price set to 0 whose
    // |price|·(the row's size) is below share·(the objective's scale), for each of these shares in turn.
    private static readonly double[] NegligibleShares = [0, 1e-14, 1e-11, 1e-8, 1e-5, double.PositiveInfinity];

    private readonly Optimality _optimality = new(tolerance);

    // A cone has one scale, taken from its typical entries, and the rounding of its largest entry reaches all of them. So with cones, a
    // row's terms count up to this multiple of its scale.
    private readonly double _growth = hasCones ? 100 : 1;

    private readonly Buffer<double> _tidyPrices = pool.TakeRarelyUsed<double>(terms.Count);
    private readonly LoadPair _loads = new(pool.TakeRarelyUsed<double>(terms.Count), pool.TakeRarelyUsed<double>(terms.Count));

    /// <summary>
    /// Whether some objective is a quadratic form. Far out along a flat ray, the rounding of Qx hides the costs and any point can look
    /// stationary. So no such point is taken for optimal without the pass that multiplies exactly.
    /// </summary>
    public required bool HasQuadraticForms { get; init; }

    /// <summary>The objective's constant.</summary>
    public double Constant { get; set; }

    /// <summary>Assesses the point that the blocks last linearised. Near the answer that may take more passes.</summary>
    public Assessment Assess(in Evaluation blocks, Buffer<double> loads, Buffer<double> prices)
    {
        Assessment quick = Estimate(blocks, loads, prices);
        bool isWorthProving = scales.AreKnown && quick.Error <= _growth * tolerance && (quick.PolishError > tolerance || HasQuadraticForms);
        return isWorthProving ? Prove(blocks, loads, prices, quick) : quick;
    }

    /// <summary>The same with no further pass, so the blocks need not hold the point.</summary>
    public Assessment Estimate(in Evaluation blocks, Buffer<double> loads, Buffer<double> prices)
    {
        RowAssessment rows = terms.Assess(loads, prices, scales.Rows, Operand.Zero);
        return Combine(blocks, new() { Terms = blocks.Bound, RoundedMagnitude = rows.Magnitude }, rows, prices);
    }

    /// <summary>Runs the code of a proof, which few solves need, so that it has been compiled when one does.</summary>
    public void Rehearse(in Evaluation blocks, Buffer<double> loads, Buffer<double> prices)
    {
        Prove(blocks, loads, prices, Assess(blocks, loads, prices));
        Tidy(prices, negligible: 0);
    }

    /// <summary>Assesses the constraints alone.</summary>
    public Assessment AssessFeasibility(in Evaluation blocks, Buffer<double> loads, Buffer<double> prices)
    {
        Violations violations = terms.Assess(loads, prices, scales.Rows, Operand.Zero).Violations;
        bool needsTerms = violations.Estimated <= tolerance && violations.Polished > tolerance;
        if (needsTerms && runner.TryRun<LoadMagnitudePass, Done>(default, _loads) is not null)
            violations = terms.Assess(loads, prices, scales.Rows, _loads.Second).Violations;
        violations.Add(blocks.Barriers.Violations);
        return new()
        {
            Prices = prices,
            Violation = violations.Reported,
            Scale = 1,
            Infeasibility = violations.Estimated,
            ProvedInfeasibility = violations.Proved,
            Error = violations.Estimated,
            ProofError = violations.Proved,
            PolishError = Math.Max(Math.Max(violations.Proved, violations.Polished), violations.Reported),
        };
    }

    /// <summary>Takes the bound again with the magnitudes of all terms in view, and then with ever more of the prices set to 0.</summary>
    private Assessment Prove(in Evaluation blocks, Buffer<double> loads, Buffer<double> prices, in Assessment quick)
    {
        Assessment best = quick;
        double bestNegligible = 0, lastNegligible = 0;
        foreach (double share in NegligibleShares)
        {
            double negligible = share * quick.Scale;
            lastNegligible = negligible;
            Buffer<double> tried = share == 0 ? prices : Tidy(prices, negligible);
            if (runner.TryRun<BoundPass, ProvedBound>(new(tried, negligible, tolerance), _loads) is not { } bound)
                break;

            Assessment point = Combine(blocks, bound, terms.Assess(loads, tried, scales.Rows, _loads.Second, _growth), tried);
            if (share == 0 || point.IsBetterThan(best, tolerance))
                (best, bestNegligible) = (point, negligible);
            bool isMostlyRounding = 2 * Floats.Rounding * bound.RoundedMagnitude > point.Objective - point.ProvedBound;
            bool hasSlopes = bound.Terms.DistantDescent > 0 || bound.PolyhedralResidual > ProofTolerance.Polyhedral;
            if (!hasSlopes && !isMostlyRounding && best.ProofError <= tolerance)
                break;
            if (best.PolishError <= tolerance || point.ProvedInfeasibility > tolerance)
                break;
        }

        if (bestNegligible > 0)
            Tidy(prices, bestNegligible);

        // The polytopes keep the multipliers of the last bound, and must be left with those of the best.
        if (hasPolytopes && lastNegligible != bestNegligible)
            runner.Run<BoundPass, ProvedBound>(new(best.Prices, bestNegligible, tolerance), _loads);
        return best with { Error = quick.Error };
    }

    private Buffer<double> Tidy(Buffer<double> prices, double negligible)
    {
        for (int row = 0; row < terms.Count; row++)
        {
            double size = Math.Max(_loads.Second[row], scales.Rows[row]);
            _tidyPrices[row] = Math.Abs(prices[row]) * size < negligible ? 0 : prices[row];
        }

        // A joint term's conjugate is known only at the prices that it last gave.
        foreach (JointTerm term in terms.Joint)
            term.Rows(prices).CopyTo(term.Rows(_tidyPrices));
        return _tidyPrices;
    }

    private Assessment Combine(in Evaluation blocks, in ProvedBound bound, in RowAssessment rows, Buffer<double> prices)
    {
        Violations violations = rows.Violations;
        violations.Add(blocks.Barriers.Violations);

        double value = blocks.Objective.Value - bound.RoundingOfValue + Constant;
        double objective = value + rows.Cost;
        double dual = value + rows.Dual - bound.Terms.Descent;
        double unproved = bound.Terms.DistantDescent + (Floats.Rounding * bound.RoundedMagnitude);

        // The parts of the gap are added in magnitude, so that a breach cannot pay for a shortfall.
        double gap = Math.Abs(bound.Terms.Descent) + rows.Mismatch;
        double size = Math.Abs(blocks.Objective.Signed + rows.Cost) + blocks.Objective.Size;
        double cost = size > 0 || scales.Objective > 0 || !scales.AreKnown ? scales.Objective : 1;
        double scale = Math.Max(size, SteeringShareOfCost * cost);
        double error = double.IsFinite(objective + dual + violations.Reported) ? Optimality.Share(gap, scale) : double.NaN;
        error = Math.Max(error, violations.Estimated);

        OptimalityErrors errors = _optimality.ErrorsOf(new()
        {
            Gap = gap + unproved,
            Objective = objective,
            Bound = dual,
            Size = size,
            Terms = bound.Magnitude,
            TypicalCost = cost,
            ForcedCost = scales.Objective > 0 ? scales.ForcedCost : cost,
            Displacement = bound.Terms.Displacement,
        });
        double proof = Math.Max(errors.Proof, double.IsNaN(error) ? error : violations.Proved);

        // Polishing also aims at the violation as it is reported, and at dropping only the slopes that a certificate could.
        double residual = tolerance * bound.PolyhedralResidual / ProofTolerance.Polyhedral;
        double polish = TensorPrimitives.Max<double>([proof, errors.Polish, violations.Polished, violations.Reported, residual]);
        Trouble trouble = double.IsNaN(error) ? Trouble.NotFinite : _optimality.Blame(!(violations.Proved > tolerance), errors);
        return new()
        {
            Prices = prices,
            Objective = objective,
            Bound = dual,
            ProvedBound = dual - unproved,
            Violation = violations.Reported,
            DualResidual = Math.Max(bound.Residual, bound.Magnitude > 0 ? 0 : Optimality.Share(bound.Terms.LargestUnstopped, scale)),
            Scale = scale > 0 ? scale : 1,
            Infeasibility = violations.Estimated,
            ProvedInfeasibility = violations.Proved,
            Error = error,
            ProofError = proof,
            PolishError = polish,
            Trouble = trouble is Trouble.Gap && bound.Terms.DistantDescent > gap ? Trouble.UnprovedBound : trouble,
        };
    }
}
