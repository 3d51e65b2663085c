using System.Runtime.InteropServices;

namespace Ipld.Models.Programs;

/// <summary>
/// The reductions that presolve made, and how each is undone. Prices have the engine's sign, so a slope is <c>c + Qx + Aᵀp</c>.
/// </summary>
internal sealed class Postsolve(SparseProgram original)
{
    // A change of more than this multiple of a price is no rounding: another of the variable's bounds has taken over its slope.
    private const double MostRounding = 1e-3;

    private readonly List<Step> _steps = [];
    private readonly List<(int Index, double Value)> _entries = [];
    private int _firstEntry;

    private enum Kind
    {
        /// <summary>A variable was fixed at the first number, when it had the second as its cost. The entries are its column.</summary>
        Fixed,

        /// <summary>A row with one entry became a bound. The numbers are 1 if it gave the lower bound, and the upper.</summary>
        Bound,

        /// <summary>A row could be met only at its variables' bounds. The first number is the sign of its price.</summary>
        Forcing,

        /// <summary>A variable became the slack of its only row, whose limits were the numbers. The entries are that row's.</summary>
        Slack,

        /// <summary>
        /// The entries are the multiples of an equation that were added to other rows. The first number is the objective's.
        /// </summary>
        Added,

        /// <summary>
        /// A row gave its limits to another. The one entry is that row, and the multiple of it that this was. The numbers are 1 if it gave
        /// the lower limit, and the upper.
        /// </summary>
        Merged,
    }

    /// <summary>The original number of each variable that is left.</summary>
    public int[] KeptVariables { get; set; } = [];

    /// <summary>Their <see cref="ShrinkingProgram.Costs"/>.</summary>
    public double[] KeptCosts { get; set; } = [];

    public int[] KeptRows { get; set; } = [];

    /// <summary>Adds an entry to the step that is noted next.</summary>
    public void Entry(int index, double value) => _entries.Add((index, value));

    public void NoteFixed(int variable, double value, double cost) => Note(new(Kind.Fixed, Row: -1, variable, value, cost));

    public void NoteBound(int row, int variable, double entry, bool isLower, bool isUpper) =>
        Note(new(Kind.Bound, row, variable, isLower ? 1 : 0, isUpper ? 1 : 0, entry));

    public void NoteForcing(int row, double sign) => Note(new(Kind.Forcing, row, Variable: -1, sign));

    public void NoteSlack(int row, int variable, double entry, (double Lower, double Upper) limits, (double Lower, double Upper) bounds) =>
        Note(new(Kind.Slack, row, variable, limits.Lower, limits.Upper, entry, bounds.Lower, bounds.Upper));

    public void NoteAdded(int row, double toObjective) => Note(new(Kind.Added, row, Variable: -1, toObjective));

    public void NoteMerged(int row, int kept, double multiple, bool isLower, bool isUpper)
    {
        Entry(kept, multiple);
        Note(new(Kind.Merged, row, Variable: -1, isLower ? 1 : 0, isUpper ? 1 : 0));
    }

    /// <summary>The original's point for one of the reduced program, or its ray for a ray.</summary>
    public double[] Point(ReadOnlySpan<double> reduced, bool isRay)
    {
        double[] x = Scatter(reduced, KeptVariables, original.Variables);
        double Receded(double limit) => isRay && double.IsFinite(limit) ? 0 : limit;
        for (int k = _steps.Count - 1; k >= 0; k--)
        {
            Step step = _steps[k];
            if (step.Kind is Kind.Fixed)
                x[step.Variable] = Receded(step.First);
            if (step.Kind is not Kind.Slack)
                continue;

            double others = Dot(step, x);
            (double one, double other) = ((Receded(step.First) - others) / step.Entry, (Receded(step.Second) - others) / step.Entry);
            double meetsRow = Math.Clamp(0, Math.Min(one, other), Math.Max(one, other));
            x[step.Variable] = Math.Clamp(meetsRow, Receded(step.Lower), Receded(step.Upper));
        }

        return x;
    }

