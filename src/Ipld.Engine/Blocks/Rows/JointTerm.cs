namespace Ipld.Blocks.Rows;

/// <summary>
/// A term of φ that is not separable over its rows, and is known only by its prox. Its rows hold the first slots of the working set.
/// A prox gives a point u with a subgradient p there, and so the conjugate <c>φ*(p) = pᵀu − φ(u)</c>, which the user need not supply.
/// </summary>
internal sealed class JointTerm(CouplingTerm term, int firstRow, int firstSlot, int count, BufferPool pool)
{
    // The prox is taken at loads + curvature·prices. Past this ratio of the second part to the first, the loads would lose many digits.
    private const double LargestImbalance = 1e3;

    private readonly Buffer<double> _work = pool.Take<double>(count);
    private readonly IProximal _function = term.Joint!;
    private double _conjugate;

    public int FirstRow => firstRow;

    public int Count => count;

    /// <summary>The curvature that the master last assumed for these rows.</summary>
    public double Curvature { get; private set; } = 1;

    public Buffer<double> Slots(Buffer<double> bySlot) => bySlot.Slice(firstSlot, count);

    public Buffer<double> Rows(Buffer<double> byRow) => byRow.Slice(firstRow, count);

    /// <summary>
    /// result = the v that minimises <c>φ*(v) − loadsᵀv + ½·curvature·‖v − prices‖²</c>, by Moreau's decomposition.
    /// </summary>
    public void Prox(Buffer<double> prices, Buffer<double> loads, double curvature, Buffer<double> result)
    {
        Curvature = curvature;
        TensorPrimitives.MultiplyAdd(prices.Span, curvature, loads.Span, _work.Span);
        double value = _function.Prox(_work, curvature);
        for (int i = 0; i < count; i++)
            result[i] = prices[i] + ((loads[i] - _work[i]) / curvature);
        _conjugate = Vectors.Dot(result, _work) - value;
    }

    /// <summary>Takes one prox step from these prices and their expected loads, to nearby prices at which φ* is known.</summary>
    public void Settle(Buffer<double> prices, Buffer<double> loads)
    {
        double curvature = Curvature;
        double balanced = Vectors.MaxAbs(loads) / Vectors.MaxAbs(prices);
        if (balanced > 0 && double.IsFinite(balanced))
            curvature = Math.Max(balanced, Math.Min(curvature, LargestImbalance * balanced));
        Prox(prices, loads, curvature, prices);
    }

    public void Forget() => Curvature = 1;

    /// <summary>Loads that cost little: its targets, or else the point of its domain nearest to 0.</summary>
    public Buffer<double> Centre()
    {
        for (int i = 0; i < count; i++)
            _work[i] = term.Target(i) ?? 0;
        _function.Prox(_work, 0);
        return _work;
    }

    /// <summary>By how much φ changes between that centre and a point that is off it by these amounts.</summary>
    public double CostOffCentre(Buffer<double> offsets)
    {
        double atCentre = _function.Prox(Centre(), 0);
        Vectors.AddScaled(_work, 1, offsets);
        return Math.Abs(_function.Prox(_work, 0) - atCentre);
    }

    /// <summary>Assesses loads against the prices that the last prox gave.</summary>
    public RowAssessment Assess(Buffer<double> loads, Buffer<double> prices, Operand scales, Operand magnitudes)
    {
        loads.CopyTo(_work);
        double cost = _function.Prox(_work, 0); // With a step of 0, the prox projects onto the domain.
        Violations violations = default;
        for (int i = 0; i < count; i++)
        {
            // The nearest point moves with the loads, so an entry of it may pass near 0 and is no scale by itself.
            double scale = scales[firstRow + i];
            if (loads[i] != _work[i])
                violations.Add(loads[i] - _work[i], _work[i], scale, Math.Max(scale, magnitudes[firstRow + i]));
        }

        double dual = Vectors.Dot(prices, loads) - _conjugate;
        return new(cost, violations, dual, Math.Abs(cost - dual));
    }
}
