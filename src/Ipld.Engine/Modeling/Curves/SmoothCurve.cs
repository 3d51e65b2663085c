using System.Diagnostics.CodeAnalysis;

namespace Ipld;

/// <summary>
/// A curve with two derivatives. Derive from it for a cost of your own. Its slope should either be constant or rise without end; a curve
/// that ends in a straight line is better stated as a <see cref="PiecewiseLinear"/>.
/// </summary>
public abstract class SmoothCurve : RowCurve
{
    // A load of this many capacities stands for an infinite one.
    private const double Endless = 1e15;

    // Halving a bracket this often leaves nothing of it, from any start.
    private const int MostSteps = 200;

    /// <summary>Makes a curve of your own.</summary>
    [SuppressMessage("ApiDesign", "RS0022", Justification = "Its base classes have no protected members to expose.")]
    protected SmoothCurve()
    {
    }

    /// <summary>Returns φ(load). Several threads may call it at once.</summary>
    /// <param name="row">The row's number, among those that the curve is on.</param>
    /// <param name="load">From 0 up, and below the capacity if the curve <see cref="RowCurve.IsLimited"/>.</param>
    /// <param name="capacity">The row's capacity, which is positive.</param>
    /// <param name="slope">φ′(load).</param>
    /// <param name="curvature">φ″(load).</param>
    public abstract double Evaluate(int row, double load, double capacity, out double slope, out double curvature);

    /// <inheritdoc/>
    public sealed override double Cost(int row, double load, double capacity) =>
        IsLimited && load >= capacity ? double.PositiveInfinity : Evaluate(row, load, capacity, out _, out _);

    internal sealed override double FirstSlope(int row, double capacity)
    {
        double cost = Evaluate(row, 0, capacity, out double slope, out _);
        return cost == 0 && slope >= 0 && double.IsFinite(slope)
            ? slope
            : throw new InvalidOperationException(FormattableString.Invariant(
                $"With no load, row {row} has the cost {cost} and the slope {slope}. They must be 0, and finite and not negative."));
    }

    internal override bool IsStraight(int row, double capacity) => MostRise(row, capacity) == 0;

    internal override double ConjugateAbove(int row, double rise, double capacity)
    {
        if (rise > MostRise(row, capacity))
            return double.PositiveInfinity;
        double load = LoadAt(row, rise, capacity);
        return Math.Max(0, ((rise + FirstSlope(row, capacity)) * load) - Evaluate(row, load, capacity, out _, out _));
    }

    /// <summary>By how much the slope can exceed the first one.</summary>
    internal virtual double MostRise(int row, double capacity)
    {
        if (IsLimited)
            return double.PositiveInfinity;
        Evaluate(row, Endless * capacity, capacity, out double slope, out _);
        return double.IsNaN(slope) ? double.PositiveInfinity : slope - FirstSlope(row, capacity);
    }

    /// <summary>The load at which the slope exceeds the first one by a positive rise. By default Newton's method finds it.</summary>
    internal virtual double LoadAt(int row, double rise, double capacity)
    {
        double price = FirstSlope(row, capacity) + rise, low = 0, high = IsLimited ? capacity : Endless * capacity, load = 0.5 * capacity;
        for (int step = 0; step < MostSteps; step++)
        {
            Evaluate(row, load, capacity, out double slope, out double curvature);
            (low, high) = slope < price ? (load, high) : (low, load);
            double next = load + ((price - slope) / curvature), most = Math.Min(high, 4 * load);
            if (Math.Abs(next - load) <= Floats.Rounding * load || high - low <= Floats.Rounding * (low + (Floats.Rounding * capacity)))
                break;

            // On a steep curve Newton's steps only creep down, so every other step halves the bracket unless they have become short.
            bool isTrusted = next > low && next < most && (step % 2 == 0 || Math.Abs(next - load) < 1e-3 * (most - low));
            load = isTrusted ? next : 0.5 * (low + most);
        }

        return load;
    }
}
