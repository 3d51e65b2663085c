using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ipld.Algebra;

/// <summary>The functions that are not sums or products. Each has the name by which it is printed.</summary>
internal enum Function
{
    Square,
    Abs,
    Max,
    Min,
    Norm,
    Softplus,
    Log,
    EntropyOf,
    Utility,
    Congestion,
    Reciprocal,
}

/// <summary>A function of some arguments.</summary>
internal sealed class Call(Function function, Expression[] arguments)
    : Expression(arguments.Max(argument => Operand(argument).Depth) + 1, Array.TrueForAll(arguments, argument => argument.IsConstant))
{
    public Function Function => function;

    public Expression[] Arguments { get; } = arguments;

    /// <summary>The α of a utility.</summary>
    public double Alpha { get; init; }

    /// <summary>The curve of a congestion, whose arguments are the load and the capacity.</summary>
    public RowCurve? Curve { get; init; }

    /// <summary>1 if it is convex, and −1 if it is concave.</summary>
    public int Curvature => function is Function.Min or Function.Log or Function.EntropyOf or Function.Utility ? -1 : 1;

    /// <summary>Whether it is convex and never negative, so that its square is convex too.</summary>
    public bool IsMagnitude => function is Function.Abs or Function.Norm
        || (function is Function.Max && Array.Exists(Arguments, argument => argument is Number { Value: >= 0 }));

    public double At(double[] values) => function switch
    {
        Function.Square => values[0] * values[0],
        Function.Abs => Math.Abs(values[0]),
        Function.Max => TensorPrimitives.Max<double>(values),
        Function.Min => TensorPrimitives.Min<double>(values),
        Function.Norm => TensorPrimitives.Norm<double>(values),
        Function.Softplus => Math.Max(values[0], 0) + Math.Log(1 + Math.Exp(-Math.Abs(values[0]))),
        Function.Log => Math.Log(values[0]),
        Function.EntropyOf => values[0] == 0 ? 0 : -values[0] * Math.Log(values[0]),
        Function.Utility => Math.Pow(values[0], 1 - Alpha) / (1 - Alpha),
        Function.Congestion => Curve!.Cost(0, Math.Max(0, values[0]), values[1]),
        _ => 1 / values[0],
    };

    private protected override double Evaluate()
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return At(Array.ConvertAll(Arguments, argument => argument.Value));
    }
}
