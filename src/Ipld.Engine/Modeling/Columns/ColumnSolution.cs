using System.Runtime.InteropServices;

namespace Ipld;

/// <summary>The outcome of solving a <see cref="ColumnProblem"/>.</summary>
public sealed class ColumnSolution : SolveResult
{
    private readonly double[] _rates, _totals;
    private readonly int[] _generatedEnds;
    private readonly List<(double Rate, double Cost, int End)> _generated = [];
    private readonly List<int> _rows = [];
    private readonly List<double> _entries = [];

    internal ColumnSolution(ColumnProblem problem)
        : base(problem.Rows, backend: "managed")
    {
        Problem = problem;
        _rates = new double[problem.Columns];
        _totals = new double[problem.Groups];
        _generatedEnds = new int[problem.Pricer is null ? 0 : problem.Groups];
    }

    /// <summary>The problem that was solved.</summary>
    public ColumnProblem Problem { get; }

    /// <summary>The rate of each column that the problem was given, in the order of their adding.</summary>
    public ReadOnlySpan<double> Rates => HasPoint ? _rates : default;

    /// <summary>The sum of each group's rates, those of generated columns included.</summary>
    public ReadOnlySpan<double> Totals => HasPoint ? _totals : default;

    internal Span<double> WritableRates => _rates;

    internal Span<double> WritableTotals => _totals;

    /// <summary>How many columns a group has: those that it was given, and then the generated ones that have a rate.</summary>
    public int ColumnCount(int group)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)group, (uint)_totals.Length, nameof(group));
        int generated = HasPoint && _generatedEnds.Length > 0 ? _generatedEnds[group] - FirstGenerated(group) : 0;
        return Given(group).Length + generated;
    }

    /// <summary>One of those.</summary>
    public RatedColumn Column(int group, int index)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)ColumnCount(group), nameof(index));
        (int first, int given) = Given(group);
        int at = first + index;
        if (index < given)
            return new(HasPoint ? _rates[at] : double.NaN, Problem.CostOf(at), Problem.RowsOf(at), Problem.EntriesOf(at));

        at = FirstGenerated(group) + index - given;
        Range own = (at == 0 ? 0 : _generated[at - 1].End).._generated[at].End;
        ReadOnlySpan<double> entries = _entries.Count == 0 ? default : CollectionsMarshal.AsSpan(_entries)[own];
        return new(_generated[at].Rate, _generated[at].Cost, CollectionsMarshal.AsSpan(_rows)[own], entries);
    }

    internal void Reset()
    {
        ForgetOutcome();
        _generated.Clear();
        _rows.Clear();
        _entries.Clear();
    }

    /// <summary>Adds a generated column to the group that is being written. Either all have entries, or none.</summary>
    internal void AddGenerated(double rate, double cost, ReadOnlySpan<int> rows, ReadOnlySpan<double> entries)
    {
        _rows.AddRange(rows);
        _entries.AddRange(entries);
        _generated.Add((rate, cost, _rows.Count));
    }

    internal void EndGenerated(int group) => _generatedEnds[group] = _generated.Count;

    private (int Offset, int Length) Given(int group)
    {
        Range columns = Problem.ColumnsOf(group);
        return (columns.Start.Value, Math.Min(columns.End.Value, _rates.Length) - columns.Start.Value);
    }

    private int FirstGenerated(int group) => group == 0 ? 0 : _generatedEnds[group - 1];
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
