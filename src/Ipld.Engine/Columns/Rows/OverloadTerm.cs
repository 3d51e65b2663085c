using Ipld.Columns.Pairs;
using Ipld.Modeling;

namespace Ipld.Columns.Rows;

/// <summary>
/// Capacities that floors may overload on the way: <c>load + s − v = capacity</c>, where a unit of the overload v costs the penalty M.
/// The multiplier of v is w, which the steps bring to <c>M − y</c>. Once M is above the optimal prices, v ends at 0. The penalty only
/// steers: the objective, the bound and the violation are those of the hard capacities.
/// </summary>
internal class OverloadTerm(RowState rows, BufferPool pool) : CapacityTerm(rows, pool)
{
    // A price is pressed against M if w = M − y is below this multiple of M. Where floors only fill a row exactly, y stays near M/2.
    private const double Pressed = 0.1;

    private readonly Buffer<RowPair> _overloads = pool.TakeCleared<RowPair>(rows.Count);
    private readonly Buffer<double> _w = pool.TakeCleared<double>(rows.Count);
    private double _penalty;

    public override int PairsARow => 2;

    public override double Penalty => _penalty;

    /// <summary>Half of M, which leaves as much for w.</summary>
    public override double MostStartPrice => 0.5 * _penalty;

    public override void Begin(double leastPenalty, bool keepsPenalty)
    {
        base.Begin(leastPenalty, keepsPenalty);
        _overloads.Clear();
        _penalty = keepsPenalty ? Math.Max(_penalty, leastPenalty) : leastPenalty;
    }

    public override void Recentre(int row, double product, double mostSlack, double mostPrice)
    {
        base.Recentre(row, product, mostSlack, mostPrice);
        _w[row] = Math.Max(_penalty - Rows.Y[row], 0.5 * _penalty);
        _overloads[row].X = Math.Max(product / _w[row], -Room(row));
    }

    public override double Complementarity(int row) => base.Complementarity(row) + (_overloads[row].X * _w[row]);

    public override double Gap(int row) => Room(row) < 0 ? -Room(row) * Math.Abs(_penalty - Rows.Y[row]) : base.Gap(row);

    public override double Diagonal(int row, ColumnTuning tuning) =>
        DampedDiagonal(row, _overloads[row].X, tuning) + (_overloads[row].X / _w[row]);

    public override double Aim(int row, in Correction correction, double stepLoad)
    {
        ref RowPair overload = ref _overloads[row];
        overload.Aim(correction, Rows.Weights[row], _w[row]);
        return base.Aim(row, correction, stepLoad) - ((overload.Target - (overload.X * DualError(row))) / _w[row]);
    }

    public override void Complete(int row, double priceStep, ColumnTuning tuning, ref StepOutlook outlook)
    {
        base.Complete(row, priceStep, tuning, ref outlook);
        double costOfW = tuning.RowPriceCost * Size(row);
        _overloads[row].Complete(_w[row], DualError(row) - priceStep, SlackCost(row, priceStep, tuning), costOfW, ref outlook);
    }

    public override double Ratio(int row) => Math.Max(base.Ratio(row), _overloads[row].Ratio(_w[row]));

    public override void Advance(int row, in Move move)
    {
        base.Advance(row, move);
        _overloads[row].Advance(move, ref _w[row], Rows.Weights[row]);
    }

    public override void RaisePenalty(double factor)
    {
        foreach (ref double w in _w.Span)
            w += (factor - 1) * _penalty;
        _penalty *= factor;
    }

    /// <summary>
    /// An overload persists if it is beyond what a point may have, and its price is nearer to M than to 0. A smaller one persists if its
    /// price is pressed against M, since the bound then waits for a higher price.
    /// </summary>
    public override double PersistentPenalty()
    {
        double overload = 0;
        for (int r = 0; r < Rows.Count; r++)
        {
            double allowed = _w[r] < Pressed * _penalty ? Floats.Rounding : 0.1 * MostOverload;
            bool isOverloaded = Rows.Loads[r] > (1 + allowed) * Limit(r);
            overload += isOverloaded && Rows.Y[r] > _w[r] ? -Room(r) : 0;
        }

        return _penalty * overload;
    }

    private double DualError(int row) => _penalty - Rows.Y[row] - _w[row];
}
