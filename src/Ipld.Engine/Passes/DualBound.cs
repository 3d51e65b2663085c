using Ipld.Blocks;

namespace Ipld.Passes;

/// <summary>A batch's part of the dual bound.</summary>
internal static class DualBound
{
    // A slope this small beside its terms is rounding. Multiplied by a huge bound, it would keep the gap open for ever.
    private const double Rounding = 1e-12;

    // The regularisation leaves slopes of its own size, and this multiple of them is dropped too.
    private const double RegularizationMultiple = 10;

    // Slopes are dropped only if their bound is this many times the size of x away.
    private const double DistantBound = 100;

    /// <summary>Adds how far the Lagrangian can fall in the set. It overwrites the Lagrangian's gradient.</summary>
    public static void AddDualBound(
        this BlockBatch batch, in NewtonModel model, Buffer<double> prices, Buffer<double> gradient, Scratch scratch,
        ref DualBoundTerms bound)
    {
        batch.Barrier?.Relax(gradient, ref bound);
        Totals<double> dropped = default;
        if (!batch.ScaleStorage.IsEmpty)
        {
            // Where other terms or a set's multipliers join the cost, it says nothing of the size of a slope's terms.
            bool usesCosts = batch.Layout.Blocks[0].IsSeparable && !model.IgnoresObjective && batch.Parts.Costs is not null;
            Operand costs = usesCosts ? batch.Parts.Costs!.Value : Operand.Zero;
            ProofKernels.SlopeTolerance tolerance = new(Rounding, RegularizationMultiple * model.Regularization, DistantBound);
            dropped = batch.DropSmallSlopes(prices, batch.Parts.FixedCurvatureIn(model), costs, tolerance, gradient, scratch);
        }

        Totals<double> descent = model.IgnoresObjective || batch.Parts.ExactTerm is null
            ? batch.LinearDescent(gradient)
            : batch.Parts.ExactTerm.MostDescent(batch.Box, gradient);
        bound.Descent += descent.Sum + dropped.Sum;
        bound.RelativeResidual = Math.Max(bound.RelativeResidual, dropped.SecondMax);
        if (descent.Max + dropped.Max == 0)
            return;

        batch.Coupling.MultiplyTransposed(prices, gradient);
        bound.Residual = Math.Max(bound.Residual, Math.Max(descent.Max, dropped.Max));
        bound.ResidualScale = Math.Max(bound.ResidualScale, Vectors.MaxAbs(gradient));
    }

    /// <summary>How far a linear function can fall in the box, as <see cref="ISeparableTerm.MostDescent"/> gives it.</summary>
    public static Totals<double> LinearDescent(this BlockBatch batch, Buffer<double> gradient) =>
        Kernel.Run(batch.Length, new QuadraticTerm.Descent(batch.Box, Operand.Zero, gradient));

    /// <summary>Runs <see cref="ProofKernels.DropSmallSlopes"/>, with |A|ᵀ|prices| as the magnitudes of the slopes' terms.</summary>
    public static Totals<double> DropSmallSlopes(
        this BlockBatch batch, Buffer<double> prices, Operand curvature, Operand costs, ProofKernels.SlopeTolerance tolerance,
        Buffer<double> gradient, Scratch scratch)
    {
        Buffer<double> magnitudes = scratch.Spare(batch.Length);
        batch.Coupling.MultiplyMagnitudesTransposed(prices, magnitudes);
        batch.ShareScale(magnitudes);
        ProofKernels.DropSmallSlopes kernel = new(batch.Box, batch.Parts.Scales, curvature, costs, magnitudes, tolerance, gradient);
        return Kernel.Run(batch.Length, kernel);
    }

    /// <summary>If the set mixes its variables, gives each the largest of their magnitudes.</summary>
    public static void ShareScale(this BlockBatch batch, Buffer<double> magnitudes)
    {
        if (batch.Barrier is { HasOneScale: true })
            magnitudes.Span.Fill(Vectors.MaxAbs(magnitudes));
    }
}
