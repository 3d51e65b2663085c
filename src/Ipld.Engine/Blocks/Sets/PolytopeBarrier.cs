namespace Ipld.Blocks;

/// <summary>
/// A polytope's rows. Each inequality has a level u that stays inside its limits and is driven towards Gx, so x may start outside;
/// the first full step brings it in for good. The equations are left to the Newton system.
/// </summary>
internal sealed class PolytopeBarrier : SetBarrier
{
    private readonly BatchParts _run;
    private readonly Polytope _polytope;
    private readonly int[] _rows;
    private readonly LowRankRows _forms;
    private readonly PolytopeEquations _equations;
    private readonly BoxView _box;
    private readonly Buffer<double> _lower, _upper, _values, _direction, _work, _spare;
    private readonly Buffer<float> _affine;
    private double _degree, _infeasibility;

    public PolytopeBarrier(BatchParts run, Polytope polytope)
    {
        (_run, _polytope, _rows) = (run, polytope, polytope.RowsWhere(equation: false));
        (_forms, _equations) = (run.AddForms(LowRankRows.OfRows(polytope.Matrix, _rows, areEquations: false, run.Pool)), new(run, polytope));
        Buffer<double> Vector() => run.Pool.Take<double>(_rows.Length);
        (_lower, _upper, _values, _direction, _work, _spare) = (Vector(), Vector(), Vector(), Vector(), Vector(), Vector());
        (_box, _affine) = (new(Vector(), _lower, _upper, Vector(), Vector()), run.Pool.TakeCleared<float>(_rows.Length));
    }

    public override double Degree => _degree;

    public override ReadOnlySpan<double> Shortfalls => _equations.Shortfalls;

    public override double Infeasibility => _infeasibility;

    private int Count => _rows.Length;

    public override void Enter(bool trusted)
    {
        for (int k = 0; k < Count; k++)
            (_lower[k], _upper[k]) = (_polytope.Lower[_rows[k]], _polytope.Upper[_rows[k]]);
        _equations.Enter(trusted);
        _forms.Multiply(_run.X, _values);
        _degree = Kernel.Run(Count, new BoxStartKernels.Enter(_box, _values, 0.1, trusted: false)).Sum;
        _affine.Clear();
    }

    public override void Centre(double t) => Kernel.Run(Count, new BoxStartKernels.Centre(_box, t));

    public override void Linearize(Buffer<double> gradient, ref Tally tally)
    {
        _forms.Multiply(_run.X, _values);
        tally.Complementarity += Kernel.Run(Count, new BoxKernels.Invert(_box, Operand.Zero, Operand.Zero, Operand.One, Floats.Tiny, _work)).Sum;
        _infeasibility = _equations.Linearize(gradient);
        tally.Violation = Math.Max(tally.Violation, _infeasibility);
        for (int k = 0; k < Count; k++)
        {
            double value = _values[k], nearest = Math.Clamp(value, _lower[k], _upper[k]), scale = Math.Max(1, Math.Abs(nearest));
            tally.Violation = Math.Max(tally.Violation, Math.Abs(value - nearest) / scale);
            _infeasibility = Math.Max(_infeasibility, Math.Abs(value - _box.X[k]) / scale);
            _forms.Weights[k] = 1 / _work[k];
            _work[k] = _forms.Weights[k] * (value - _box.X[k]);
        }

        _forms.AddCombination(_work, gradient);
    }

    public override void NoteStep() => _equations.NoteStep();

    public override void Relax(Buffer<double> gradient, ref Tally tally)
    {
        for (int k = 0; k < Count; k++)
        {
            double multiplier = _work[k] = _box.UpperDuals[k] - _box.LowerDuals[k];
            tally.Slack += multiplier == 0 ? 0 : multiplier * ((multiplier > 0 ? _upper[k] : _lower[k]) - _values[k]);
        }

        _forms.AddCombination(_work, gradient);
        tally.Slack += _equations.Relax(gradient);
    }

    public override void Predict(ref Tally tally)
    {
        FollowDirection();
        tally.AddPrediction(Kernel.Run(Count, new BoxKernels.Predict(_box, _direction, _affine, _work, _spare)));
    }

    public override void AddGradient(ComplementarityTarget target, Buffer<double> gradient)
    {
        _work.Clear();
        Kernel.Run(Count, new BoxKernels.AddGradient(_box, _affine, target, _work));
        _forms.AddCombination(_work, gradient);
    }

    public override void Limit(ComplementarityTarget target, ref Tally tally)
    {
        FollowDirection();
        Totals<double> totals = Kernel.Run(Count, new BoxKernels.Correct(_box, _direction, _affine, target, _work));
        tally.Limit(totals.Max, totals.SecondMax);
    }

    public override void Move(StepLengths stride) => Kernel.Run(Count, new BoxKernels.Move(_box, _direction, _affine, stride));

    public override double Recede(Buffer<double> ray)
    {
        double worst = 0;
        for (int row = 0; row < _polytope.Matrix.Rows; row++)
        {
            Totals<double> load = Kernel.Run(ray.Length, new ProofKernels.Dot(_polytope.Matrix.Dense.Slice(row * ray.Length, ray.Length), ray));
            if (double.IsFinite(load.Sum > 0 ? _polytope.Upper[row] : _polytope.Lower[row]))
                worst = Math.Max(worst, Math.Abs(load.Sum) / (load.SecondSum + Floats.Tiny));
        }

        return worst;
    }

    /// <summary>Δu = GΔx + (Gx − u), left as the two parts that the kernels add.</summary>
    private void FollowDirection()
    {
        _forms.Multiply(_run.Direction, _work);
        TensorPrimitives.Subtract(_values.Span, _box.X.Span, _direction.Span);
    }
}
