namespace Ipld;

/// <summary>Finds the columns that a <see cref="ColumnProblem"/> was not given. One thread uses an instance at a time.</summary>
public interface IColumnPricer
{
    /// <summary>Bounds the price of every column of each of some groups, and adds those that are cheap enough.</summary>
    void Price(ColumnPricing pricing);
}

/// <summary>
/// One call for columns. A column's price is <c>CostWeight·cost + Σ entry·Prices[row]</c>. It is valid only during
/// <see cref="IColumnPricer.Price"/>.
/// </summary>
public abstract class ColumnPricing
{
    private protected ColumnPricing()
    {
    }

    /// <summary>The consecutive groups that are asked about.</summary>
    public abstract Range Groups { get; }

    /// <summary>The price of each row. None is negative, and that of a closed row is infinite.</summary>
    public abstract ReadOnlySpan<double> Prices { get; }

    /// <summary>1, or 0 where costs play no part: under utilisation, and in the search for a proof of infeasibility.</summary>
    public abstract double CostWeight { get; }

    /// <summary>The price below which a column is worth adding to a group. If it is infinite, the group has none and needs one.</summary>
    public abstract double Threshold(int group);

    /// <summary>
    /// Promises that no column that a group lacks has a lower price than this, which is infinite if no such column is open. The
    /// solution's bound rests on these promises, and a group that gets none counts as lacking a free column.
    /// </summary>
    public abstract void Bound(int group, double price);

    /// <summary>Adds a column to a group, as <see cref="ColumnProblem.AddColumn"/> does. One that it already has is ignored.</summary>
    public abstract void Add(int group, double cost, ReadOnlySpan<int> rows, ReadOnlySpan<double> entries = default);
}
