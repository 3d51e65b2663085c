namespace Ipld;

/// <summary>The set <c>x₀ ≥ ‖(x₁, x₂, …)‖₂</c>, for a block of any size.</summary>
public sealed class SecondOrderCone : ConvexSet
{
    internal override Box Bounds { get; } = Box.Everywhere();

    internal override bool IsDense => true;

    internal override bool IsCone => true;
}

/// <summary>
/// The positive semidefinite matrices of one order. The block's variables are the upper triangle, column after column, with each
/// entry off the diagonal multiplied by √2. The dot product of two such vectors is the inner product of their matrices.
/// </summary>
public sealed class SemidefiniteCone : ConvexSet
{
    // The whole matrix must fit in one array.
    private const int LargestOrder = 30_000;

    /// <param name="order">The number of rows of the matrix.</param>
    public SemidefiniteCone(int order)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(order);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(order, LargestOrder);
        Order = order;
    }

    /// <summary>The number of rows of the matrix.</summary>
    public int Order { get; }

    /// <summary>The number of variables of its block.</summary>
    public int Size => Position(0, Order);

    internal override Box Bounds { get; } = Box.Everywhere();

    internal override bool IsDense => true;

    internal override bool IsCone => true;

    /// <summary>The variable that holds an entry and its mirror image, with rows and columns counted from 0.</summary>
    public static int Position(int row, int column)
    {
        (int least, int most) = (Math.Min(row, column), Math.Max(row, column));
        ArgumentOutOfRangeException.ThrowIfNegative(least, nameof(row));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(most, LargestOrder, nameof(column));
        return (most * (most + 1) / 2) + least;
    }

    internal override string? FindMisfit(int size) => size == Size ? null : $"its SemidefiniteCone of order {Order} has {Size}";
}
