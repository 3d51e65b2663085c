namespace Ipld.Algebra;

/// <summary>Sums, and the convex and concave functions. Import them with <c>using static Ipld.Algebra.Functions;</c>.</summary>
public static class Functions
{
    /// <summary>The sum of the terms, or 0 if there are none.</summary>
    public static Expression Sum(IEnumerable<Expression> terms) => Combination.Of([.. terms.Select(term => (1.0, term))]);

    /// <summary>The sum of the terms for the indices from 0 to <paramref name="count"/> − 1.</summary>
    public static Expression Sum(int count, Func<int, Expression> term)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        ArgumentNullException.ThrowIfNull(term);
        (double, Expression)[] items = new (double, Expression)[count];
        for (int index = 0; index < count; index++)
        {
            Expression item = term(index);
            items[index] = item is Multiple multiple ? (multiple.Weight, multiple.Of) : (1, item);
        }

        return Combination.Of(items);
    }

    /// <summary>The sum of a term for each item.</summary>
    public static Expression Sum<T>(this IEnumerable<T> items, Func<T, Expression> term) => Sum(items.Select(term));

    /// <summary>The sum of each weight times its term.</summary>
    public static Expression Dot(ReadOnlySpan<double> weights, IReadOnlyList<Expression> terms)
    {
        ArgumentNullException.ThrowIfNull(terms);
        if (weights.Length != terms.Count)
            throw new ArgumentException($"There are {weights.Length} weights for {terms.Count} terms.", nameof(terms));
        (double, Expression)[] items = new (double, Expression)[weights.Length];
        for (int index = 0; index < items.Length; index++)
            items[index] = (weights[index], terms[index]);
        return Combination.Of(items);
    }

    /// <summary>x², which is convex. x is affine, or is an absolute value, a norm, or a maximum with 0.</summary>
    public static Expression Square(Expression x) => new Call(Function.Square, [x]);

    /// <summary>The sum of the terms' squares.</summary>
    public static Expression SumSquares(params IEnumerable<Expression> terms) => terms.Sum(Square);

    /// <summary>|x|, which is convex. x is affine.</summary>
    public static Expression Abs(Expression x) => new Call(Function.Abs, [x]);

    /// <summary>The greatest of some convex terms, which is convex.</summary>
    public static Expression Max(params IEnumerable<Expression> terms) => new Call(Function.Max, Some(terms));

    /// <summary>The least of some concave terms, which is concave.</summary>
    public static Expression Min(params IEnumerable<Expression> terms) => new Call(Function.Min, Some(terms));

    /// <summary>The Euclidean norm, which is convex. Each term is what <see cref="Square"/> takes.</summary>
    public static Expression Norm(params IEnumerable<Expression> terms) => new Call(Function.Norm, Some(terms));

    /// <summary>The natural logarithm of a concave x, which is concave and keeps x positive. It is for objectives.</summary>
    public static Expression Log(Expression x) => new Call(Function.Log, [x]);

    /// <summary>ln(1 + exp(x)) of a convex x, which is convex: the loss of logistic regression. It is for objectives.</summary>
    public static Expression Softplus(Expression x) => new Call(Function.Softplus, [x]);

    /// <summary>−x·ln x of an affine x, which is concave and keeps x ≥ 0. It is for objectives.</summary>
    public static Expression EntropyOf(Expression x) => new Call(Function.EntropyOf, [x]);

    /// <summary>The α-fair utility x^(1−α)/(1−α), or ln x at α = 1. It is concave, keeps a concave x ≥ 0, and is for objectives.</summary>
    public static Expression Utility(Expression x, double alpha)
    {
        if (!(alpha >= 0 && double.IsFinite(alpha)))
            throw new ArgumentOutOfRangeException(nameof(alpha), alpha, "It must be finite and not negative.");
        return alpha == 1 ? Log(x) : new Call(Function.Utility, [x]) { Alpha = alpha };
    }

    /// <summary>What a convex load costs under a <see cref="CurveCost"/>. It is convex, and is for objectives.</summary>
    /// <param name="curve">A curve with the same numbers for every row.</param>
    /// <param name="load">The load. A negative one costs nothing.</param>
    /// <param name="capacity">Numbers and parameters, whose value is positive.</param>
    public static Expression Congestion(RowCurve curve, Expression load, Expression capacity)
    {
        ArgumentNullException.ThrowIfNull(curve);
        return new Call(Function.Congestion, [load, Expression.RequireConstant(capacity)]) { Curve = curve };
    }

    private static Expression[] Some(IEnumerable<Expression> terms) =>
        terms.ToArray() is [_, ..] some ? some : throw new ArgumentException("There must be at least one term.", nameof(terms));
}
