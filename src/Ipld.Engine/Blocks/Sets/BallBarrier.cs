namespace Ipld.Blocks;

/// <summary>A ball, as the demand that (radius, x − centre) lie in a Lorentz cone. Its share of B is <c>(I + 2w₁w₁ᵀ)/η²</c>.</summary>
internal sealed class BallBarrier : SetBarrier
{
    private readonly BatchParts _run;
    private readonly Ball _ball;
    private readonly LorentzCone _cone;
    private readonly LowRankRows _form;
    private readonly Buffer<double> _curvature;

    public BallBarrier(BatchParts run, Ball ball)
    {
        (_run, _ball, _cone, _curvature) = (run, ball, new(run.Length + 1, run.Pool), run.RequireCurvature());
        _form = run.AddForms(new(Tail(_cone.Point), 1, run.Length, 1, run.Pool));
    }

    public override double Degree => _cone.Degree;

    private double Radius => _ball.Radius[0];

    /// <summary>Draws x towards the centre; or, if the objective forbids negative values, towards the nearest point that has none.</summary>
    public override void Enter(bool trusted)
    {
        for (int halvings = 0; !(Distance() < (trusted || halvings > 20 ? 1 : 0.5) * Radius); halvings++, trusted = false)
        {
            if (halvings == 200)
                throw _run.NoInterior("its ball has no point with every variable positive");
            for (int j = 0; j < _run.Length; j++)
                _run.X[j] = (_run.X[j] + (_run.IsNonNegative ? Math.Max(0, _ball.Centre[j]) : _ball.Centre[j])) / 2;
        }
    }

    public override void Centre(double t)
    {
        Distance();
        _cone.Centre(t);
    }

    public override void Linearize(Buffer<double> gradient, ref Tally tally)
    {
        tally.Violation = Math.Max(tally.Violation, (Distance() - Radius) / Math.Max(1, Radius));
        tally.Complementarity += _cone.Linearize();
        double weight = 1 / (_cone.Scale * _cone.Scale);
        TensorPrimitives.Add(_curvature.Span, weight, _curvature.Span);
        _form.Weights[0] = 2 * weight;
    }

    // The bounds, which only an objective's domain can have added, keep their share of the gradient. The rest has a known minimum over the ball.
    public override void Relax(Buffer<double> gradient, ref Tally tally)
    {
        Vectors.AddScaled(gradient, -1, _run.LowerDuals);
        tally.Slack += Vectors.Dot(gradient, Tail(_cone.Slack)) + (Radius * TensorPrimitives.Norm<double>(gradient));
        _run.LowerDuals.CopyTo(gradient);
    }

    public override void Predict(ref Tally tally)
    {
        FollowDirection();
        _cone.Predict(ref tally);
    }

    public override void AddGradient(ComplementarityTarget target, Buffer<double> gradient) => Vectors.AddScaled(gradient, -1, Tail(_cone.Pull(target)));

    public override void Limit(ComplementarityTarget target, ref Tally tally)
    {
        FollowDirection();
        _cone.Limit(target, ref tally);
    }

    public override void Move(StepLengths stride) => _cone.MoveDual(stride.Dual);

    private static Buffer<double> Tail(Buffer<double> v) => v.Slice(1, v.Length - 1);

    /// <summary>Refreshes the slack, and returns how far x is from the centre.</summary>
    private double Distance()
    {
        _cone.Slack[0] = Radius;
        for (int j = 0; j < _run.Length; j++)
            _cone.Slack[j + 1] = _run.X[j] - _ball.Centre[j];
        return LorentzCone.TailNorm(_cone.Slack);
    }

    private void FollowDirection()
    {
        _cone.SlackStep[0] = 0;
        _run.Direction.CopyTo(Tail(_cone.SlackStep));
    }
}
