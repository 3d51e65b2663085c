using Ipld.Modeling;

namespace Ipld;

/// <summary>
/// The cost whose slope is <c>constant + weight·(load/capacity)^power</c>. If that is a road's travel time, the cost is Beckmann's.
/// </summary>
public sealed class PowerLaw : SmoothCurve
{
    // Below a power of 1 the curvature is infinite at 0. It is taken at no smaller a utilisation than this.
    private const double LeastUtilisation = 1e-12;

    private readonly Parameter _constants, _weights, _powers;

    /// <param name="constants">Not negative.</param>
    /// <param name="weights">Not negative.</param>
    /// <param name="powers">Not negative. At 0 the slope is <c>constant + weight</c> whatever the load.</param>
    public PowerLaw(Values constants, Values weights, Values powers) => (_constants, _weights, _powers) =
        (Accept(constants, Rule.NonNegative), Accept(weights, Rule.NonNegative), Accept(powers, Rule.NonNegative));

    /// <inheritdoc/>
    [MethodImpl(Jit.Hot)]
    public override double Evaluate(int row, double load, double capacity, out double slope, out double curvature)
    {
        (double constant, double weight, double power, double u) = (_constants[row], _weights[row], _powers[row], load / capacity);
        double rise = weight == 0 ? 0 : weight * Raise(u, power);
        slope = constant + rise;
        curvature = power * (u >= LeastUtilisation ? rise / u : weight * Raise(LeastUtilisation, power) / LeastUtilisation) / capacity;
        return load * (constant + (rise / (power + 1)));
    }

    internal override double MostRise(int row, double capacity) => _weights[row] == 0 || _powers[row] == 0 ? 0 : double.PositiveInfinity;

    [MethodImpl(Jit.Hot)]
    internal override double ConjugateAbove(int row, double rise, double capacity) =>
        IsStraight(row, capacity) ? double.PositiveInfinity : rise * LoadAt(row, rise, capacity) * _powers[row] / (_powers[row] + 1);

    [MethodImpl(Jit.Hot)]
    internal override double LoadAt(int row, double rise, double capacity)
    {
        double ratio = rise / _weights[row];
        return capacity * Math.Min(_powers[row] == 4 ? Math.Sqrt(Math.Sqrt(ratio)) : Math.Pow(ratio, 1 / _powers[row]), Floats.Huge);
    }

    /// <summary>Nearly all roads have the power 4.</summary>
    [MethodImpl(Jit.Inline)]
    private static double Raise(double u, double power) => power == 4 ? u * u * (u * u) : Math.Pow(u, power);
}
