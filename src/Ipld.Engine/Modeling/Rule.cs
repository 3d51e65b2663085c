using static System.FormattableString;

namespace Ipld.Modeling;

/// <summary>The interval that a kind of number must lie in. NaN lies in none.</summary>
internal sealed record Rule(double Least, double Most, string Demand)
{
    public static Rule Finite { get; } = new(double.MinValue, double.MaxValue, "a finite number");

    public static Rule NonNegative { get; } = new(0, double.MaxValue, "finite and not negative");

    public static Rule Positive { get; } = new(double.Epsilon, double.MaxValue, "finite and positive");

    public static Rule Lower { get; } = new(double.NegativeInfinity, double.MaxValue, "a number below +infinity");

    public static Rule Upper { get; } = new(double.MinValue, double.PositiveInfinity, "a number above -infinity");

    public static Rule UpperOfNonNegative { get; } = new(0, double.PositiveInfinity, "at least 0, where the objective is defined");

    /// <exception cref="ArgumentException">A number is outside the interval. The message names it.</exception>
    public void Check(Values values, string name)
    {
        if (!values.IsList)
        {
            if (!Admits(values.Single))
                throw new ArgumentException(Invariant($"{name} is {values.Single}, but must be {Demand}."), name);
            return;
        }

        // Min and Max return NaN if there is one.
        if (values.Items.IsEmpty || (Admits(TensorPrimitives.Min(values.Items)) && Admits(TensorPrimitives.Max(values.Items))))
            return;

        int index = 0;
        while (Admits(values[index]))
            index++;
        throw new ArgumentException(Invariant($"{name}[{index}] is {values[index]}, but must be {Demand}."), name);
    }

    /// <summary>Checks two lists of bounds, alone and against each other.</summary>
    public static void CheckBounds(Values lower, Values upper)
    {
        Lower.Check(lower, nameof(lower));
        Upper.Check(upper, nameof(upper));
        if (lower.IsList && upper.IsList && lower.Count != upper.Count)
            throw new ArgumentException($"lower has {lower.Count} numbers, but upper has {upper.Count}.", nameof(upper));

        int count = lower.IsList ? lower.Count : upper.Count;
        for (int i = 0; i < count; i++)
        {
            if (lower[i] > upper[i])
            {
                string message = Invariant($"The bounds at index {i} cross: lower is {lower[i]}, upper is {upper[i]}.");
                throw new ArgumentException(message, nameof(lower));
            }
        }
    }

    private bool Admits(double value) => value >= Least && value <= Most;
}
