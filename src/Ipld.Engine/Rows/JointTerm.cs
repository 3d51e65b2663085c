namespace Ipld.Rows;

/// <summary>
/// A term that binds its rows together and is known only by its prox. Its rows hold the first slots of the working set.
/// Every prox gives a point with a subgradient there, and so a value of the conjugate, which the user need not supply.
/// </summary>
internal sealed class JointTerm(IProximal function, int firstRow, int firstSlot, int count, BufferPool pool)
{
    private readonly Buffer<double> _work = pool.Take<double>(count);
    private double _conjugate;

    public int FirstRow => firstRow;

    public int Count => count;

    /// <summary>The curvature that the master last assumed for these rows.</summary>
    public double Curvature { get; private set; } = 1;

    public Buffer<double> Slots(Buffer<double> bySlot) => bySlot.Slice(firstSlot, count);

    public Buffer<double> Rows(Buffer<double> byRow) => byRow.Slice(firstRow, count);

    /// <summary>The best prices if the loads fall by <paramref name="curvature"/> for each unit of price, by Moreau's decomposition.</summary>
    public void Prox(Buffer<double> prices, Buffer<double> loads, double curvature, Buffer<double> result)
    {
        TensorPrimitives.MultiplyAdd(prices.Span, curvature, loads.Span, _work.Span);
        double value = function.Prox(_work, Curvature = curvature);
        for (int i = 0; i < count; i++)
            result[i] = prices[i] + ((loads[i] - _work[i]) / curvature);
        _conjugate = Vectors.Dot(result, _work) - value;
    }

    /// <summary>Nudges prices to some whose conjugate is known, given the loads that are expected with them.</summary>
    public void Settle(Buffer<double> prices, Buffer<double> loads)
    {
        double balanced = Vectors.MaxAbs(loads) / Vectors.MaxAbs(prices);
        Prox(prices, loads, balanced > 0 && double.IsFinite(balanced) ? Math.Max(balanced, Math.Min(Curvature, 1e3 * balanced)) : Curvature, prices);
    }

    public void Forget() => Curvature = 1;

    /// <summary>Judges loads against the prices that were last settled.</summary>
    public RowAssessment Judge(Buffer<double> loads, Buffer<double> prices)
    {
        loads.CopyTo(_work);
        (double cost, double violation) = (function.Prox(_work, 0), 0);
        for (int i = 0; i < count; i++)
            violation = Math.Max(violation, Math.Abs(loads[i] - _work[i]) / Math.Max(1, Math.Abs(_work[i])));
        double dual = Vectors.Dot(prices, loads) - _conjugate;
        return new(cost, violation, dual, Math.Abs(cost - dual));
    }
}
