namespace Ipld.Blocks;

/// <summary>
/// A set known only by its barrier f. Its one multiplier μ stands for the dual point −μ∇f, which is true only near the
/// central path. So it reports how far off that path it is, and the method recentres before it cuts t again.
/// </summary>
internal sealed class CustomBarrier : SetBarrier
{
    private readonly BatchParts _run;
    private readonly CustomFunction _barrier;
    private readonly double[] _interiorPoint;
    private readonly Buffer<double> _curvature, _factor, _saved, _vector;
    private double _multiplier;

    public CustomBarrier(BatchParts run, ISmoothFunction barrier, double parameter, double[] interiorPoint)
    {
        (_run, _barrier, Degree, _interiorPoint) = (run, new(barrier, run.Length, run.Pool), parameter, interiorPoint);
        Buffer<double> Square() => run.Pool.Take<double>(_barrier.Hessian.Length);
        (_curvature, _factor, _saved, _vector) = (Square(), Square(), Square(), run.Pool.Take<double>(run.Length));
        run.DenseParts.Add(_curvature);
    }

    public override double Degree { get; }

    public override void Enter(bool trusted)
    {
        if (!trusted || !double.IsFinite(_barrier.Evaluate(_run.X)))
            _interiorPoint.CopyTo(_run.X);
    }

    public override void Centre(double t) => _multiplier = t;

    public override void Linearize(Buffer<double> gradient, ref Tally tally)
    {
        tally.Violation = Math.Max(tally.Violation, 0 * _barrier.Evaluate(_run.X));
        tally.Complementarity += _multiplier * Degree;
        TensorPrimitives.Multiply(_barrier.Hessian.Span, _multiplier, _curvature.Span);
        _barrier.Hessian.CopyTo(_factor);
        ShiftedCholesky.Factor(ManagedAlgebra.Instance, _factor, _saved, _run.Length);
    }

    // If β = ‖gradient/μ + ∇f‖* is below 1, the linear function can fall by at most μ·(ν + (β + √ν)·β/(1 − β)) in the set.
    // The bounds, which only an objective's domain can have added, keep their share of the gradient.
    public override void Relax(Buffer<double> gradient, ref Tally tally)
    {
        Vectors.AddScaled(gradient, _multiplier, _barrier.Gradient);
        Vectors.AddScaled(gradient, -1, _run.LowerDuals);
        gradient.CopyTo(_vector);
        ManagedAlgebra.Instance.Solve(_factor, _vector);
        double beta = Math.Sqrt(Math.Abs(Vectors.Dot(gradient, _vector))) / _multiplier;
        tally.Eccentricity = Math.Max(tally.Eccentricity, beta + double.Epsilon);
        tally.Slack += _multiplier * Degree;
        if (beta < 0.9)
        {
            tally.Slack += _multiplier * (beta + Math.Sqrt(Degree)) * beta / (1 - beta);
            gradient.Clear();
        }

        Vectors.AddScaled(gradient, 1, _run.LowerDuals);
    }

    public override void Predict(ref Tally tally)
    {
    }

    public override void AddGradient(ComplementarityTarget target, Buffer<double> gradient) => Vectors.AddScaled(gradient, target.Centre, _barrier.Gradient);

    // Armijo's test on the Newton model, whose linear part follows from the direction being its minimiser.
    public override void Limit(ComplementarityTarget target, ref Tally tally)
    {
        double descent = 0.9 * _barrier.Curvature(_run.Direction) * _multiplier / target.Centre;
        tally.Limit(_barrier.StepRatio(_run.X, _run.Direction, allowance: 0.01, linear: descent, quadratic: 0), 0);
    }

    public override void Move(StepLengths stride) => _multiplier += stride.Primal * (stride.Target.Centre - _multiplier);
}
