using Ipld.Columns.Rows;

namespace Ipld.Columns.Detours;

/// <summary>A row's price and curvature. The price follows the load linearly until the load has drifted too far.</summary>
internal struct CurvedRow
{
    public double Price, Curvature;

    /// <summary>By how much the load has changed since the curve was evaluated, and by how much it may before that is done again.</summary>
    public double Drift, MostDrift;
}

/// <summary>
/// The rows under a smooth curve, while detours change their loads. Beyond an <see cref="Edge"/> a limited curve goes on as a parabola, so
/// that every load has a price.
/// </summary>
internal sealed class CurvedRows(SmoothCurve curve, ColumnRows rows, Ranks ranks, BufferPool pool)
{
    // The curve is evaluated again once the price may have changed by this multiple of itself, or the load by half that.
    private const double MostChange = 0.1;

    // For that purpose a load counts as at least this multiple of its capacity.
    private const double LeastLoad = 0.2;

    private readonly Buffer<double> _loads = rows.Loads;

    /// <summary>One more than there are rows. The last is the spare row, which has no price.</summary>
    public Buffer<CurvedRow> Rows { get; } = pool.TakeCleared<CurvedRow>(rows.Count + 1L);

    /// <summary>The utilisation up to which the curve is the true one.</summary>
    public double Edge { get; set; }

    /// <summary>Evaluates every row at its present load.</summary>
    [MethodImpl(Jit.Hot)]
    public void Begin()
    {
        for (int r = 0; r < rows.Count; r++)
        {
            Rows[r].Drift = 0;
            Settle(r);
        }

        Rows[rows.Count] = new() { MostDrift = double.PositiveInfinity };
    }

    /// <summary>Takes a row's drift into its load, and evaluates the curve there.</summary>
    [MethodImpl(Jit.Hot)]
    public void Settle(int r)
    {
        ref CurvedRow row = ref Rows[r];
        (double load, double capacity) = (_loads[r] += row.Drift, rows.Capacities[r]);
        (row.Price, row.Curvature) = capacity > 0 ? At(r, load) : (0, 0);
        row.Drift = 0;
        row.MostDrift = MostChange * double.MinNative(0.5 * (load + (LeastLoad * capacity)), (row.Price + Floats.Tiny) / row.Curvature);
    }

    /// <summary>Makes every price exact again.</summary>
    [MethodImpl(Jit.Hot)]
    public void SettleAll()
    {
        for (int r = 0; r < rows.Count; r++)
        {
            if (Rows[r].Drift != 0)
                Settle(r);
        }
    }

    /// <summary>Ends a sweep, in which each rank has counted its own changes once for every rank. The true loads are their mean.</summary>
    public void Average()
    {
        SettleAll();
        if (ranks.Count == 1)
            return;
        ranks.Sum(_loads);
        Vectors.Scale(_loads, 1.0 / ranks.Count);
        Begin();
    }

    /// <summary>The first and second derivatives of the rows' cost, at a length along a change of the loads.</summary>
    [MethodImpl(Jit.Hot)]
    public (double Slope, double Curvature) Along(Buffer<double> change, double length)
    {
        double slope = 0, curvature = 0;
        for (int r = 0; r < rows.Count; r++)
        {
            if (change[r] == 0)
                continue;
            (double price, double own) = length == 0 ? (Rows[r].Price, Rows[r].Curvature) : At(r, _loads[r] + (length * change[r]));
            (slope, curvature) = (slope + (price * change[r]), curvature + (own * change[r] * change[r]));
        }

        return (slope, curvature);
    }

    /// <summary>Gives the rows these prices, and returns what the loads cost at them.</summary>
    [MethodImpl(Jit.Hot)]
    public double Publish()
    {
        double paid = 0;
        for (int r = 0; r < rows.Count; r++)
            (rows.Y[r], paid) = (Rows[r].Price, paid + (Rows[r].Price * _loads[r]));
        rows.SetWholePrices(rows.Y);
        return paid;
    }

    [MethodImpl(Jit.Inline)]
    private (double Price, double Curvature) At(int r, double load)
    {
        double capacity = rows.Capacities[r], beyond = double.MaxNative(load - (Edge * capacity), 0);
        curve.Evaluate(r, beyond > 0 ? Edge * capacity : double.MaxNative(load, 0), capacity, out double slope, out double curvature);
        return (slope + (curvature * beyond), curvature);
    }
}
