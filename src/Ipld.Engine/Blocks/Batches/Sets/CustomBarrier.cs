namespace Ipld.Blocks.Batches;

/// <summary>
/// A set known only by its barrier f. Its one multiplier μ stands for the dual point −μ∇f, which is true only near the
/// central path. So it reports how far off that path it is, and the method recentres before it cuts t again.
/// </summary>
internal sealed class CustomBarrier : SetBarrier
{
    // The bound below holds for an eccentricity under 1, and grows without limit towards it.
    private const double MostEccentricity = 0.9;

    // A step is accepted if the barrier rises above its tangent by at most ArmijoShare·(the descent that the Newton model promises) +
    // ArmijoAllowance. That is Armijo's condition.
    private const double ArmijoShare = 0.9;

    // The allowance is in the barrier's own units, and lets through a step that promises almost nothing.
    private const double ArmijoAllowance = 0.01;

    private readonly BatchParts _parts;
    private readonly CustomFunction _barrier;
    private readonly double[] _interiorPoint;
    private readonly Buffer<double> _matrix, _factor, _saved, _vector;
    private double _multiplier;

    public CustomBarrier(BatchParts parts, CustomSet set)
    {
        _parts = parts;
        _barrier = new(set.Barrier, parts.Length, parts.Pool);
        _interiorPoint = set.InteriorPoint;
        Degree = set.BarrierParameter;
        _matrix = parts.Pool.Take<double>(_barrier.Hessian.Length);
        _factor = parts.Pool.Take<double>(_matrix.Length);
        _saved = parts.Pool.Take<double>(_matrix.Length);
        _vector = parts.Pool.Take<double>(parts.Length);
        parts.BarrierMatrices.Add(_matrix);
    }

    public override double Degree { get; }

    // Dikin's ellipsoid at the interior point lies in the set, and is about as large.
    public override void SuggestSizes(Buffer<double> sizes)
    {
        _interiorPoint.CopyTo(_vector);
        _barrier.Evaluate(_vector);
        for (int j = 0; j < sizes.Length; j++)
            sizes[j] = 1 / Math.Sqrt(_barrier.Hessian[j * (sizes.Length + 1)]);
    }

    public override void Enter(bool trusted)
    {
        if (!trusted || !double.IsFinite(_barrier.Evaluate(_parts.X)))
            _interiorPoint.CopyTo(_parts.X);
    }

    public override void Centre(double t) => _multiplier = t;

    public override void Linearize(Buffer<double> gradient, ref BarrierMeasures measures)
    {
        if (!double.IsFinite(_barrier.Evaluate(_parts.X)))
            measures.Violations.Add(double.NaN);
        measures.Complementarity += _multiplier * Degree;
        TensorPrimitives.Multiply(_barrier.Hessian.Span, _multiplier, _matrix.Span);
        _barrier.Hessian.CopyTo(_factor);
        ShiftedCholesky.Factor(ManagedAlgebra.Instance, _factor, _saved, _parts.Length);
    }

    // If β = ‖gradient/μ + ∇f‖* is below 1, the linear function can fall by at most μ·(ν + (β + √ν)·β/(1 − β)) in the set.
    // The bounds, which only an objective's domain can have added, keep their share of the gradient.
    public override void Relax(in Slopes slopes, ref DualBoundTerms bound)
    {
        Buffer<double> gradient = slopes.Gradient;
        Vectors.AddScaled(gradient, _multiplier, _barrier.Gradient);
        Vectors.AddScaled(gradient, -1, _parts.LowerDuals);
        gradient.CopyTo(_vector);
        ManagedAlgebra.Instance.Solve(_factor, _vector);
        double beta = Math.Sqrt(Math.Abs(Vectors.Dot(gradient, _vector))) / _multiplier;
        bound.Eccentricity = Math.Max(bound.Eccentricity, beta + double.Epsilon);
        bound.Descent += _multiplier * Degree;
        if (beta < MostEccentricity)
        {
            bound.Descent += _multiplier * (beta + Math.Sqrt(Degree)) * beta / (1 - beta);
            gradient.Clear();
        }

        Vectors.AddScaled(gradient, 1, _parts.LowerDuals);
    }

    public override void Predict(ref AffineStep step)
    {
    }

    public override void AddGradient(ComplementarityTarget target, Buffer<double> gradient) =>
        Vectors.AddScaled(gradient, target.Centre, _barrier.Gradient);

    // Armijo's test on the Newton model, whose linear part follows from the direction being its minimiser.
    public override void Limit(ComplementarityTarget target, ref StepRatios ratios)
    {
        double descent = ArmijoShare * _barrier.Curvature(_parts.Direction) * _multiplier / target.Centre;
        ratios.Limit(_barrier.StepRatio(_parts.X, _parts.Direction, ArmijoAllowance, linear: descent, quadratic: 0), 0);
    }

    public override void Move(StepLengths lengths) => _multiplier += lengths.Primal * (lengths.Target.Centre - _multiplier);
}