    /// <summary>
    /// The original's prices, given its point. With no point they are the weights of a conflict, in which costs play no part.
    /// </summary>
    /// <param name="reduced">The reduced program.</param>
    /// <param name="reducedPrices">Its prices.</param>
    /// <param name="x">The original's point.</param>
    public double[] Prices(SparseProgram reduced, double[] reducedPrices, double[]? x)
    {
        double CostSlope(int variable, double cost) => x is null ? 0 : cost + original.Hessian.Dot(variable, x);

        double[] prices = Scatter(reducedPrices, KeptRows, original.Rows), slopes = new double[original.Variables];
        for (int j = 0; j < reduced.Variables; j++)
            slopes[KeptVariables[j]] = CostSlope(KeptVariables[j], KeptCosts[j]) + reduced.Columns.Dot(j, reducedPrices);
        for (int k = _steps.Count - 1; k >= 0; k--)
        {
            Step step = _steps[k];
            switch (step.Kind)
            {
                case Kind.Fixed:
                    slopes[step.Variable] = CostSlope(step.Variable, step.Second) + Dot(step, prices);
                    break;
                case Kind.Bound when (slopes[step.Variable] > 0 ? step.First : step.Second) > 0:
                    prices[step.Row] = -slopes[step.Variable] / step.Entry;
                    slopes[step.Variable] = 0;
                    break;
                case Kind.Forcing:
                    prices[step.Row] = HoldAtBounds(step, slopes);
                    break;
                case Kind.Slack:
                    slopes[step.Variable] = step.Entry * prices[step.Row];
                    break;
                case Kind.Added:
                    prices[step.Row] += (x is null ? 0 : step.First) + Dot(step, prices);
                    break;
                case Kind.Merged when EntriesOf(step) is [(int kept, double multiple)] && (prices[kept] < 0 ? step.First : step.Second) > 0:
                    (prices[step.Row], prices[kept]) = (prices[kept] / multiple, 0);
                    break;
            }
        }

        if (x is not null)
            RemoveRounding(prices, x);
        return prices;
    }

    private static double[] Scatter(ReadOnlySpan<double> values, int[] places, int length)
    {
        double[] all = new double[length];
        for (int k = 0; k < places.Length; k++)
            all[places[k]] = values[k];
        return all;
    }

    /// <summary>
    /// A row that became a bound is priced so that its variable has no slope. That slope was summed from the reduced program's costs, whose
    /// rounding may be large beside the original's terms, and would spoil the proof. So it is taken again from those.
    /// </summary>
    private void RemoveRounding(double[] prices, double[] x)
    {
        foreach (Step step in _steps.Where(step => step.Kind is Kind.Bound && prices[step.Row] != 0))
        {
            int j = step.Variable;
            double slope = original.Costs[j] + original.Hessian.Dot(j, x) + original.Columns.Dot(j, prices), change = slope / step.Entry;
            if (double.IsInfinity(slope < 0 ? original.Upper[j] : original.Lower[j]) && Math.Abs(change / prices[step.Row]) < MostRounding)
                prices[step.Row] -= change;
        }
    }

    /// <summary>The least price at which every variable of a forcing row presses on the bound that it was put at.</summary>
    private double HoldAtBounds(in Step step, double[] slopes)
    {
        double least = 0;
        foreach ((int variable, double entry) in EntriesOf(step))
            least = Math.Max(least, -step.First * slopes[variable] / entry);
        foreach ((int variable, double entry) in EntriesOf(step))
            slopes[variable] += step.First * least * entry;
        return step.First * least;
    }

    private void Note(Step step)
    {
        _steps.Add(step with { Entries = _firstEntry.._entries.Count });
        _firstEntry = _entries.Count;
    }

    private ReadOnlySpan<(int Index, double Value)> EntriesOf(in Step step) => CollectionsMarshal.AsSpan(_entries)[step.Entries];

    private double Dot(in Step step, double[] vector)
    {
        double sum = 0;
        foreach ((int index, double value) in EntriesOf(step))
            sum += value * vector[index];
        return sum;
    }

    private readonly record struct Step(
        Kind Kind, int Row, int Variable, double First, double Second = 0, double Entry = 0, double Lower = 0, double Upper = 0)
    {
        public Range Entries { get; init; }
    }
}
