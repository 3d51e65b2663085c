using Ipld.Execution;
using Ipld.Modeling;
using Ipld.Passes;
using Ipld.Rows;

namespace Ipld.Termination;

/// <summary>Turns what the blocks found into an <see cref="Assessment"/>, by rules that do not depend on units.</summary>
internal sealed class TerminationCheck(
    RowTerms terms, ScaleFactors scales, PassRunner runner, double tolerance, bool hasPolytopes, bool hasCones, BufferPool pool)
{
    // An objective near 0 is no scale for its own gap. While steering, this share of a typical variable's cost stands in.
    private const double SteeringShareOfCost = 1e-3;

    // In a proof, shares of the terms that it was summed from do: the first if the optimum may be 0, the second while polishing such
    // an optimum, and the last, which only covers rounding, if it is clearly not 0.
    private const double ZeroShareOfTerms = 1e-3, PolishShareOfTerms = 1e-6, LeastShareOfTerms = 1e-7;

    // An objective this many times its gap is clearly not 0.
    private const double ClearlyNotZero = 10;

    // If the terms vanish too, this share of that cost does.
    private const double LeastShareOfCost = 1e-9;

    // A cost that comes from limits which need not be met may be far too large, so far smaller shares of it are taken.
    private const double ProofShareOfLooseCost = 1e-20, PolishShareOfLooseCost = 1e-30;

    // Under a steep objective each variable must be this close to where its price puts it, or √tolerance if that is more.
    private const double MostDisplacement = 0.02;

    // Prices that belong at 0 only approach it. Those that add less than these shares of the scale are set to 0, in turn.
    private static readonly double[] NegligibleShares = [0, 1e-14, 1e-11, 1e-8, 1e-5, double.PositiveInfinity];

    // A cone has one scale, taken from its typical entries, and the rounding of its largest entry reaches all of them. So with cones, a
    // row's terms count up to this multiple of its scale.
    private readonly double _growth = hasCones ? 100 : 1;

    private readonly Buffer<double> _tidyPrices = pool.TakeRarelyUsed<double>(terms.Count);
    private readonly LoadPair _loads = new(pool.TakeRarelyUsed<double>(terms.Count), pool.TakeRarelyUsed<double>(terms.Count));

    /// <summary>The objective's constant.</summary>
    public double Constant { get; set; }

    /// <summary>Assesses the point that the blocks last linearised. Near the answer that may take more passes.</summary>
    public Assessment Assess(in Evaluation blocks, Buffer<double> loads, Buffer<double> prices)
    {
        RowAssessment rows = terms.Assess(loads, prices, scales.Rows, Operand.Zero);
        Assessment quick = Combine(blocks, new() { Terms = blocks.Bound, RoundedMagnitude = rows.Magnitude }, rows, prices);
        bool isWorthProving = scales.AreKnown && quick.Error <= _growth * tolerance && quick.PolishError > tolerance;
        return isWorthProving ? Prove(blocks, loads, prices, quick) : quick;
    }

    /// <summary>The same for the constraints alone.</summary>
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

    /// <summary>part/whole, which is 0 if both are.</summary>
    private static double Share(double part, double whole) => part == 0 ? 0 : part / whole;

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
        double error = double.IsFinite(objective + dual + violations.Reported) ? Share(gap, scale) : double.NaN;
        error = Math.Max(error, violations.Estimated);

        (double proofGap, double polishGap) = RelativeGaps(gap + unproved, objective, size, bound.Magnitude, cost);
        double displacement = bound.Terms.Displacement;
        double proofDisplacement = tolerance * displacement / Math.Max(MostDisplacement, Math.Sqrt(tolerance));
        double proof = Math.Max(Math.Max(proofGap, proofDisplacement), double.IsNaN(error) ? error : violations.Proved);

        // Polishing also aims at the gap and the violation as they are reported.
        double reportedGap = (gap + unproved) / Math.Max(1, Math.Min(Math.Abs(objective), Math.Abs(dual)));
        double residual = Math.Max(tolerance * bound.PolyhedralResidual / ProofTolerance.Polyhedral, displacement * displacement);
        double polish = TensorPrimitives.Max<double>([proof, polishGap, reportedGap, violations.Polished, violations.Reported, residual]);
        return new()
        {
            Prices = prices,
            Objective = objective,
            Bound = dual,
            ProvedBound = dual - unproved,
            Violation = violations.Reported,
            DualResidual = Math.Max(bound.Residual, bound.Magnitude > 0 ? 0 : Share(bound.Terms.LargestUnstopped, scale)),
            Scale = scale > 0 ? scale : 1,
            Infeasibility = violations.Estimated,
            ProvedInfeasibility = violations.Proved,
            Error = error,
            ProofError = proof,
            PolishError = polish,
            Trouble = Blame(error, violations.Proved, proofGap, bound.Terms.DistantDescent > gap),
        };
    }

    /// <param name="gap">The proved gap.</param>
    /// <param name="objective">The objective, with its constant.</param>
    /// <param name="size">Its size without.</param>
    /// <param name="magnitude">The terms that the Lagrangian was summed from, or 0 if they are not known.</param>
    /// <param name="cost">What a typical variable costs.</param>
    private (double Proof, double Polish) RelativeGaps(double gap, double objective, double size, double magnitude, double cost)
    {
        double forcedCost = scales.Objective > 0 ? scales.ForcedCost : cost;
        double Floor(double shareOfTerms, double shareOfLooseCost) =>
            Math.Max(Math.Min(shareOfTerms * magnitude, cost), Math.Max(LeastShareOfCost * forcedCost, shareOfLooseCost * cost));

        bool mayBeZero = size < ClearlyNotZero * gap;
        double proofFloor = Floor(mayBeZero ? ZeroShareOfTerms : LeastShareOfTerms, ProofShareOfLooseCost);
        double polishFloor = Floor(mayBeZero ? PolishShareOfTerms : LeastShareOfTerms, PolishShareOfLooseCost);

        // Polishing goes on to the digits that a constant leaves of the objective.
        double leftByConstant = Math.Clamp(Math.Abs(objective), PolishShareOfTerms * size, size);
        return (Share(gap, Math.Max(size, proofFloor)), Share(gap, Math.Max(leftByConstant, polishFloor)));
    }

    private Trouble Blame(double error, double violation, double gap, bool isGapDistant)
    {
        if (double.IsNaN(error))
            return Trouble.NotFinite;
        if (violation > tolerance)
            return Trouble.Constraints;
        if (gap > tolerance)
            return isGapDistant ? Trouble.UnprovedBound : Trouble.Gap;
        return Trouble.SteepObjective;
    }
}
