namespace Ipld.Blocks.Batches;

/// <summary>
/// A block whose variables lie in a cone, and so are its slack. Its share of B is W⁻². Under a linear objective that is all of B,
/// and <see cref="ConeSystem"/> applies its inverse with no factor; otherwise it is written out densely.
/// </summary>
internal sealed class ConeBarrier : SetBarrier
{
    // A warm point is kept if its distance from the cone's boundary is at least LeastDepth·(its size), which is more than rounding.
    private const double LeastDepth = 1e-14;

    // Any other is moved to the distance WarmDepth·(its size), where its barrier can be evaluated.
    private const double WarmDepth = 1e-12;

    private readonly BatchParts _parts;
    private readonly Cone _cone;
    private readonly ConeSystem? _system;

    // With its own system, the sum of this iteration's right-hand sides. Without, W⁻².
    private readonly Buffer<double> _rightHandSide, _matrix;
    private bool _isFirstSolve;

    /// <param name="parts">The batch.</param>
    /// <param name="cone">The cone.</param>
    /// <param name="isWholeSystem">Whether the objective adds nothing to B.</param>
    public ConeBarrier(BatchParts parts, Cone cone, bool isWholeSystem)
    {
        _parts = parts;
        _cone = cone;
        if (isWholeSystem)
        {
            _system = new(cone, parts.Length, parts.Pool);
            _rightHandSide = parts.Pool.Take<double>(parts.Length);
        }
        else
        {
            _matrix = parts.Pool.Take<double>((long)parts.Length * parts.Length);
            parts.BarrierMatrices.Add(_matrix);
        }
    }

    public override double Degree => _cone.Degree;

    public override bool HasOneScale => true;

    public override LocalSystem? OwnSystem => _system;

    private Buffer<double> X => _parts.X;

    public override void Enter(bool trusted)
    {
        double depth = _cone.LeastEigenvalue(X);
        double size = Math.Max(Vectors.MaxAbs(X), _parts.Scales[0]);
        if (!trusted || !(depth > LeastDepth * size))
            _cone.AddAxis(X, Math.Max(0, ((trusted ? WarmDepth : 1) * size) - depth));
    }

    public override void Loosen(Loosening by, Buffer<double> gradient) =>
        _cone.AddAxis(X, Math.Min(by.Barrier / Vectors.MaxAbs(gradient), by.Reach * Math.Max(_parts.Scales[0], Vectors.MaxAbs(X))));

    public override void Centre(double t)
    {
        X.CopyTo(_cone.Slack);
        _cone.Centre(t);
    }

    public override void Linearize(Buffer<double> gradient, ref BarrierMeasures measures)
    {
        X.CopyTo(_cone.Slack);
        double complementarity = _cone.Linearize();
        measures.Complementarity += complementarity;
        if (!double.IsFinite(complementarity))
            measures.Violations.Add(double.NaN);
        if (_system is null)
        {
            WriteMatrix();
            return;
        }

        // W²z is x. Taking that part of the step as known leaves W² a right-hand side that is small, and loses fewer digits.
        _rightHandSide.Clear();
        _isFirstSolve = true;
        Vectors.AddScaled(gradient, -1, _cone.Dual);
    }

    // What lies in the cone has its least value, 0, at the apex.
    // The bounds, which only an objective's domain can have added, keep their share of the gradient.
    public override void Relax(in Slopes slopes, ref DualBoundTerms bound)
    {
        Buffer<double> gradient = slopes.Gradient;
        Vectors.AddScaled(gradient, -1, _parts.LowerDuals);
        bound.Descent += Vectors.Dot(gradient, X);
        _cone.KeepOutside(gradient);
        bound.Descent -= Vectors.Dot(gradient, X);
        Vectors.AddScaled(gradient, 1, _parts.LowerDuals);
    }

    public override void AfterSolve(LocalSystem system)
    {
        if (_system is not null)
            Vectors.AddScaled(_rightHandSide, 1, _system.LastGradient);
        if (_isFirstSolve)
            Vectors.AddScaled(_parts.Direction, -1, X);
        _isFirstSolve = false;
    }

    public override void Predict(ref AffineStep step)
    {
        _parts.Direction.CopyTo(_cone.SlackStep);
        _cone.Predict(ref step, _rightHandSide);
    }

    public override void AddGradient(ComplementarityTarget target, Buffer<double> gradient) =>
        Vectors.AddScaled(gradient, -1, _cone.CorrectorTerm(target));

    public override void Limit(ComplementarityTarget target, ref StepRatios ratios)
    {
        _parts.Direction.CopyTo(_cone.SlackStep);
        _cone.Limit(target, ref ratios, _rightHandSide);
    }

    public override void Move(StepLengths lengths) => _cone.MoveDual(lengths.Dual);

    // The point itself is a ray of the cone, and nothing less than all of it is sure to be one.
    public override double RayError(Buffer<double> ray) => ray.Span.SequenceEqual(X) || Vectors.MaxAbs(ray) == 0 ? 0 : 1;

    private void WriteMatrix()
    {
        for (int j = 0; j < _parts.Length; j++)
        {
            Buffer<double> column = _matrix.Slice(j * _parts.Length, _parts.Length);
            column.Clear();
            column[j] = 1;
            _cone.ScaleTwice(column, inverse: true);
        }
    }
}
