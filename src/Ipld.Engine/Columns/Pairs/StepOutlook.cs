using Ipld.Execution;

namespace Ipld.Columns.Pairs;

/// <summary>
/// What a step along a Newton direction would do. Among very many pairs a few always reach 0 long before the rest, so bold steps have no
/// ratio test. They let variables pass 0, and <see cref="Move"/> then makes those positive again. That repair spoils the equations. Its
/// cost, the overshoot, is the sum of each variable's distance below 0 times what a unit of it may cost. This holds the overshoot at
/// ten lengths, and the sums from which Σ x·z follows at any length.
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

    /// <summary>The overshoot is convex in the length, so interpolating between two lengths overestimates it.</summary>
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

    /// <summary>Takes in one pair. A unit of x below 0 costs the charge, and a unit of z below 0 costs the most rate.</summary>
    [MethodImpl(Jit.Inline)]
    public void AddPair(double x, double step, double z, double dualStep, double charge, double mostRate)
    {
        OfPrimal += z * step;
        OfDual += x * dualStep;
        OfBoth += step * dualStep;
        AddOvershoot(ref PrimalCosts, x, step, charge);
        AddOvershoot(ref DualCosts, z, dualStep, mostRate);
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
