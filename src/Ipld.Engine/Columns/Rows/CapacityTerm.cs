using Ipld.Columns.Pairs;
using Ipld.Modeling;

namespace Ipld.Columns.Rows;

/// <summary>Hard capacities: <c>load + s = capacity</c>, where the slack s and the price y are a pair.</summary>
internal class CapacityTerm(RowState rows, BufferPool pool) : RowTerm(rows)
{
    /// <summary>
    /// The multiple of its capacity by which floors may overload a row. Where they fill it exactly, no point has room to spare.
    /// </summary>
    public const double MostOverload = 1e-9;

    // An overloaded row's rates are cut by a little more than is needed, so that their sum fits in whatever order it is added up.
    private const double BelowRounding = 1 - 1e-13;

    // No rate is multiplied by more than this, so that the rates on an almost empty row stay finite.
    private const double MostGrowth = 1e6;

    private readonly Buffer<RowPair> _slacks = pool.TakeCleared<RowPair>(rows.Count);

    public override int PairsARow => 1;

    public override bool HasCost => false;

    public override double Violation(Buffer<double> loads) => Math.Max(0, Rows.LargestUtilisation(loads) - 1);

    public override double FactorToFit(int row, double load) =>
        load > 0 ? Math.Min(MostGrowth, BelowRounding * Rows.Capacities[row] / load) : 1;

    public override double FreeLimit(int row, double load, double objective) => Rows.Capacities[row];

    public override double Overload(int row) => double.MaxNative(-Room(row), 0);

    public override void Begin(double leastPenalty, bool keepsPenalty) => _slacks.Clear();

    public override void Recentre(int row, double product, double mostSlack, double mostPrice)
    {
        ref double s = ref _slacks[row].X, y = ref Rows.Y[row];
        s = Math.Max(Room(row), Math.Min(mostSlack * Size(row), product / y));
        s = Math.Max(s, product / Math.Max(y, mostPrice));
        y = Math.Max(y, product / s);
    }

    public override double Complementarity(int row) => _slacks[row].X * Rows.Y[row];

    public override double Gap(int row) => Math.Abs(Room(row)) * Rows.Y[row];

    public override double Diagonal(int row, ColumnTuning tuning) => DampedDiagonal(row, overload: 0, tuning);

    public override double Aim(int row, in Correction correction, double stepLoad)
    {
        _slacks[row].Aim(correction, Rows.Weights[row], Rows.Y[row]);
        return -Room(row) + stepLoad + (_slacks[row].Target / Rows.Y[row]);
    }

    public override void Complete(int row, double priceStep, ColumnTuning tuning, ref StepOutlook outlook) => _slacks[row].Complete(
        Rows.Y[row], priceStep, SlackCost(row, priceStep, tuning), tuning.RowPriceCost * Size(row), ref outlook);

    public override double Ratio(int row) => _slacks[row].Ratio(Rows.Y[row]);

    public override void Advance(int row, in Move move) => _slacks[row].Advance(move, ref Rows.Y[row], Rows.Weights[row]);

    protected double Room(int row) => Limit(row) - Rows.Loads[row];

    /// <summary><c>(s + damping)/y</c>, where the damping is in proportion to the error of the row's equation.</summary>
    protected double DampedDiagonal(int row, double overload, ColumnTuning tuning)
    {
        double s = _slacks[row].X, error = Rows.Loads[row] + s - overload - Limit(row);
        return (s + (error > 0 ? tuning.OverloadDamping * error : -tuning.UnderloadDamping * error)) / Rows.Y[row];
    }

    /// <summary>What a unit of the row's slack below 0 costs in a step's overshoot.</summary>
    protected double SlackCost(int row, double priceStep, ColumnTuning tuning) =>
        tuning.RowSlackCost * (Rows.Y[row] + double.MaxNative(priceStep, 0));

    /// <summary>The load that the row is meant to stay within.</summary>
    protected virtual double Limit(int row) => Level * Rows.Capacities[row];

    /// <summary>How large the row's loads are.</summary>
    protected virtual double Size(int row) => Limit(row);
}
