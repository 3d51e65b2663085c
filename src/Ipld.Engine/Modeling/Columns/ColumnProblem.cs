using System.Runtime.InteropServices;
using Ipld.Execution;
using Ipld.Modeling;
using static System.FormattableString;

namespace Ipld;

/// <summary>
/// A problem in Dantzig and Wolfe's form: each group splits a total among its columns, and the columns load rows that have capacities.
/// It minimises <c>Σ cost·rate − Σ weight·U(total)</c>, or the rows' largest utilisation. A pricer may add columns during the solve.
/// Groups and rows are numbered from 0.
/// </summary>
public sealed class ColumnProblem
{
    private readonly double[] _capacities;
    private readonly List<GroupTerms> _groups = [];
    private readonly List<int> _firstColumns = [], _starts = [0], _rows = [];
    private readonly List<double> _costs = [];

    // Empty for as long as every entry is 1.
    private readonly List<double> _entries = [];

    private UpdateGuard _guard;

    /// <param name="capacities">The most load of each row. A row with none is closed, and the columns that load it get no rate.</param>
    /// <param name="ranks">The processes that share the groups. Each gives all of the rows, and only its own groups.</param>
    public ColumnProblem(ReadOnlySpan<double> capacities, Ranks? ranks = null)
    {
        Rule.NonNegative.Check(capacities, nameof(capacities));
        _capacities = capacities.ToArray();
        Ranks = ranks ?? Ranks.Alone;
    }

    /// <summary>The processes that share the groups.</summary>
    public Ranks Ranks { get; }

    /// <summary>The number of rows.</summary>
    public int Rows => _capacities.Length;

    /// <summary>The number of groups that have been added.</summary>
    public int Groups => _groups.Count;

    /// <summary>The number of columns that have been added.</summary>
    public int Columns => _costs.Count;

    /// <summary>
    /// Whether to minimise the largest <c>load / capacity</c>, which may exceed 1. Each total is then its least, and costs and weights
    /// play no part.
    /// </summary>
    public bool MinimizesUtilisation { get; init; }

    /// <summary>α in the utility <c>U(r) = r^(1−α)/(1−α)</c>, or <c>ln(r)</c> at 1. By default 0, so that U is the total itself.</summary>
    public double Fairness
    {
        get;
        init => field = value >= 0 && double.IsFinite(value) ? value : throw SolverOptions.Refuse(value, "must be finite and not negative");
    }

    /// <summary>Makes a pricer for one of a solver's threads. By default the columns that have been added are all there are.</summary>
    public Func<IColumnPricer>? Pricer { get; init; }

    /// <summary>A length for each row. Among equally good points, short columns are preferred. By default each is 1.</summary>
    public IReadOnlyList<double>? Lengths
    {
        get;
        init
        {
            double[]? lengths = value?.ToArray();
            ArgumentOutOfRangeException.ThrowIfNotEqual(lengths?.Length ?? Rows, Rows, nameof(Lengths));
            Rule.NonNegative.Check(lengths.AsSpan(), nameof(Lengths));
            field = lengths;
        }
    }

    internal ReadOnlySpan<double> Capacities => _capacities;

    /// <summary>Whether the columns' costs count.</summary>
    internal bool HasCosts => !MinimizesUtilisation;

    /// <summary>Adds a group, and returns its number. One that has no open column, or whose total must be 0, has no utility.</summary>
    /// <param name="least">The least that its columns' rates may add up to.</param>
    /// <param name="most">The most, which is finite.</param>
    /// <param name="weight">The weight of its total's utility.</param>
    public int AddGroup(double least, double most, double weight = 0)
    {
        CheckTotal(least, most);
        Rule.NonNegative.Check(weight, nameof(weight));
        _groups.Add(new(least, most, weight));
        _firstColumns.Add(Columns);
        return Groups - 1;
    }

