using Ipld.Modeling;

namespace Ipld;

/// <summary>A norm of the distance of a whole group's loads from their targets. Only the FISTA master serves it.</summary>
public abstract class GroupNorm : CouplingTerm
{
    private readonly Parameter _weight, _targets;

    private protected GroupNorm(double weight, Values targets)
    {
        _weight = Accept(weight, Rule.NonNegative);
        _targets = Accept(targets, Rule.Finite);
        Joint = new Shifted(this);
    }

    internal override IProximal Joint { get; }

    /// <summary>Changes the weight.</summary>
    public void UpdateWeight(double weight) => Update(_weight, weight, Rule.NonNegative);

    /// <summary>Changes the targets.</summary>
    public void UpdateTargets(Values targets) => Update(_targets, targets, Rule.Finite);

    internal override double? Target(int row) => _targets[row];

    /// <summary>The prox of <paramref name="amount"/> times the plain norm. Returns the norm of the result.</summary>
    private protected abstract double Shrink(Span<double> point, double amount);

    private sealed class Shifted(GroupNorm norm) : IProximal
    {
        public double Prox(Span<double> point, double scale)
        {
            for (int i = 0; i < point.Length; i++)
                point[i] -= norm._targets[i];
            double value = norm._weight[0] * norm.Shrink(point, scale * norm._weight[0]);
            for (int i = 0; i < point.Length; i++)
                point[i] += norm._targets[i];
            return value;
        }
    }
}

/// <summary>The term <c>weight·‖loads − targets‖₂</c>.</summary>
/// <param name="weight">Not negative.</param>
/// <param name="targets">By default 0.</param>
public sealed class L2Norm(double weight, Values targets = default) : GroupNorm(weight, targets)
{
    private protected override double Shrink(Span<double> point, double amount)
    {
        double norm = TensorPrimitives.Norm<double>(point);
        double shrunk = Math.Max(0, norm - amount);
        Vectors.Scale(point, shrunk == 0 ? 0 : shrunk / norm);
        return shrunk;
    }
}

/// <summary>The term <c>weight·‖loads − targets‖∞</c>.</summary>
/// <param name="weight">Not negative.</param>
/// <param name="targets">By default 0.</param>
public sealed class MaxNorm(double weight, Values targets = default) : GroupNorm(weight, targets)
{
    // Clips at the level that solves Σ max(0, |value| − level) = amount. Newton's method from below finds it in a few passes.
    private protected override double Shrink(Span<double> point, double amount)
    {
        double level = amount == 0 ? Vectors.MaxAbs(point) : 0;
        while (true)
        {
            double sum = 0;
            int count = 0;
            foreach (double value in point)
            {
                if (Math.Abs(value) > level)
                {
                    sum += Math.Abs(value);
                    count++;
                }
            }

            double next = (sum - amount) / count;
            if (count == 0 || !(next > level))
                break;
            level = next;
        }

        foreach (ref double value in point)
            value = Math.CopySign(Math.Min(Math.Abs(value), level), value);
        return level;
    }
}
