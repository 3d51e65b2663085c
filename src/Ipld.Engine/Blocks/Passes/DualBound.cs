using Ipld.Blocks.Batches;
using Ipld.Execution;

namespace Ipld.Blocks.Passes;

/// <summary>A batch's part of the dual bound.</summary>
internal static class DualBound
{
    /// <summary>Adds how far the Lagrangian can fall in the set, with every slope taken as it is. It overwrites the gradient.</summary>
    public static void AddDualBound(this BlockBatch batch, in NewtonModel model, Buffer<double> gradient, ref DualBoundTerms bound)
    {
        batch.Barrier?.Relax(new(gradient), ref bound);
        batch.AddBoxDescent(model.IgnoresObjective ? null : batch.Parts.ExactTerm, gradient, ref bound);
    }

    /// <summary>Adds how far a term plus a linear function can fall in the box.</summary>
    public static void AddBoxDescent(this BlockBatch batch, ISeparableTerm? exact, Buffer<double> gradient, ref DualBoundTerms bound)
    {
        Operand sizes = batch.Parts.Sizes;
        Totals<double> totals = exact?.MostDescent(batch.Box, sizes, gradient)
            ?? Kernel.Run(batch.Length, new QuadraticTerm.Descent(batch.Box, Operand.Zero, sizes, gradient));
        bound.Descent += totals.Sum;
        bound.DistantDescent += Math.Max(0, totals.SecondSum - totals.Sum);
        bound.LargestUnstopped = Math.Max(bound.LargestUnstopped, totals.Max);
        bound.Displacement = Math.Max(bound.Displacement, totals.SecondMax);
    }

    /// <summary>Starts the slopes as Aᵀ·prices, with their magnitudes.</summary>
    public static Slopes PriceSlopes(this BlockBatch batch, Buffer<double> prices, double negligible, Scratch scratch)
    {
        Slopes slopes = new(scratch.Gradient(batch.Length), scratch.Spare(batch.Length), negligible);
        batch.Coupling.MultiplyTransposed(prices, slopes.Gradient);
        batch.Coupling.MultiplyMagnitudesTransposed(prices, slopes.Magnitudes);
        return slopes;
    }

    /// <summary>Runs <see cref="ProofKernels.DropSmallSlopes"/>.</summary>
    public static Totals<double> DropSmallSlopes(this BlockBatch batch, in Slopes slopes, Operand curvature, double tolerance)
    {
        batch.ShareScale(slopes.Magnitudes);
        ProofKernels.DropSmallSlopes kernel = new(batch.Box, batch.Parts.Sizes, curvature, slopes.Magnitudes, tolerance, slopes.Gradient);
        return Kernel.Run(batch.Length, kernel);
    }

    /// <summary>Loads: A·vector and |A||vector|.</summary>
    public static void AddLoadMagnitudes(this BlockBatch batch, Buffer<double> vector, Worker worker)
    {
        Buffer<double> magnitudes = worker.Scratch.Spare(batch.Length);
        TensorPrimitives.Abs(vector.Span, magnitudes.Span);
        batch.ShareScale(magnitudes);
        batch.Coupling.MultiplyWithMagnitudes(vector, magnitudes, worker.Loads, worker.Scratch);
    }

    /// <summary>If the set mixes its variables, gives each the largest of their magnitudes.</summary>
    public static void ShareScale(this BlockBatch batch, Buffer<double> magnitudes)
    {
        if (batch.Barrier is { HasOneScale: true })
            magnitudes.Span.Fill(Vectors.MaxAbs(magnitudes));
    }
}

/// <summary>The blocks' part of a proof of optimality.</summary>
internal struct ProvedBound : IPartialResult<ProvedBound>
{
    public DualBoundTerms Terms;

    /// <summary>Σ|xⱼ| times the magnitude of the terms of its slope: what the Lagrangian was summed from.</summary>
    public double Magnitude;

    /// <summary>The part of <see cref="Magnitude"/> whose rounding is not corrected for.</summary>
    public double RoundedMagnitude;

    /// <summary>See <see cref="Term.RoundingOfValue"/>.</summary>
    public double RoundingOfValue;

    /// <summary>The largest slope towards a distant bound, over the magnitude of its terms.</summary>
    public double Residual;

    /// <summary>The same, outside cones.</summary>
    public double PolyhedralResidual;

    public void Add(in ProvedBound other)
    {
        Terms.Add(other.Terms);
        Magnitude += other.Magnitude;
        RoundedMagnitude += other.RoundedMagnitude;
        RoundingOfValue += other.RoundingOfValue;
        Residual = Math.Max(Residual, other.Residual);
        PolyhedralResidual = Math.Max(PolyhedralResidual, other.PolyhedralResidual);
    }
}

/// <summary>
/// The dual bound at the point that was last linearised, for any prices. It drops a slope towards a distant bound only if a relative
/// change of the slope's own terms, within <see cref="ProofTolerance"/>, would remove it. Loads: Ax and |A||x|.
/// </summary>
/// <param name="prices">The prices.</param>
/// <param name="negligible">See <see cref="Slopes"/>.</param>
/// <param name="tolerance">The solve's tolerance.</param>
internal readonly struct BoundPass(Buffer<double> prices, double negligible, double tolerance) : IPass<ProvedBound>
{
    // A slope that is dropped still lowers the bound by DroppedReach·|slope·x|, which covers a move of x to 0 or to −x.
    private const double DroppedReach = 2;

    public void Visit(BlockBatch batch, Worker worker, ref ProvedBound result)
    {
        Slopes slopes = batch.PriceSlopes(prices, negligible, worker.Scratch);
        double ofPrices = OverPoint(slopes.Magnitudes, batch.X);
        foreach (Term term in batch.Terms)
        {
            result.RoundingOfValue += term.RoundingOfValue(batch.X);
            result.Terms.Descent += term.AddTangent(batch.X, slopes);
        }

        // The objective's own slopes are no larger than the prices' and the sums together.
        result.RoundedMagnitude += (2 * ofPrices) + OverPoint(slopes.Gradient, batch.X);
        batch.Barrier?.Relax(slopes, ref result.Terms);
        result.Magnitude += OverPoint(slopes.Magnitudes, batch.X);

        bool isCone = batch.Barrier is { HasOneScale: true };
        double allowed = isCone ? tolerance : Math.Min(tolerance, ProofTolerance.Slope);
        Totals<double> dropped = batch.DropSmallSlopes(slopes, batch.Parts.FixedCurvatureIn(default), allowed);
        result.Terms.Descent += DroppedReach * dropped.Sum;
        result.Residual = Math.Max(result.Residual, dropped.Max);
        result.PolyhedralResidual = Math.Max(result.PolyhedralResidual, isCone ? 0 : dropped.Max);
        batch.AddBoxDescent(batch.Parts.ExactTerm, slopes.Gradient, ref result.Terms);
        batch.AddLoadMagnitudes(batch.X, worker);
    }

    private static double OverPoint(Buffer<double> slopes, Buffer<double> x) =>
        Kernel.Run(x.Length, new ProofKernels.Dot(slopes, x)).SecondSum;
}