    /// <summary>Adds a column to the last group.</summary>
    /// <param name="cost">What a unit of its rate costs. It is not negative.</param>
    /// <param name="rows">
    /// The rows that it loads. Columns that start with the same rows are stored together, so list a path in order.
    /// </param>
    /// <param name="entries">The positive load that a unit of its rate puts on each. By default 1.</param>
    public void AddColumn(double cost, ReadOnlySpan<int> rows, ReadOnlySpan<double> entries = default)
    {
        if (Groups == 0)
            throw new InvalidOperationException("A column belongs to the last group, and none has been added.");
        CheckColumn(cost, rows, entries, Rows);
        if (!entries.IsEmpty || _entries.Count > 0)
        {
            _entries.AddRange(Enumerable.Repeat(1.0, _rows.Count + rows.Length - entries.Length - _entries.Count));
            _entries.AddRange(entries);
        }

        _rows.AddRange(rows);
        _starts.Add(_rows.Count);
        _costs.Add(cost);
    }

    /// <summary>Changes the capacities, for the solves that begin afterwards.</summary>
    public void UpdateCapacities(ReadOnlySpan<double> capacities)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(capacities.Length, Rows, nameof(capacities));
        Rule.NonNegative.Check(capacities, nameof(capacities));
        _guard.BeginUpdate();
        capacities.CopyTo(_capacities);
        _guard.EndUpdate();
    }

    /// <summary>Changes the limits of a group's total, for the solves that begin afterwards.</summary>
    public void UpdateTotal(int group, double least, double most)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)group, (uint)Groups, nameof(group));
        CheckTotal(least, most);
        _guard.BeginUpdate();
        _groups[group] = _groups[group] with { Least = least, Most = most };
        _guard.EndUpdate();
    }

    [MethodImpl(Jit.Hot)]
    internal static void CheckColumn(double cost, ReadOnlySpan<int> rows, ReadOnlySpan<double> entries, int rowCount)
    {
        if (!(cost >= 0 && double.IsFinite(cost)))
            Rule.NonNegative.Check(cost, nameof(cost));
        foreach (int row in rows)
        {
            if ((uint)row >= (uint)rowCount)
                throw new ArgumentException($"The column loads row {row}, but there are {rowCount} rows.", nameof(rows));
        }

        if (entries.IsEmpty)
            return;
        if (entries.Length != rows.Length)
            throw new ArgumentException($"The column has {rows.Length} rows, but {entries.Length} entries.", nameof(entries));
        Rule.Positive.Check(entries, nameof(entries));
    }

    /// <summary>A solve copies the capacities and the totals' limits as it begins. Updates wait until <see cref="EndRead"/>.</summary>
    internal void BeginRead() => _guard.BeginRead();

    internal void EndRead() => _guard.EndRead();

    /// <summary>A group's limits and weight, as the objective has them.</summary>
    internal GroupTerms TermsOf(int group) => MinimizesUtilisation ? new(_groups[group].Least, _groups[group].Least, 0) : _groups[group];

    internal Range ColumnsOf(int group) => _firstColumns[group]..(group + 1 < Groups ? _firstColumns[group + 1] : Columns);

    internal double CostOf(int column) => _costs[column];

    internal ReadOnlySpan<int> RowsOf(int column) => CollectionsMarshal.AsSpan(_rows)[_starts[column].._starts[column + 1]];

    internal ReadOnlySpan<double> EntriesOf(int column) =>
        _entries.Count == 0 ? default : CollectionsMarshal.AsSpan(_entries)[_starts[column].._starts[column + 1]];

    private static void CheckTotal(double least, double most)
    {
        if (!(least >= 0 && most >= least && double.IsFinite(most)))
            throw new ArgumentException(Invariant($"The total is from {least} to {most}, but must be finite and rise from 0."));
    }
}

/// <summary>What the user states of a group.</summary>
internal readonly record struct GroupTerms(double Least, double Most, double Weight);
