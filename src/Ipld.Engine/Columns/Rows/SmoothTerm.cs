using Ipld.Columns.Groups;
using Ipld.Modeling;

namespace Ipld.Columns.Rows;

/// <summary>
/// φ is a smooth curve. A row is then a capacity that can be bought: at the price y its limit is the load ℓ(y) at which the curve has that
/// slope. So Θ gains <c>ℓ′(y) = 1/φ″</c>, and the slack and the overload are those of hard capacities.
/// </summary>
internal sealed class SmoothTerm(SmoothCurve curve, RowState rows, BufferPool pool) : OverloadTerm(rows, pool)
{
    // A cold start prices a limited row as if it were no fuller than this. Its first load says little of how full it will be.
    private const double FullestAtStart = 0.8;

    // ℓ′(y) counts as at most MostElasticity·ℓ/y. It is infinite where the curve is straight for a while.
    private const double MostElasticity = 1e6;

    private readonly Buffer<double> _limits = pool.TakeCleared<double>(rows.Count);

    public override RowCurve Curve => curve;

    public override bool HasCost => true;

    /// <summary>The rows cost what their limits do. A load near a limited row's capacity would cost far more, and steer badly.</summary>
    public override double ObjectiveOfIterate(double objective, double ofGroups) => ValueOf(Valuation.Of(ofGroups), Charged()).Objective;

    public override double SuggestedPrice(int row)
    {
        double capacity = Rows.Capacities[row], load = curve.IsLimited
            ? Math.Min(Rows.Loads[row], FullestAtStart * capacity)
            : Rows.Loads[row];
        curve.Evaluate(row, load, capacity, out double slope, out _);
        return slope - Rows.FirstSlopes[row];
    }

    /// <summary>
    /// A load at a limited row's capacity costs infinitely much, so it counts as more than any violation that is allowed.
    /// </summary>
    public override double Violation(Buffer<double> loads) =>
        curve.IsLimited && Rows.LargestUtilisation(loads) is >= 1 and double largest ? Math.Max(largest - 1, 2 * MostOverload) : 0;

    public override double FactorToFit(int row, double load) =>
        curve.IsLimited && load > 0 && load >= Rows.Capacities[row]
            ? Math.Max(_limits[row], FullestAtStart * Rows.Capacities[row]) / load
            : 1;

    public override double Diagonal(int row, ColumnTuning tuning)
    {
        curve.Evaluate(row, _limits[row], Rows.Capacities[row], out _, out double curvature);
        return base.Diagonal(row, tuning) + Math.Min(1 / curvature, MostElasticity * Size(row) / Rows.Y[row]);
    }

    [MethodImpl(Jit.Hot)]
    public override void ProjectPrices()
    {
        for (int r = 0; r < Rows.Count; r++)
        {
            if (!Rows.IsOpen(r))
                continue;
            Rows.Y[r] = Math.Min(Rows.Y[r], curve.MostRise(r, Rows.Capacities[r]));
            _limits[r] = curve.LoadAt(r, Rows.Y[r], Rows.Capacities[r]);
        }
    }

    protected override double Limit(int row) => _limits[row];

    protected override double Size(int row) => Math.Max(Rows.Capacities[row], _limits[row]);

    /// <summary>The limits, with its load in the place of each straight row's.</summary>
    private Buffer<double> Charged()
    {
        for (int r = 0; r < Rows.Count; r++)
            _limits[r] = Rows.IsOpen(r) ? _limits[r] : Rows.Loads[r];
        return _limits;
    }
}
