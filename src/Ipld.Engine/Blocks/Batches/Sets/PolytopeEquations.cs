using Ipld.Blocks.Rows;

namespace Ipld.Blocks.Batches;

/// <summary>A polytope's equations Ex = b. Their multipliers keep the Newton step's right-hand side small, and enter the bound.</summary>
internal sealed class PolytopeEquations
{
    private readonly BatchParts _parts;
    private readonly Buffer<double> _values, _residuals, _work;

    // The multipliers after the last solve, and as they were at the last point linearised.
    private readonly Buffer<double> _multipliers, _multipliersAtPoint;

    public PolytopeEquations(BatchParts parts)
    {
        _parts = parts;
        Rows = new(parts, areEquations: true);
        Buffer<double> ByRow() => parts.Pool.Take<double>(Rows.Count);
        _values = ByRow();
        _residuals = ByRow();
        _multipliers = ByRow();
        _multipliersAtPoint = ByRow();
        _work = ByRow();
        Prices = ByRow();
    }

    public PolytopeRows Rows { get; }

    /// <summary>The multipliers that the last bound was taken with.</summary>
    public Buffer<double> Prices { get; }

    /// <summary>b − Ex.</summary>
    public ReadOnlySpan<double> Residuals => _residuals;

    /// <inheritdoc cref="SetBarrier.TryAddPackingPrices"/>
    public bool TryAddPackingPrices(bool isFirst, Buffer<double> pull) => Rows.TryAddPackingPrices(isFirst, pull, _work, _values);

    /// <summary>Forgets the multipliers. On simplices, it also scales a point that nobody chose onto the set.</summary>
    public void Enter(bool trusted)
    {
        _multipliers.Clear();
        if (trusted || !Rows.Forms.AreDisjoint)
            return;

        Rows.Forms.Multiply(_parts.X, _values);
        for (int k = 0; k < Rows.Count; k++)
            _parts.Box.TryScale(Rows.Forms[k], Rows.Lower[k] / _values[k]);
    }

    /// <inheritdoc cref="SetBarrier.ImportPrices"/>
    public void ImportPrices(Buffer<double> all, Buffer<double> gradient)
    {
        Rows.Import(all, _multipliers);
        Rows.Forms.AddCombination(_multipliers, gradient);
    }

    /// <summary>Adds Eᵀ times the multipliers, and returns the worst relative residual.</summary>
    [MethodImpl(Jit.Hot)]
    public double Linearize(Buffer<double> gradient, ref Violations violations)
    {
        double worst = 0;
        Rows.Forms.Multiply(_parts.X, _values);
        for (int k = 0; k < Rows.Count; k++)
        {
            double target = Rows.Lower[k];
            _residuals[k] = target - _values[k];
            worst = Math.Max(worst, Math.Abs(_residuals[k]) / Math.Max(Rows.Scales[k], Math.Abs(target)));
            violations.Add(_residuals[k], target, Rows.Scales[k], terms: Rows.Scales[k]);
        }

        Rows.Forms.AddCombination(_multipliers, gradient);
        _multipliers.CopyTo(_multipliersAtPoint);
        return worst;
    }

    public void AfterSolve(LocalSystem system)
    {
        if (Rows.Count > 0)
            TensorPrimitives.Subtract(_multipliers.Span, system.EquationMultipliers(Rows.Count), _multipliers.Span);
    }

    /// <summary>Adds Eᵀ times the multipliers, and returns what they cost the bound.</summary>
    public double Relax(in Slopes slopes)
    {
        for (int k = 0; k < Rows.Count; k++)
            Prices[k] = Math.Abs(_multipliersAtPoint[k]) * Rows.Scales[k] < slopes.Negligible ? 0 : _multipliersAtPoint[k];
        Rows.Forms.AddCombination(Prices, slopes.Gradient);
        Rows.Forms.AddMagnitudes(Prices, slopes.Magnitudes);
        return Vectors.Dot(Prices, _residuals) + Rows.StopGrowth(slopes.Gradient, _values, Prices);
    }

    /// <summary>Leaves the multipliers this share of the way from those at the point to those of the whole step.</summary>
    public void Move(double length)
    {
        Vectors.Scale(_multipliers, length);
        Vectors.AddScaled(_multipliers, 1 - length, _multipliersAtPoint);
    }
}
