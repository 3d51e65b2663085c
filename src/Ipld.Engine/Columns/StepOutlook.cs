using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns;

/// <summary>What a corrector aims each x·z at: <c>Centre·ω − Δx·Δz</c>, for so much of the predictor's steps, cut off at 0.</summary>
internal readonly record struct Correction(double Centre, double Primal, double Dual)
{
    [MethodImpl(Jit.Inline)]
    public double Target(double barrierWeight, double x, double step, double z, double dualStep) =>
        (Centre * barrierWeight) - (double.MaxNative(Primal * step, -x) * double.MaxNative(Dual * dualStep, -z));
}

/// <summary>How far x and z move along a step that was aimed at one t, and the t that this leads to.</summary>
internal readonly record struct Move(double Primal, double Dual, double Aim, double Barrier, ColumnTuning Tuning)
{
    public double Length => Math.Min(Primal, Dual);

    /// <summary>
    /// Moves a pair. If that leaves it outside or badly centred, the one that fell further is put back where the other wants it.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public void Apply(ref double x, double step, ref double z, double dualStep, double barrierWeight)
    {
        double least = Tuning.LeastCentrality * Barrier * barrierWeight;
        double primal = x + (Primal * step), dual = z + (Dual * dualStep);
        if (!(primal * dual >= least && primal > 0))
        {
            if (primal * z < dual * x)
                Restore(ref primal, x, ref dual, z, least);
            else
                Restore(ref dual, z, ref primal, x, least);
        }

        (x, z) = (primal, dual);
    }

    [MethodImpl(Jit.Inline)]
    private void Restore(ref double fallen, double fallenBefore, ref double other, double otherBefore, double product)
    {
        other = double.MaxNative(other, Tuning.Kept * otherBefore);
        fallen = double.MinNative(product / other, double.MaxNative(fallen, fallenBefore));
        other = double.MaxNative(other, product / fallen);
    }
}

/// <summary>
/// Where a Newton direction leads. Among very many pairs a few always reach 0 long before the rest, so there is no ratio test. A step may
/// take pairs past 0, from where they are put back, as long as that costs little beside the gap. This holds the cost at a few lengths.
/// </summary>
internal struct StepOutlook : IPartialResult<StepOutlook>
{
    /// <summary>Σ z·Δx, Σ x·Δz and Σ Δx·Δz.</summary>
    public double OfPrimal, OfDual, OfBoth;

    public Costs PrimalCosts, DualCosts;

    /// <summary>The lengths, from the longest down.</summary>
    public static ReadOnlySpan<double> Lengths => [1, 0.93, 0.8, 0.63, 0.45, 0.3, 0.17, 0.07, 0.02, 0.003];

    /// <summary>The longest steps whose costs are within the allowance.</summary>
    public readonly (double Primal, double Dual) Longest(double allowance) =>
        (Longest(PrimalCosts, allowance), Longest(DualCosts, allowance));

    /// <summary>The cost is convex, so its chords are safe.</summary>
    private static double Longest(in Costs costs, double allowance)
    {
        int rung = 0;
        while (rung < Lengths.Length && !(costs[rung] <= allowance))
            rung++;
        if (rung == 0)
            return 1;
        (double length, double cost) = rung < Lengths.Length ? (Lengths[rung], costs[rung]) : (0, 0);
        return length + ((Lengths[rung - 1] - length) * (allowance - cost) / (costs[rung - 1] - cost));
    }

    /// <summary>Takes in one pair, given what a unit of x and of z below 0 may cost.</summary>
    [MethodImpl(Jit.Inline)]
    public void AddPair(double x, double step, double z, double dualStep, double toll, double volume)
    {
        OfPrimal += z * step;
        OfDual += x * dualStep;
        OfBoth += step * dualStep;
        AddOvershoot(ref PrimalCosts, x, step, toll);
        AddOvershoot(ref DualCosts, z, dualStep, volume);
    }

    [MethodImpl(Jit.Inline)]
    public static void AddOvershoot(ref Costs costs, double value, double step, double costOfUnit)
    {
        for (int rung = 0; rung < Lengths.Length && value + (Lengths[rung] * step) < 0; rung++)
            costs[rung] -= costOfUnit * (value + (Lengths[rung] * step));
    }

    /// <summary>By how much such steps change Σ x·z.</summary>
    public readonly double Change(double primal, double dual) => (primal * OfPrimal) + (dual * OfDual) + (primal * dual * OfBoth);

    public void Add(in StepOutlook other)
    {
        OfPrimal += other.OfPrimal;
        OfDual += other.OfDual;
        OfBoth += other.OfBoth;
        for (int rung = 0; rung < Lengths.Length; rung++)
        {
            PrimalCosts[rung] += other.PrimalCosts[rung];
            DualCosts[rung] += other.DualCosts[rung];
        }
    }

    [InlineArray(10)]
    internal struct Costs
    {
        private double _first;
    }
}
