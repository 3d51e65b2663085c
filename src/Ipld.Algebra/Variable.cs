using static System.FormattableString;

namespace Ipld.Algebra;

/// <summary>A number that the solver chooses. Reading its <see cref="Expression.Value"/> allocates nothing.</summary>
public sealed class Variable : Expression
{
    private readonly string _stem;
    private readonly int _index;

    /// <param name="scope">The model or block that it is added to.</param>
    /// <param name="stem">Its name, or that of its array.</param>
    /// <param name="index">Its place in that array, or −1.</param>
    /// <param name="lower">Its lower bound, if it has one.</param>
    /// <param name="upper">Its upper bound, if it has one.</param>
    internal Variable(ModelScope scope, string stem, int index, Expression? lower, Expression? upper)
        : base(depth: 0, isConstant: false) => (Scope, _stem, _index, Lower, Upper) = (scope, stem, index, lower, upper);

    /// <summary>Its name, such as <c>rate[3]</c>; or <c>car.power[3]</c> in a block.</summary>
    public string Name => Scope.Qualify(_index < 0 ? _stem : Invariant($"{_stem}[{_index}]"));

    internal ModelScope Scope { get; }

    internal Expression? Lower { get; private set; }

    internal Expression? Upper { get; private set; }

    /// <summary>Its column in the <see cref="StandardForm"/> that was last made of it.</summary>
    internal int Column { get; set; }

    /// <summary>Where it is in the last solution, or −1.</summary>
    internal int Place { get; set; } = -1;

    /// <summary>Replaces its bounds. To change them between solves without a new set-up, make them parameters.</summary>
    /// <param name="lower">Numbers and parameters, or null for none.</param>
    /// <param name="upper">The same.</param>
    public void SetBounds(Expression? lower, Expression? upper)
    {
        CheckBounds(Name, lower, upper);
        (Lower, Upper) = (lower, upper);
        Scope.NoteEdit();
    }

    /// <inheritdoc cref="Name"/>
    public override string ToString() => Name;

    internal static void CheckBounds(string name, Expression? lower, Expression? upper)
    {
        double least = lower is not null && RequireConstant(lower) is Number ? lower.Value : double.MinValue;
        double most = upper is not null && RequireConstant(upper) is Number ? upper.Value : double.MaxValue;
        if (least > most || double.IsPositiveInfinity(least) || double.IsNegativeInfinity(most))
            throw new ArgumentException(
                $"No number is within the bounds of {name}: lower is {lower}, and upper is {upper}.", nameof(lower));
    }

    private protected override double Evaluate() =>
        Scope.IsRemoved ? 0 : Place >= 0 && Scope.Root.Solution is { HasPoint: true } solution ? solution.X[Place] : double.NaN;
}
