using Ipld.Modeling;

namespace Ipld;

/// <summary>The user's own set, given by a self-concordant barrier.</summary>
public sealed class CustomSet : ConvexSet
{
    /// <param name="barrier">Standard self-concordant, with a positive definite Hessian, and finite exactly inside the set.</param>
    /// <param name="parameter">The barrier's parameter ν, which is at least 1. The dual bound relies on it.</param>
    /// <param name="interiorPoint">Any point strictly inside the set.</param>
    public CustomSet(ISmoothFunction barrier, double parameter, ReadOnlySpan<double> interiorPoint)
    {
        ArgumentNullException.ThrowIfNull(barrier);
        new Rule(1, double.MaxValue, "finite and at least 1").Check(parameter, nameof(parameter));
        Rule.Finite.Check(interiorPoint, nameof(interiorPoint));
        int size = interiorPoint.Length;
        if (!double.IsFinite(barrier.Evaluate(interiorPoint, new double[size], new double[size * size])))
            throw new ArgumentException("The barrier is not finite at the interior point.", nameof(interiorPoint));

        Barrier = barrier;
        BarrierParameter = parameter;
        InteriorPoint = interiorPoint.ToArray();
    }

    internal ISmoothFunction Barrier { get; }

    internal double BarrierParameter { get; }

    internal double[] InteriorPoint { get; }

    internal override Box Bounds { get; } = Box.Everywhere();

    internal override bool IsDense => true;

    internal override string? FindMisfit(int size) => InteriorPoint.Length == size ? null : $"its CustomSet has {InteriorPoint.Length}";
}
