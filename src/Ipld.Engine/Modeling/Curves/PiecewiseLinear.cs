using Ipld.Modeling;

namespace Ipld;

/// <summary>The cost <c>capacity·Φ(load/capacity)</c>, for one convex and piecewise linear Φ with Φ(0) = 0.</summary>
public sealed class PiecewiseLinear : RowCurve
{
    private readonly double[] _starts, _slopes;

    /// <param name="starts">The utilisation at which each piece starts. The first is 0, and they rise.</param>
    /// <param name="slopes">The slope of each piece. The first is not negative, and they rise.</param>
    public PiecewiseLinear(IReadOnlyList<double> starts, IReadOnlyList<double> slopes)
    {
        ArgumentNullException.ThrowIfNull(starts);
        ArgumentNullException.ThrowIfNull(slopes);
        (_starts, _slopes) = ([.. starts], [.. slopes]);
        Rule.NonNegative.Check(_starts, nameof(starts));
        Rule.NonNegative.Check(_slopes, nameof(slopes));
        if (starts.Count != slopes.Count)
            throw new ArgumentException($"There are {starts.Count} starts, but {slopes.Count} slopes.", nameof(slopes));
        if (starts is not [0, ..] || !Rises(_starts))
            throw new ArgumentException("The first piece must start at 0, and each other after the one before.", nameof(starts));
        if (!Rises(_slopes))
            throw new ArgumentException("Each slope must be above the one before, so that the curve is convex.", nameof(slopes));
        (Starts, Slopes) = (_starts.AsReadOnly(), _slopes.AsReadOnly());
    }

    /// <summary>Fortz and Thorup's cost of a link: the slopes 1, 3, 10, 70, 500 and 5000, from 0, 1/3, 2/3, 9/10, 1 and 11/10.</summary>
    public static PiecewiseLinear FortzThorup => new([0, 1.0 / 3, 2.0 / 3, 0.9, 1, 1.1], [1, 3, 10, 70, 500, 5000]);

    /// <summary>The utilisation at which each piece starts.</summary>
    public IReadOnlyList<double> Starts { get; }

    /// <summary>The slope of each piece.</summary>
    public IReadOnlyList<double> Slopes { get; }

    /// <inheritdoc/>
    [MethodImpl(Jit.Hot)]
    public override double Cost(int row, double load, double capacity)
    {
        double cost = _slopes[0] * load;
        for (int piece = 1; piece < _starts.Length; piece++)
            cost += (_slopes[piece] - _slopes[piece - 1]) * double.MaxNative(load - (_starts[piece] * capacity), 0);
        return cost;
    }

    internal override double FirstSlope(int row, double capacity) => _slopes[0];

    internal override bool IsStraight(int row, double capacity) => _slopes.Length == 1;

    [MethodImpl(Jit.Hot)]
    internal override double ConjugateAbove(int row, double rise, double capacity)
    {
        double sum = 0;
        for (int piece = 1; piece < _starts.Length; piece++)
            sum += (_starts[piece] - _starts[piece - 1]) * double.MaxNative(rise - (_slopes[piece - 1] - _slopes[0]), 0);
        return rise > _slopes[^1] - _slopes[0] ? double.PositiveInfinity : capacity * sum;
    }

    private static bool Rises(ReadOnlySpan<double> values)
    {
        for (int k = 1; k < values.Length; k++)
        {
            if (values[k] <= values[k - 1])
                return false;
        }

        return true;
    }
}
