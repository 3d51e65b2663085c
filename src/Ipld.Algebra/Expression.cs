using System.Runtime.CompilerServices;
using static System.FormattableString;

namespace Ipld.Algebra;

/// <summary>
/// A formula in variables, parameters and numbers. It does not change, so it may be used in any number of places. Each operator takes
/// constant time, however long its operands are. <see cref="Functions"/> has the sums and the convex functions.
/// </summary>
public abstract class Expression
{
    private byte _uses;

    private protected Expression(int depth, bool isConstant) => (Depth, IsConstant) = (depth, isConstant);

    /// <summary>Its value at the last solution and the parameters' present values. It is NaN if a variable has no value yet.</summary>
    public double Value => Evaluate();

    /// <summary>It is greater than that of every operand.</summary>
    internal int Depth { get; }

    /// <summary>Whether it has no variable.</summary>
    internal bool IsConstant { get; }

    /// <summary>Whether it has been an operand more than once.</summary>
    internal bool IsShared => _uses > 1;

    /// <summary>A number. Only a bound or a limit may be infinite.</summary>
    public static implicit operator Expression(double number) => new Number(number);

    /// <summary>The sum.</summary>
    public static Expression operator +(Expression left, Expression right) => new Pair(1, Operand(left), 1, Operand(right));

    /// <summary>The difference.</summary>
    public static Expression operator -(Expression left, Expression right) => new Pair(1, Operand(left), -1, Operand(right));

    /// <summary>The negative.</summary>
    public static Expression operator -(Expression operand) => -1 * operand;

    /// <summary>A multiple.</summary>
    public static Expression operator *(double left, Expression right) => new Multiple(Finite(left), Operand(right));

    /// <summary>A multiple.</summary>
    public static Expression operator *(Expression left, double right) => right * left;

    /// <summary>The product. If both sides have variables, both must be affine, and the sum of all such products must be convex.</summary>
    public static Expression operator *(Expression left, Expression right) => (left, right) switch
    {
        (Number number, _) => number.Value * right,
        (_, Number number) => number.Value * left,
        _ => ReferenceEquals(left, right) ? Functions.Square(left) : new Product(Operand(left), Operand(right)),
    };

    /// <summary>A fraction.</summary>
    public static Expression operator /(Expression left, double right) => 1 / right * left;

    /// <summary>A fraction, whose denominator has no variable.</summary>
    public static Expression operator /(Expression left, Expression right) =>
        left * new Call(Function.Reciprocal, [RequireConstant(right)]);

    /// <summary>The constraint that a convex expression is at most a concave one.</summary>
    public static Relation operator <=(Expression left, Expression right) => new(Operand(left), lower: null, Operand(right));

    /// <summary>The constraint that a concave expression is at least a convex one.</summary>
    public static Relation operator >=(Expression left, Expression right) => new(Operand(left), Operand(right), upper: null);

    /// <summary>The constraint that two affine expressions are equal. To test for null, write <c>is null</c>.</summary>
    public static Relation operator ==(Expression left, Expression right) => new(Operand(left), Operand(right), right);

    /// <summary>C# demands this operator beside <c>==</c>.</summary>
    [Obsolete("A constraint with != is not convex. To test for null, write 'is not null'.", error: true)]
    public static Relation operator !=(Expression left, Expression right) =>
        throw new NotSupportedException($"{left} != {right} is not convex.");

    /// <summary>The constraint that this affine expression lies between two limits, which have no variable.</summary>
    public Relation Between(Expression lower, Expression upper) => new(this, RequireConstant(lower), RequireConstant(upper));

    /// <summary>Whether it is the very same object.</summary>
    public sealed override bool Equals(object? obj) => ReferenceEquals(this, obj);

    /// <inheritdoc/>
    public sealed override int GetHashCode() => RuntimeHelpers.GetHashCode(this);

    /// <summary>The formula, with its sums multiplied out.</summary>
    public override string ToString() => Printer.Print(this);

    /// <summary>Checks an operand, and counts its use.</summary>
    internal static Expression Operand(Expression operand, [CallerArgumentExpression(nameof(operand))] string name = "")
    {
        ArgumentNullException.ThrowIfNull(operand, name);
        if (operand._uses < 2)
            operand._uses++;
        return operand;
    }

    internal static Expression RequireConstant(Expression operand, [CallerArgumentExpression(nameof(operand))] string name = "") =>
        Operand(operand, name).IsConstant
            ? operand
            : throw new ArgumentException(
                $"Only numbers and parameters may stand here, but {Printer.Brief(operand)} has a variable.", name);

    internal static double Finite(double number) =>
        double.IsFinite(number)
            ? number
            : throw new ArgumentException(Invariant($"A coefficient or parameter is {number}, but must be finite."));

    private protected virtual double Evaluate() => new Flattener().Flatten(this).Select(term => term.Value).Sum();
}
