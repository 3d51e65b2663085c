using Ipld.Blocks.Batches;
using Ipld.Execution;

namespace Ipld.Blocks.Passes;

/// <summary>The relative change of the data that a proof may call for.</summary>
internal static class ProofTolerance
{
    /// <summary>For a bound on the optimum. A solve goes on towards <see cref="Polyhedral"/> for as long as it gains.</summary>
    public const double Slope = 1e-9;

    /// <summary>For infeasibility and unboundedness.</summary>
    public const double Polyhedral = 1e-12;

    /// <summary>A cone's certificate cannot be cleaned of small entries, and so is only as good as the iterates get.</summary>
    public const double Conic = 1e-9;
}

/// <summary>The least that <c>wᵀAx</c> can be in the sets, which is <see cref="AtPoint"/> less the bound's descent.</summary>
internal struct Support : IPartialResult<Support>
{
    /// <summary>wᵀAx at the present point.</summary>
    public double AtPoint;

    public DualBoundTerms Bound;

    /// <summary>What the slopes that were dropped as rounding could do over the size of x.</summary>
    public double DroppedEffect;

    /// <summary>What the terms of all slopes come to over the size of x. Their rounding is a share of it.</summary>
    public double Magnitude;

    public void Add(in Support other)
    {
        Magnitude += other.Magnitude;
        AtPoint += other.AtPoint;
        Bound.Add(other.Bound);
        DroppedEffect += other.DroppedEffect;
    }
}

/// <summary>The blocks' part of Farkas's test, for these weights w of the rows.</summary>
internal readonly struct SupportPass(Buffer<double> weights, double negligible) : IPass<Support>
{
    public void Visit(BlockBatch batch, Worker worker, ref Support result)
    {
        Slopes slopes = batch.PriceSlopes(weights, negligible, worker.Scratch);
        result.AtPoint += Vectors.Dot(slopes.Gradient, batch.X);
        batch.Barrier?.Relax(slopes, ref result.Bound);
        BoxView box = batch.Box;
        for (int j = 0; j < batch.Length; j++)
        {
            // A fixed variable has no size of its own, and cannot move by the one that it is given.
            double reach = Math.Min(batch.Parts.Sizes[j], box.Upper[j] - box.Lower[j]);
            result.Magnitude += slopes.Magnitudes[j] * Math.Max(Math.Abs(batch.X[j]), reach);
        }

        double rounding = batch.Barrier is { HasOneScale: true } ? ProofTolerance.Conic : ProofTolerance.Polyhedral;
        result.DroppedEffect += batch.DropSmallSlopes(slopes, Operand.Zero, rounding).SecondSum;
        batch.AddBoxDescent(exact: null, slopes.Gradient, ref result.Bound);
    }
}

/// <summary>A direction that may be a ray.</summary>
internal struct RayCandidate : IPartialResult<RayCandidate>
{
    public RaySlope Objective;

    /// <summary>The furthest that a variable has run towards an infinite bound, in multiples of its scale.</summary>
    public double Furthest;

    public void Add(in RayCandidate other)
    {
        Objective.Add(other.Objective);
        Furthest = Math.Max(Furthest, other.Furthest);
    }
}

/// <summary>
/// Takes as a direction d the variables of x that have run further than <paramref name="least"/>, and writes it into
/// <paramref name="destination"/> unless that is empty. Loads: Ad and |A||d|.
/// </summary>
internal readonly struct RayPass(double least, Buffer<double> destination) : IPass<RayCandidate>
{
    public void Visit(BlockBatch batch, Worker worker, ref RayCandidate result)
    {
        Buffer<double> ray = worker.Scratch.Gradient(batch.Length);
        double furthest = Kernel.Run(batch.Length, new ProofKernels.ExtractRay(batch.Box, batch.Parts.Scales, least, ray)).Max;
        result.Furthest = Math.Max(result.Furthest, furthest);
        if (batch.Barrier is { HasOneScale: true } && furthest > least)
            batch.X.CopyTo(ray);
        foreach (Term term in batch.Terms)
            term.RestrictRay(ray);
        result.Objective.Error = Math.Max(result.Objective.Error, batch.Barrier?.RayError(ray) ?? 0);
        foreach (Term term in batch.Terms)
            term.AddRaySlope(ray, ref result.Objective);

        batch.AddLoadMagnitudes(ray, worker);
        if (!destination.IsEmpty)
            batch.Layout.Export(ray, destination);
    }
}

/// <summary>How far x is outside its bounds: 0 if all is well, and NaN if it is not finite.</summary>
internal struct BoundViolation : IPartialResult<BoundViolation>
{
    public double Value;

    public void Add(in BoundViolation other) => Value = Math.Max(Value, other.Value);
}

/// <summary>Copies out the multipliers of the polytopes' rows that the last bound or certificate was taken with.</summary>
internal readonly struct PolytopePricesPass(Buffer<double> destination) : IPass<Done>
{
    public void Visit(BlockBatch batch, Worker worker, ref Done result) => batch.Barrier?.ExportPrices(destination);
}

/// <summary>Copies x into the problem's order, and checks it against its bounds.</summary>
internal readonly struct PublishPass(Buffer<double> destination) : IPass<BoundViolation>
{
    public void Visit(BlockBatch batch, Worker worker, ref BoundViolation result)
    {
        Totals<double> totals = Kernel.Run(batch.Length, new BoxStartKernels.Verify(batch.Box));
        result.Value = Math.Max(result.Value, totals.Max + totals.Sum);
        batch.Layout.Export(batch.X, destination);
    }
}
