using Ipld.Modeling;

namespace Ipld;

/// <summary>The cost <c>weight·load/(capacity − load)</c>. With a weight of 1 it is the mean number of packets in an M/M/1 queue.</summary>
public sealed class QueueDelay : SmoothCurve
{
    private readonly Parameter _weights;

    /// <summary>With every weight 1.</summary>
    public QueueDelay()
        : this(1)
    {
    }

    /// <param name="weights">Positive.</param>
    public QueueDelay(Values weights) => _weights = Accept(weights, Rule.Positive);

    /// <inheritdoc/>
    public override bool IsLimited => true;

    /// <inheritdoc/>
    [MethodImpl(Jit.Hot)]
    public override double Evaluate(int row, double load, double capacity, out double slope, out double curvature)
    {
        double weight = _weights[row], inverse = 1 / (capacity - load);
        slope = weight * (capacity * inverse) * inverse;
        curvature = 2 * slope * inverse;
        return weight * load * inverse;
    }

    /// <summary><c>weight·(√(price·capacity/weight) − 1)²</c>.</summary>
    [MethodImpl(Jit.Hot)]
    internal override double ConjugateAbove(int row, double rise, double capacity)
    {
        double ratio = LoadOverRoom(row, rise, capacity);
        return _weights[row] * ratio * ratio;
    }

    [MethodImpl(Jit.Hot)]
    internal override double LoadAt(int row, double rise, double capacity)
    {
        double ratio = LoadOverRoom(row, rise, capacity);
        return capacity * Math.Min(ratio / (1 + ratio), 1 - Floats.Rounding);
    }

    /// <summary><c>√(1 + q) − 1</c> with <c>q = rise·capacity/weight</c>, in a form that keeps the digits of a small q.</summary>
    private double LoadOverRoom(int row, double rise, double capacity)
    {
        double q = rise * capacity / _weights[row];
        return q / (1 + Math.Sqrt(1 + q));
    }
}
