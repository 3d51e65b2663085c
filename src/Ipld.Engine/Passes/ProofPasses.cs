using Ipld.Blocks;
using Ipld.Execution;

namespace Ipld.Passes;

/// <summary>The relative change of the data that a proof of infeasibility or unboundedness may call for.</summary>
internal static class ProofTolerance
{
    public const double Polyhedral = 1e-12;

    /// <summary>A cone's certificate cannot be cleaned of small entries, and so is only as good as the iterates get.</summary>
    public const double Conic = 1e-9;
}

/// <summary>The least that <c>wᵀAx</c> can be in the sets, which is <see cref="AtPoint"/> less the bound's descent.</summary>
internal struct Support : IPartialResult<Support>
{
    /// <summary>wᵀAx at the present point.</summary>
    public double AtPoint;

    /// <summary>Its residual is the largest slope that no bound stops and that is too large to be rounding.</summary>
    public DualBoundTerms Bound;

    /// <summary>What the slopes that were dropped as rounding could do over the size of x.</summary>
    public double DroppedEffect;

    public void Add(in Support other)
    {
        AtPoint += other.AtPoint;
        Bound.Add(other.Bound);
        DroppedEffect += other.DroppedEffect;
    }
}

/// <summary>The blocks' part of Farkas's test, for these weights w of the rows.</summary>
internal readonly struct SupportPass(Buffer<double> weights) : IPass<Support>
{
    // Only slopes towards an infinite bound are dropped, and this many times the size of x stands for one.
    private const double InfinitelyFar = 1e100;

    public void Visit(BlockBatch batch, Worker worker, ref Support result)
    {
        Buffer<double> gradient = worker.Scratch.Gradient(batch.Length);
        batch.Coupling.MultiplyTransposed(weights, gradient);
        result.AtPoint += Vectors.Dot(gradient, batch.X);
        batch.Barrier?.Relax(gradient, ref result.Bound);

        double rounding = batch.Barrier is { HasOneScale: true } ? ProofTolerance.Conic : ProofTolerance.Polyhedral;
        ProofKernels.SlopeTolerance tolerance = new(rounding, 0, InfinitelyFar);
        result.DroppedEffect += batch.DropSmallSlopes(weights, Operand.Zero, Operand.Zero, tolerance, gradient, worker.Scratch).SecondSum;
        Totals<double> descent = batch.LinearDescent(gradient);
        result.Bound.Descent += descent.Sum;

        // A set's own multipliers add terms of unknown size, so there a residual is only held against the proof's margin.
        bool isFatal = descent.Max > 0 && batch.Barrier is not { RelaxesByMultipliers: true };
        result.Bound.Residual = Math.Max(result.Bound.Residual, isFatal ? double.PositiveInfinity : descent.Max);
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
        Buffer<double> ray = worker.Scratch.Gradient(batch.Length), magnitudes = worker.Scratch.Spare(batch.Length);
        double furthest = Kernel.Run(batch.Length, new ProofKernels.ExtractRay(batch.Box, batch.Parts.Scales, least, ray)).Max;
        result.Furthest = Math.Max(result.Furthest, furthest);
        if (batch.Barrier is { HasOneScale: true } && furthest > least)
            batch.X.CopyTo(ray);
        foreach (Term term in batch.Terms)
            term.RestrictRay(ray);
        result.Objective.Error = Math.Max(result.Objective.Error, batch.Barrier?.RayError(ray) ?? 0);
        foreach (Term term in batch.Terms)
            term.AddRaySlope(ray, ref result.Objective);

        TensorPrimitives.Abs(ray.Span, magnitudes.Span);
        batch.ShareScale(magnitudes);
        batch.Coupling.MultiplyWithMagnitudes(ray, magnitudes, worker.Loads, worker.Scratch);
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
