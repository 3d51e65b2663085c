using System.Runtime.InteropServices;
using Ipld.Modeling;

namespace Ipld;

/// <summary>
/// The outcome of solving a <see cref="ColumnProblem"/>. Whatever the status, the numbers are true of the rates and the prices. A solver
/// reuses one instance, so copy what must outlive its next solve.
/// </summary>
public sealed class ColumnSolution
{
    private readonly double[] _rates, _totals, _prices, _loads, _certificate;
    private readonly int[] _generatedEnds;
    private readonly List<(double Rate, double Cost, int End)> _generated = [];
    private readonly List<int> _rows = [];
    private readonly List<double> _entries = [];

    internal ColumnSolution(ColumnProblem problem)
    {
        Problem = problem;
        _rates = new double[problem.Columns];
        _totals = new double[problem.Groups];
        _prices = new double[problem.Rows];
        _loads = new double[problem.Rows];
        _certificate = new double[problem.Rows];
        _generatedEnds = new int[problem.Pricer is null ? 0 : problem.Groups];
        Reset();
    }

    /// <summary>The problem that was solved.</summary>
    public ColumnProblem Problem { get; }

    /// <inheritdoc cref="Solution.Status"/>
    public SolveStatus Status { get; internal set; }

    /// <inheritdoc cref="Solution.Trouble"/>
    public Trouble Trouble { get; internal set; }

    /// <summary>
    /// Whether there are rates. If the problem is infeasible or the solve threw, the spans are empty and the numbers NaN.
    /// </summary>
    public bool HasPoint { get; internal set; }

    /// <summary>The rate of each column that the problem was given, in the order of their adding.</summary>
    public ReadOnlySpan<double> Rates => HasPoint ? _rates : default;

    /// <summary>The sum of each group's rates, those of generated columns included.</summary>
    public ReadOnlySpan<double> Totals => HasPoint ? _totals : default;

    /// <summary>
    /// By how much one more unit of each row's capacity would lower the objective. None is negative, and a closed row's is 0.
    /// </summary>
    public ReadOnlySpan<double> Prices => HasPoint ? _prices : default;

    /// <summary>The load of each row.</summary>
    public ReadOnlySpan<double> Loads => HasPoint ? _loads : default;

    /// <summary>The objective at the rates.</summary>
    public double Objective { get; internal set; }

    /// <summary>A lower bound on the optimum over all columns, which the prices prove.</summary>
    public double Bound { get; internal set; }

    /// <inheritdoc cref="Solution.Gap"/>
    public double Gap => Assessment.RelativeGap(Objective, Bound);

    /// <summary>
    /// The worst row's excess, as a share of its capacity. The totals always keep their limits, so this is 0 unless some have a floor.
    /// Then an optimal point has at most 1e-9.
    /// </summary>
    public double Violation { get; internal set; }

    /// <summary>
    /// For an infeasible problem, a weight for each row. The floors, each on its group's lightest open column, then need a larger weighted
    /// load than the capacities allow. All are 0 if a group with a floor has no open column. Otherwise empty.
    /// </summary>
    public ReadOnlySpan<double> Certificate => Status is SolveStatus.Infeasible ? _certificate : default;

    /// <inheritdoc cref="Solution.Iterations"/>
    public int Iterations { get; internal set; }

    /// <summary>Where the time went. The pricer's is part of <see cref="SolveTimes.Slave"/>.</summary>
    public SolveTimes Times { get; internal set; }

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
        (Status, Trouble, HasPoint, Iterations, Times) = (SolveStatus.Unsolved, Trouble.None, false, 0, default);
        Objective = Bound = Violation = double.NaN;
        _generated.Clear();
        _rows.Clear();
        _entries.Clear();
    }

    internal void SetRows(ReadOnlySpan<double> loads, ReadOnlySpan<double> prices)
    {
        loads.CopyTo(_loads);
        prices.CopyTo(_prices);
    }

    internal void SetCertificate(ReadOnlySpan<double> weights) => weights.CopyTo(_certificate);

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
