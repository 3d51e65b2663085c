namespace Ipld.Blocks;

/// <summary>A polytope's equations Ex = b. Their multipliers keep the Newton system's right-hand side small, and enter the dual bound.</summary>
internal sealed class PolytopeEquations
{
    private readonly BatchParts _run;
    private readonly Polytope _polytope;
    private readonly int[] _rows;
    private readonly LowRankRows _forms;
    private readonly Buffer<double> _shortfalls, _multipliers;
    private readonly bool _isSimplex;

    public PolytopeEquations(BatchParts run, Polytope polytope)
    {
        (_run, _polytope, _rows) = (run, polytope, polytope.RowsWhere(equation: true));
        _forms = run.AddForms(LowRankRows.OfRows(polytope.Matrix, _rows, areEquations: true, run.Pool));
        (_shortfalls, _multipliers) = (run.Pool.Take<double>(_rows.Length), run.Pool.Take<double>(_rows.Length));
        _isSimplex = _rows.Length == 1 && TensorPrimitives.Min<double>(_forms.Row(0)) > 0;
    }

    public ReadOnlySpan<double> Shortfalls => _shortfalls;

    /// <summary>Forgets the multipliers. On a simplex, it also scales a point that nobody chose onto the set.</summary>
    public void Enter(bool trusted)
    {
        _multipliers.Clear();
        if (trusted || !_isSimplex)
            return;

        double scale = _polytope.Lower[_rows[0]] / Vectors.Dot(_forms.Row(0), _run.X);
        bool staysInside = true;
        for (int j = 0; j < _run.Length; j++)
            staysInside &= scale * _run.X[j] > Math.Max(0, _polytope.Bounds.Lower[j]) && scale * _run.X[j] < _polytope.Bounds.Upper[j];
        if (staysInside)
            Vectors.Scale(_run.X, scale);
    }

    /// <summary>Adds the multipliers' pull, and returns the worst relative shortfall.</summary>
    public double Linearize(Buffer<double> gradient)
    {
        double worst = 0;
        _forms.Multiply(_run.X, _shortfalls);
        for (int k = 0; k < _rows.Length; k++)
        {
            double value = _polytope.Lower[_rows[k]];
            _shortfalls[k] = value - _shortfalls[k];
            worst = Math.Max(worst, Math.Abs(_shortfalls[k]) / Math.Max(1, Math.Abs(value)));
        }

        _forms.AddCombination(_multipliers, gradient);
        return worst;
    }

    public void NoteStep() => TensorPrimitives.Subtract(_multipliers.Span, _run.System.Coefficients.Span[^_rows.Length..], _multipliers.Span);

    /// <summary>Adds the multipliers' pull, and returns what they cost the bound.</summary>
    public double Relax(Buffer<double> gradient)
    {
        _forms.AddCombination(_multipliers, gradient);
        double cost = Vectors.Dot(_multipliers, _shortfalls), raise = 0;
        if (!_isSimplex)
            return cost;

        // Only the equation stops a simplex's variables. A multiplier that leaves none of them wanting to grow makes the bound a proof.
        Buffer<double> row = _forms.Row(0);
        for (int j = 0; j < row.Length && _run.ExactTerm is null; j++)
            raise = double.IsFinite(_polytope.Bounds.Upper[j]) ? raise : Math.Max(raise, -gradient[j] / row[j] * (1 + 1e-12));
        Vectors.AddScaled(gradient, raise, row);
        return cost + (raise * _shortfalls[0]);
    }
}
