using static System.FormattableString;

namespace Ipld.Algebra;

/// <summary>
/// A number that may change between solves. A solver takes up a new cost, weight, target, bound or limit in place. If it multiplies a
/// variable in a constraint or inside a function, each change costs a new set-up.
/// </summary>
public sealed class Parameter : Expression
{
    /// <param name="name">The name by which it is printed.</param>
    /// <param name="value">Finite.</param>
    public Parameter(string name, double value = 0)
        : base(depth: 0, isConstant: true)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        (Name, Value) = (name, value);
    }

    /// <summary>The name by which it is printed.</summary>
    public string Name { get; }

    /// <summary>Its value, which is finite. A solve reads it as it begins.</summary>
    public new double Value { get; set => field = Finite(value); }

    /// <summary>One parameter for each value, named <c>name[0]</c> and so on.</summary>
    public static Parameter[] Array(string name, IEnumerable<double> values) =>
        [.. values.Select((value, index) => new Parameter(Invariant($"{name}[{index}]"), value))];

    /// <inheritdoc cref="Name"/>
    public override string ToString() => Name;

    private protected override double Evaluate() => Value;
}
