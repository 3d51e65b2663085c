using Ipld.Modeling;

namespace Ipld;

/// <summary>The outcome of solving a <see cref="ColumnProblem"/>. It has the groups and columns that the solve began with.</summary>
public sealed class ColumnSolution : SolveResult
{
    private readonly ColumnList _generated = new();
    private readonly List<double> _generatedRates = [];
    private ColumnList _given;
    private double[] _rates = [], _totals = [];

    // One for each group, and one more that ends the last.
    private Starts[] _starts = new Starts[1];
    private int _groups;
    private long _revision = -1;

    internal ColumnSolution(ColumnProblem problem)
        : base(problem.Rows, backend: "managed") => (Problem, _given) = (problem, problem.Given.List);

    /// <summary>The problem that was solved.</summary>
    public ColumnProblem Problem { get; }

    /// <summary>The rate of each column that the problem was given, group after group, and in the order of their adding.</summary>
    public ReadOnlySpan<double> Rates => HasPoint ? WritableRates : default;

    /// <summary>The sum of each group's rates, those of generated columns included.</summary>
    public ReadOnlySpan<double> Totals => HasPoint ? WritableTotals : default;

    /// <summary>Whether groups or columns have come or gone since the solve began, so that it no longer has the problem's shape.</summary>
    public bool IsOutdated => _revision != Problem.Given.Revision;

    internal Span<double> WritableRates => _rates.AsSpan(0, FirstRate(_groups));

    internal Span<double> WritableTotals => _totals.AsSpan(0, _groups);

    /// <summary>How many columns a group has: those that it was given, and then the generated ones that have a rate.</summary>
    public int ColumnCount(int group)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)group, (uint)_groups, nameof(group));
        int generated = HasPoint ? _starts[group + 1].Generated - _starts[group].Generated : 0;
        return FirstRate(group + 1) - FirstRate(group) + generated;
    }

    /// <summary>One of those.</summary>
    public RatedColumn Column(int group, int index)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)ColumnCount(group), nameof(index));
        Starts starts = _starts[group];
        int given = FirstRate(group + 1) - starts.Rate;
        if (index < given)
            return Rated(HasPoint ? _rates[starts.Rate + index] : double.NaN, _given, starts.Given + index);
        return Rated(_generatedRates[starts.Generated + index - given], _generated, starts.Generated + index - given);
    }

    /// <summary>Where a group's rates start in <see cref="Rates"/>.</summary>
    internal int FirstRate(int group) => _starts[group].Rate;

    internal void Reset()
    {
        ForgetOutcome();
        _generated.Clear();
        _generatedRates.Clear();
    }

    /// <summary>Takes the shape of the problem, which is being read.</summary>
    [MethodImpl(Jit.Hot)]
    internal void Reshape()
    {
        GivenGroups given = Problem.Given;
        if (_revision == given.Revision)
            return;
        Reserve(ref _rates, given.Columns);
        Reserve(ref _totals, given.Count);
        Reserve(ref _starts, given.Count + 1);
        (_given, _groups, _revision) = (given.List, given.Count, given.Revision);
        for (int group = 0, rate = 0; group < _groups; rate += given[group++].Count)
            _starts[group] = new(rate, given[group].First, Generated: 0);
        _starts[_groups] = new(given.Columns, Given: 0, Generated: 0);
    }

    /// <summary>Adds a generated column to the group that is being written.</summary>
    internal void AddGenerated(double rate, double cost, ReadOnlySpan<int> rows, ReadOnlySpan<double> entries)
    {
        _generated.Add(cost, rows, entries);
        _generatedRates.Add(rate);
    }

    internal void EndGenerated(int group) => _starts[group + 1].Generated = _generated.Count;

    private static RatedColumn Rated(double rate, ColumnList list, int at) =>
        new(rate, list.CostOf(at), list.RowsOf(at), list.EntriesOf(at));

    /// <summary>An array that has to grow gets an eighth more than it needs.</summary>
    private static void Reserve<T>(ref T[] array, int count)
    {
        if (count > array.Length)
            array = new T[Math.Min(count + (array.Length > 1 ? count / 8L : 0), Array.MaxLength)];
    }

    /// <summary>Where a group starts among the rates, the given columns and the generated ones.</summary>
    private record struct Starts(int Rate, int Given, int Generated);
}

/// <summary>A column and its rate. It is valid until the next solve.</summary>
public readonly ref struct RatedColumn
{
    internal RatedColumn(double rate, double cost, ReadOnlySpan<int> rows, ReadOnlySpan<double> entries)
    {
        Rate = rate;
        Cost = cost;
        Rows = rows;
        Entries = entries;
    }

    /// <summary>Its rate, or NaN if there is no point.</summary>
    public double Rate { get; }

    /// <summary>What a unit of its rate costs.</summary>
    public double Cost { get; }

    /// <summary>The rows that it loads, in the order given.</summary>
    public ReadOnlySpan<int> Rows { get; }

    /// <summary>Its entries in them. It may be empty if all are 1.</summary>
    public ReadOnlySpan<double> Entries { get; }
}
