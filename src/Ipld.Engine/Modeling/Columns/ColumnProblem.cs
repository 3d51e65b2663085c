using Ipld.Execution;
using Ipld.Modeling;
using static System.FormattableString;

namespace Ipld;

/// <summary>
/// A problem in Dantzig and Wolfe's form: each group splits a total among its columns, and the columns load rows that have capacities.
/// It minimises <c>Σ cost·rate − Σ weight·U(total)</c>, or the rows' largest utilisation. A pricer may add columns during the solve.
/// Groups and rows are numbered from 0. Groups and columns may come and go between solves, and the others keep their numbers and rates.
/// </summary>
public sealed class ColumnProblem
{
    private readonly double[] _capacities;
    private long _updates;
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

    /// <summary>The number of groups that have been added. One that has been removed still counts, and is empty.</summary>
    public int Groups => Given.Count;

    /// <summary>The number of columns that the groups have been given.</summary>
    public int Columns => Given.Columns;

    /// <summary>
    /// Whether to minimise the largest <c>load / capacity</c>, which may exceed 1. Each total is then its least, and costs and weights
    /// play no part.
    /// </summary>
    public bool MinimizesUtilisation { get; init; }

    /// <summary>
    /// What each row's load costs, in place of a hard limit at its capacity. By default there is none. A row with no capacity is still
    /// closed, and a solution's prices are the curve's slopes.
    /// </summary>
    public RowCurve? Curve
    {
        get;
        init => field = value?.FindMisfit(Rows) is { } misfit
            ? throw new ArgumentException($"The problem has {Rows} rows, but {misfit}.", nameof(Curve))
            : value;
    }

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

    /// <summary>
    /// Gives a group's key, by which a saved state finds it among other groups or under another number. Groups with one key must allow
    /// the same generated columns. By default a group is known by its given columns, and its generated ones are not restored.
    /// </summary>
    public Func<int, long>? GroupKey { get; init; }

    internal ReadOnlySpan<double> Capacities => _capacities;

    internal GivenGroups Given { get; } = new();

    /// <summary>It rises with every change, of a number or of the groups.</summary>
    internal long Version => _updates + Given.Revision;

    /// <summary>Whether the columns' costs count.</summary>
    internal bool HasCosts => !MinimizesUtilisation;

    /// <summary>Adds a group, and returns its number. One that has no open column, or whose total must be 0, has no utility.</summary>
    /// <param name="least">The least that its columns' rates may add up to.</param>
    /// <param name="most">The most, which is finite.</param>
    /// <param name="weight">The weight of its total's utility.</param>
    public int AddGroup(double least, double most, double weight = 0)
    {
        GroupTerms terms = CheckTerms(least, most, weight);
        using Edit edit = new(this);
        Given.Set(Groups, terms);
        return Groups - 1;
    }

    /// <summary>Puts a new group with no columns under the number of another, which may have been removed.</summary>
    /// <param name="group">The number.</param>
    /// <param name="least">The least that its columns' rates may add up to.</param>
    /// <param name="most">The most, which is finite.</param>
    /// <param name="weight">The weight of its total's utility.</param>
    public void ReplaceGroup(int group, double least, double most, double weight = 0)
    {
        CheckGroup(group);
        GroupTerms terms = CheckTerms(least, most, weight);
        using Edit edit = new(this);
        Given.Set(group, terms);
    }

    /// <summary>Leaves a group with no columns and a total of 0. <see cref="ReplaceGroup"/> uses its number again.</summary>
    public void RemoveGroup(int group) => ReplaceGroup(group, least: 0, most: 0);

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
        AddColumnTo(Groups - 1, cost, rows, entries);
    }

    /// <summary>Adds a column after the others of any group, as <see cref="AddColumn"/> does for the last.</summary>
    public void AddColumnTo(int group, double cost, ReadOnlySpan<int> rows, ReadOnlySpan<double> entries = default)
    {
        CheckGroup(group);
        CheckColumn(cost, rows, entries, Rows);
        using Edit edit = new(this);
        Given.AddColumn(group, cost, rows, entries);
    }

    /// <summary>Removes one of the columns that a group was given, by its place among them. Those after it move up.</summary>
    public void RemoveColumn(int group, int index)
    {
        CheckGroup(group);
        using Edit edit = new(this);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)Given[group].Count, nameof(index));
        Given.RemoveColumn(group, index);
    }

    /// <summary>Changes the capacities, for the solves that begin afterwards.</summary>
    public void UpdateCapacities(ReadOnlySpan<double> capacities)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(capacities.Length, Rows, nameof(capacities));
        Rule.NonNegative.Check(capacities, nameof(capacities));
        using Edit edit = new(this);
        _updates += capacities.SequenceEqual(_capacities) ? 0 : 1;
        capacities.CopyTo(_capacities);
    }

    /// <summary>Changes the limits of a group's total, for the solves that begin afterwards.</summary>
    public void UpdateTotal(int group, double least, double most)
    {
        CheckGroup(group);
        CheckTotal(least, most);
        using Edit edit = new(this);
        ref GivenGroup own = ref Given[group];
        _updates += own.Terms.Least == least && own.Terms.Most == most ? 0 : 1;
        own.Terms = new(least, most, own.Terms.Weight);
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

    /// <summary>A solve copies all that it needs as it begins. Updates wait until the scope ends.</summary>
    internal Reading Read() => new(this);

    /// <summary>A group's limits and weight, as the objective has them.</summary>
    internal GroupTerms TermsOf(int group)
    {
        GroupTerms terms = Given[group].Terms;
        return MinimizesUtilisation ? new(terms.Least, terms.Least, 0) : terms;
    }

    private static GroupTerms CheckTerms(double least, double most, double weight)
    {
        CheckTotal(least, most);
        Rule.NonNegative.Check(weight, nameof(weight));
        return new(least, most, weight);
    }

    private static void CheckTotal(double least, double most)
    {
        if (!(least >= 0 && most >= least && double.IsFinite(most)))
            throw new ArgumentException(Invariant($"The total is from {least} to {most}, but must be finite and rise from 0."));
    }

    private void CheckGroup(int group) => ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)group, (uint)Groups, nameof(group));

    internal readonly ref struct Reading
    {
        private readonly ColumnProblem _problem;

        public Reading(ColumnProblem problem) => (_problem = problem)._guard.BeginRead();

        public void Dispose() => _problem._guard.EndRead();
    }

    private readonly ref struct Edit
    {
        private readonly ColumnProblem _problem;

        public Edit(ColumnProblem problem) => (_problem = problem)._guard.BeginUpdate();

        public void Dispose() => _problem._guard.EndUpdate();
    }
}
