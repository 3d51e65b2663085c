namespace Ipld.Blocks.Batches;

/// <summary>A ball, as the demand that (radius, x − centre) lie in a Lorentz cone. Its share of B is <c>(I + 2w₁w₁ᵀ)/η²</c>.</summary>
internal sealed class BallBarrier : SetBarrier
{
    // A start is moved halfway to the centre again and again, until it is within half the radius. After this many halvings any inner point
    // will do.
    private const int HalvingsToDeepPoint = 20;

    // After this many the search gives up, since the point has stopped moving.
    private const int MostHalvings = 200;

    private readonly BatchParts _parts;
    private readonly Ball _ball;
    private readonly LorentzCone _cone;
    private readonly LowRankRows _row;
    private readonly Buffer<double> _curvature;

    public BallBarrier(BatchParts parts, Ball ball)
    {
        _parts = parts;
        _ball = ball;
        _cone = new(parts.Length + 1, parts.Pool);
        _curvature = parts.RequireCurvature();
        _row = parts.Register(new(Tail(_cone.Point), 1, parts.Length, 1, parts.Pool));
    }

    public override double Degree => _cone.Degree;

    private double Radius => _ball.Radius[0];

    public override void SuggestSizes(Buffer<double> sizes) => sizes.Span.Fill(Radius);

    /// <summary>Draws x towards the centre; or, if the objective forbids negative values, the nearest point that has none.</summary>
    public override void Enter(bool trusted)
    {
        for (int halvings = 0; halvings <= MostHalvings; halvings++)
        {
            bool anyInteriorPointServes = (trusted && halvings == 0) || halvings > HalvingsToDeepPoint;
            if (UpdateSlack() < (anyInteriorPointServes ? 1 : 0.5) * Radius)
                return;
            for (int j = 0; j < _parts.Length; j++)
                _parts.X[j] = (_parts.X[j] + (_parts.IsNonNegative ? Math.Max(0, _ball.Centre[j]) : _ball.Centre[j])) / 2;
        }

        throw _parts.NoInterior("its ball has no point with every variable positive");
    }

    public override void Centre(double t)
    {
        UpdateSlack();
        _cone.Centre(t);
    }

    public override void Linearize(Buffer<double> gradient, ref BarrierMeasures measures)
    {
        measures.Violations.Add(Math.Max(0, UpdateSlack() - Radius), Radius, Radius, 0);
        measures.Complementarity += _cone.Linearize();
        double weight = 1 / (_cone.Scale * _cone.Scale);
        TensorPrimitives.Add(_curvature.Span, weight, _curvature.Span);
        _row.Weights[0] = 2 * weight;
    }

    // The bounds, which only an objective's domain can have added, keep their share of the gradient.
    // The rest has a known minimum over the ball.
    public override void Relax(in Slopes slopes, ref DualBoundTerms bound)
    {
        Buffer<double> gradient = slopes.Gradient;
        Vectors.AddScaled(gradient, -1, _parts.LowerDuals);
        bound.Descent += Vectors.Dot(gradient, Tail(_cone.Slack)) + (Radius * TensorPrimitives.Norm<double>(gradient));
        _parts.LowerDuals.CopyTo(gradient);
    }

    public override void Predict(ref AffineStep step)
    {
        FollowDirection();
        _cone.Predict(ref step);
    }

    public override void AddGradient(ComplementarityTarget target, Buffer<double> gradient) =>
        Vectors.AddScaled(gradient, -1, Tail(_cone.CorrectorTerm(target)));

    public override void Limit(ComplementarityTarget target, ref StepRatios ratios)
    {
        FollowDirection();
        _cone.Limit(target, ref ratios);
    }

    public override void Move(StepLengths lengths) => _cone.MoveDual(lengths.Dual);

    private static Buffer<double> Tail(Buffer<double> v) => v.Slice(1, v.Length - 1);

    /// <summary>Returns how far x is from the centre.</summary>
    private double UpdateSlack()
    {
        _cone.Slack[0] = Radius;
        for (int j = 0; j < _parts.Length; j++)
            _cone.Slack[j + 1] = _parts.X[j] - _ball.Centre[j];
        return LorentzCone.TailNorm(_cone.Slack);
    }

    private void FollowDirection()
    {
        _cone.SlackStep[0] = 0;
        _parts.Direction.CopyTo(Tail(_cone.SlackStep));
    }
}
