using Ipld.Rows;

namespace Ipld.Blocks;

/// <summary>A polytope's equations Ex = b. Their multipliers keep the Newton step's right-hand side small, and enter the bound.</summary>
internal sealed class PolytopeEquations
{
    // A multiplier is raised by this relative amount more than it need be, so that rounding leaves no slope negative.
    private const double Overshoot = 1e-12;

    private readonly BatchParts _parts;
    private readonly Polytope _polytope;
    private readonly int[] _rows;
    private readonly LowRankRows _equations;
    private readonly Buffer<double> _residuals, _scales, _work;

    // The multipliers after the last solve, and as they were at the last point linearised.
    private readonly Buffer<double> _multipliers, _multipliersAtPoint;
    private readonly bool _isSimplex;

    public PolytopeEquations(BatchParts parts, Polytope polytope)
    {
        _parts = parts;
        _polytope = polytope;
        _rows = polytope.RowsWhere(equation: true);
        _equations = parts.Register(LowRankRows.OfRows(polytope.Matrix, _rows, areEquations: true, parts.Pool));
        _residuals = parts.Pool.Take<double>(_rows.Length);
        _multipliers = parts.Pool.Take<double>(_rows.Length);
        _multipliersAtPoint = parts.Pool.Take<double>(_rows.Length);
        _scales = parts.Pool.Take<double>(_rows.Length);
        _work = parts.Pool.Take<double>(_rows.Length);
        _isSimplex = _rows.Length == 1 && TensorPrimitives.Min<double>(_equations.Row(0)) > 0;
    }

    /// <summary>b − Ex.</summary>
    public ReadOnlySpan<double> Residuals => _residuals;

    public void FinishSizes(Buffer<double> sizes) => PolytopeScales.Write(_polytope, _rows, sizes, _scales);

    /// <summary>Forgets the multipliers. On a simplex, it also scales a point that nobody chose onto the set.</summary>
    public void Enter(bool trusted)
    {
        _multipliers.Clear();
        if (trusted || !_isSimplex)
            return;

        double scale = _polytope.Lower[_rows[0]] / Vectors.Dot(_equations.Row(0), _parts.X);
        bool staysInside = true;
        for (int j = 0; j < _parts.Length; j++)
        {
            double scaled = scale * _parts.X[j];
            staysInside &= scaled > Math.Max(0, _polytope.Bounds.Lower[j]) && scaled < _polytope.Bounds.Upper[j];
        }

        if (staysInside)
            Vectors.Scale(_parts.X, scale);
    }

    /// <summary>Adds Eᵀ times the multipliers, and returns the worst relative residual.</summary>
    public double Linearize(Buffer<double> gradient, ref Violations violations)
    {
        double worst = 0;
        _equations.Multiply(_parts.X, _residuals);
        for (int k = 0; k < _rows.Length; k++)
        {
            double value = _polytope.Lower[_rows[k]];
            _residuals[k] = value - _residuals[k];
            worst = Math.Max(worst, Math.Abs(_residuals[k]) / Math.Max(_scales[k], Math.Abs(value)));
            violations.Add(_residuals[k], value, _scales[k], terms: _scales[k]);
        }

        _equations.AddCombination(_multipliers, gradient);
        _multipliers.CopyTo(_multipliersAtPoint);
        return worst;
    }

    public void AfterSolve(LocalSystem system) =>
        TensorPrimitives.Subtract(_multipliers.Span, system.EquationMultipliers(_rows.Length), _multipliers.Span);

    /// <summary>Adds Eᵀ times the multipliers, and returns what they cost the bound.</summary>
    public double Relax(in Slopes slopes)
    {
        Buffer<double> gradient = slopes.Gradient;
        for (int k = 0; k < _rows.Length; k++)
            _work[k] = Math.Abs(_multipliersAtPoint[k]) * _scales[k] < slopes.Negligible ? 0 : _multipliersAtPoint[k];
        _equations.AddCombination(_work, gradient);
        _equations.AddMagnitudes(_work, slopes.Magnitudes);
        double cost = Vectors.Dot(_work, _residuals);
        if (!_isSimplex)
            return cost;

        double raise = _parts.ExactTerm is null ? RaiseThatStopsGrowth(gradient) : 0;
        Vectors.AddScaled(gradient, raise, _equations.Row(0));
        return cost + (raise * _residuals[0]);
    }

    /// <summary>Only the equation stops a simplex's variables. If none gains by growing, the bound is a proof.</summary>
    private double RaiseThatStopsGrowth(Buffer<double> gradient)
    {
        Buffer<double> row = _equations.Row(0);
        double raise = 0;
        for (int j = 0; j < row.Length; j++)
        {
            if (!double.IsFinite(_polytope.Bounds.Upper[j]))
                raise = Math.Max(raise, -gradient[j] / row[j] * (1 + Overshoot));
        }

        return raise;
    }
}
