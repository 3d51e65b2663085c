namespace Ipld.Blocks.Batches;

/// <summary>How the kernels of <see cref="ISeparableTerm.MostDescent"/> fill their totals.</summary>
internal static class DescentTotals
{
    /// <summary>A minimiser this many times the size of x away is distant: the steps that get there will change the slope.</summary>
    public const double Distant = 100;

    /// <summary>Takes in one variable, along which the Lagrangian has this slope in magnitude, and falls so much in so far.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Add<TV>(ref Totals<TV> totals, TV x, TV scale, TV slope, TV distance, TV fall)
        where TV : struct, ILanes<TV>
    {
        TV size = TV.Max(TV.Abs(x), scale);
        TV estimate = slope * TV.IfLess(scale, double.PositiveInfinity, size, TV.Abs(x));
        totals.Sum += TV.IfLess(TV.Min(Distant * size, Floats.Huge), distance, estimate, fall);
        totals.SecondSum += TV.IfLess(Floats.Huge, distance, double.PositiveInfinity, fall);
        totals.Max = TV.Max(totals.Max, TV.IfLess(Floats.Huge, distance, estimate, 0.0));
    }
}
