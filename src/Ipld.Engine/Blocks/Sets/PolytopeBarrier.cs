using Ipld.Rows;

namespace Ipld.Blocks;

/// <summary>
/// A polytope's rows. Each inequality has a slack variable u that stays inside its limits and is driven towards Gx, so x may start
/// outside; the first full step brings it in for good. The equations are left to the local system.
/// </summary>
internal sealed class PolytopeBarrier : SetBarrier
{
    // A slack variable starts this share of its range inside its limits.
    private const double StartMargin = 0.1;

    private readonly BatchParts _parts;
    private readonly Polytope _polytope;
    private readonly int[] _rows;
    private readonly LowRankRows _inequalities;
    private readonly PolytopeEquations _equations;
    private readonly BoxView _slacks;
    private readonly Buffer<double> _lower, _upper, _values, _direction, _work, _spare, _scales;
    private readonly Buffer<float> _affine;
    private double _degree, _infeasibility;

    public PolytopeBarrier(BatchParts parts, Polytope polytope)
    {
        _parts = parts;
        _polytope = polytope;
        _rows = polytope.RowsWhere(equation: false);
        _inequalities = parts.Register(LowRankRows.OfRows(polytope.Matrix, _rows, areEquations: false, parts.Pool));
        _equations = new(parts, polytope);

        Buffer<double> ByRow() => parts.Pool.Take<double>(_rows.Length);
        _lower = ByRow();
        _upper = ByRow();
        _values = ByRow();
        _direction = ByRow();
        _work = ByRow();
        _spare = ByRow();
        _scales = ByRow();
        _slacks = new(ByRow(), _lower, _upper, ByRow(), ByRow());
        _affine = parts.Pool.TakeCleared<float>(_rows.Length);
    }

    public override double Degree => _degree;

    public override ReadOnlySpan<double> EquationResiduals => _equations.Residuals;

    public override double Infeasibility => _infeasibility;

    private int Count => _rows.Length;

    public override void AddImpliedSizes(Buffer<double> sizes, Seed seed, Buffer<double> sums, Buffer<double> counts) =>
        PolytopeScales.AddImpliedSizes(_polytope, sizes, seed, sums, counts);

    public override void FinishSizes(Buffer<double> sizes)
    {
        PolytopeScales.Write(_polytope, _rows, sizes, _scales);
        _equations.FinishSizes(sizes);
    }

    public override void Enter(bool trusted)
    {
        for (int k = 0; k < Count; k++)
            (_lower[k], _upper[k]) = (_polytope.Lower[_rows[k]], _polytope.Upper[_rows[k]]);
        _equations.Enter(trusted);
        _inequalities.Multiply(_parts.X, _values);
        _degree = Kernel.Run(Count, new BoxStartKernels.Enter(_slacks, _values, _scales, StartMargin, trusted: false)).Sum;
        _affine.Clear();
    }

    public override void Centre(double t) => Kernel.Run(Count, new BoxStartKernels.Centre(_slacks, t));

    public override void Linearize(Buffer<double> gradient, ref BarrierMeasures measures)
    {
        _inequalities.Multiply(_parts.X, _values);
        BoxKernels.Invert invert = new(_slacks, Operand.Zero, Operand.Zero, Operand.One, Floats.Tiny, _work);
        measures.Complementarity += Kernel.Run(Count, invert).Sum;
        _infeasibility = _equations.Linearize(gradient, ref measures.Violations);
        for (int k = 0; k < Count; k++)
        {
            double value = _values[k];
            double nearest = Math.Clamp(value, _lower[k], _upper[k]);
            measures.Violations.Add(value - nearest, nearest, _scales[k], terms: _scales[k]);
            _infeasibility = Math.Max(_infeasibility, Math.Abs(value - _slacks.X[k]) / Math.Max(_scales[k], Math.Abs(nearest)));
            _inequalities.Weights[k] = 1 / _work[k];
            _work[k] = _inequalities.Weights[k] * (value - _slacks.X[k]);
        }

        _inequalities.AddCombination(_work, gradient);
    }

    public override void Relax(in Slopes slopes, ref DualBoundTerms bound)
    {
        for (int k = 0; k < Count; k++)
        {
            double multiplier = _slacks.UpperDuals[k] - _slacks.LowerDuals[k];
            if (Math.Abs(multiplier) * Math.Max(_scales[k], Math.Abs(_values[k])) < slopes.Negligible)
                multiplier = 0;
            _work[k] = multiplier;
            if (multiplier != 0)
                bound.Descent += multiplier * ((multiplier > 0 ? _upper[k] : _lower[k]) - _values[k]);
        }

        _inequalities.AddCombination(_work, slopes.Gradient);
        _inequalities.AddMagnitudes(_work, slopes.Magnitudes);
        bound.Descent += _equations.Relax(slopes);
    }

    public override void AfterSolve(LocalSystem system) => _equations.AfterSolve(system);

    public override void Predict(ref AffineStep step)
    {
        FollowDirection();
        step.Add(Kernel.Run(Count, new BoxKernels.Predict(_slacks, _direction, _affine, _work, _spare)));
    }

    public override void AddGradient(ComplementarityTarget target, Buffer<double> gradient)
    {
        _work.Clear();
        Kernel.Run(Count, new BoxKernels.AddGradient(_slacks, _affine, target, _work));
        _inequalities.AddCombination(_work, gradient);
    }

    public override void Limit(ComplementarityTarget target, ref StepRatios ratios)
    {
        FollowDirection();
        Totals<double> totals = Kernel.Run(Count, new BoxKernels.Correct(_slacks, _direction, _affine, target, _work));
        ratios.Limit(totals.Max, totals.SecondMax);
    }

    public override void Move(StepLengths lengths) => Kernel.Run(Count, new BoxKernels.Move(_slacks, _direction, _affine, lengths));

    public override double RayError(Buffer<double> ray)
    {
        double worst = 0;
        for (int row = 0; row < _polytope.Matrix.Rows; row++)
        {
            Buffer<double> entries = _polytope.Matrix.Dense.Slice(row * ray.Length, ray.Length);
            Totals<double> load = Kernel.Run(ray.Length, new ProofKernels.Dot(entries, ray));
            if (double.IsFinite(load.Sum > 0 ? _polytope.Upper[row] : _polytope.Lower[row]))
                worst = Math.Max(worst, Math.Abs(load.Sum) / (load.SecondSum + Floats.Tiny));
        }

        return worst;
    }

    /// <summary>Δu = GΔx + (Gx − u), left as the two parts that the kernels add.</summary>
    private void FollowDirection()
    {
        _inequalities.Multiply(_parts.Direction, _work);
        TensorPrimitives.Subtract(_values.Span, _slacks.X.Span, _direction.Span);
    }
}
