using System.Runtime.CompilerServices;

namespace Ipld.Algebra;

internal sealed class Number(double number) : Expression(depth: 0, isConstant: true)
{
    private readonly double _number = double.IsNaN(number) ? throw new ArgumentException("A number in an expression is NaN.") : number;

    private protected override double Evaluate() => _number;
}

internal sealed class Multiple(double weight, Expression operand) : Expression(operand.Depth + 1, operand.IsConstant)
{
    public double Weight => weight;

    public Expression Of { get; } = operand;
}

/// <summary>A weighted sum of two operands.</summary>
internal sealed class Pair(double leftWeight, Expression left, double rightWeight, Expression right)
    : Expression(Math.Max(left.Depth, right.Depth) + 1, left.IsConstant && right.IsConstant)
{
    public (double Weight, Expression Of) Left { get; } = (leftWeight, left);

    public (double Weight, Expression Of) Right { get; } = (rightWeight, right);
}

/// <summary>A weighted sum of any number of operands.</summary>
internal sealed class Combination : Expression
{
    private Combination((double Weight, Expression Of)[] items, int depth, bool isConstant)
        : base(depth, isConstant) => Items = items;

    public (double Weight, Expression Of)[] Items { get; }

    /// <summary>It keeps the array. Multiples are opened, so that a long sum holds no object for each of its terms.</summary>
    public static Combination Of((double Weight, Expression Of)[] items)
    {
        (int depth, bool isConstant) = (0, true);
        foreach (ref (double Weight, Expression Of) item in items.AsSpan())
        {
            if (item.Of is Multiple multiple)
                item = (item.Weight * multiple.Weight, multiple.Of);
            item = (Finite(item.Weight), Operand(item.Of, "terms"));
            (depth, isConstant) = (Math.Max(depth, item.Of.Depth), isConstant && item.Of.IsConstant);
        }

        return new(items, depth + 1, isConstant);
    }
}

internal sealed class Product(Expression left, Expression right)
    : Expression(Math.Max(left.Depth, right.Depth) + 1, left.IsConstant && right.IsConstant)
{
    public Expression Left { get; } = left;

    public Expression Right { get; } = right;

    private protected override double Evaluate()
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return Left.Value * Right.Value;
    }
}
