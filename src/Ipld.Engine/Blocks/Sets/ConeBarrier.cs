namespace Ipld.Blocks;

/// <summary>
/// A block whose variables lie in a cone, and so are its slack. Its share of B is W⁻². Under a linear objective that is all of B,
/// and <see cref="ConeSystem"/> applies its inverse with no factor; otherwise it is written out densely.
/// </summary>
internal sealed class ConeBarrier : SetBarrier
{
    private readonly BatchParts _run;
    private readonly Buffer<double> _curvature, _push;
    private bool _isFirstStep;

    public ConeBarrier(BatchParts run, Cone cone)
    {
        (_run, Cone) = (run, cone);
        if (run.Layout.Kind is RunKind.Cone)
            _push = run.Pool.Take<double>(run.Length);
        else
            run.DenseParts.Add(_curvature = run.Pool.Take<double>((long)run.Length * run.Length));
    }

    public Cone Cone { get; }

    public override double Degree => Cone.Degree;

    public override void Enter(bool trusted)
    {
        double depth = Cone.LeastEigenvalue(_run.X), size = Math.Max(Vectors.MaxAbs(_run.X), trusted ? 1 : _run.Units[0]);
        if (!trusted || !(depth > 1e-14 * size))
            Cone.AddAxis(_run.X, Math.Max(0, ((trusted ? 1e-12 : 1) * size) - depth));
    }

    public override void Loosen(double t, Buffer<double> gradient) =>
        Cone.AddAxis(_run.X, Math.Min(t / Vectors.MaxAbs(gradient), 0.1 * Math.Max(1, Vectors.MaxAbs(_run.X))));

    public override void Centre(double t)
    {
        _run.X.CopyTo(Cone.Slack);
        Cone.Centre(t);
    }

    public override void Linearize(Buffer<double> gradient, ref Tally tally)
    {
        _run.X.CopyTo(Cone.Slack);
        double complementarity = Cone.Linearize();
        tally.Complementarity += complementarity;
        tally.Violation = Math.Max(tally.Violation, 0 * complementarity);
        for (int start = 0, j = 0; start < _curvature.Length; start += _run.Length, j++)
        {
            Buffer<double> column = _curvature.Slice(start, _run.Length);
            column.Clear();
            column[j] = 1;
            Cone.ScaleTwice(column, inverse: true);
        }

        // W²z is x. Taking that part of the step as known leaves W² a right-hand side that is small, and loses fewer digits.
        _push.Clear();
        _isFirstStep = !_push.IsEmpty;
        if (_isFirstStep)
            Vectors.AddScaled(gradient, -1, Cone.Dual);
    }

    public override void NoteStep()
    {
        if (_run.System is ConeSystem system)
            Vectors.AddScaled(_push, 1, system.LastGradient);
        if (_isFirstStep)
            Vectors.AddScaled(_run.Direction, -1, _run.X);
        _isFirstStep = false;
    }

    // What lies in the cone has its least value, 0, at the apex. Bounds, which only an objective's domain can have added, keep their share.
    public override void Relax(Buffer<double> gradient, ref Tally tally)
    {
        Vectors.AddScaled(gradient, -1, _run.LowerDuals);
        tally.Slack += Vectors.Dot(gradient, _run.X);
        Cone.KeepOutside(gradient);
        tally.Slack -= Vectors.Dot(gradient, _run.X);
        Vectors.AddScaled(gradient, 1, _run.LowerDuals);
    }

    public override void Predict(ref Tally tally)
    {
        _run.Direction.CopyTo(Cone.SlackStep);
        Cone.Predict(ref tally, _push);
    }

    public override void AddGradient(ComplementarityTarget target, Buffer<double> gradient) => Vectors.AddScaled(gradient, -1, Cone.Pull(target));

    public override void Limit(ComplementarityTarget target, ref Tally tally)
    {
        _run.Direction.CopyTo(Cone.SlackStep);
        Cone.Limit(target, ref tally, _push);
    }

    public override void Move(StepLengths stride) => Cone.MoveDual(stride.Dual);

    // The point itself is a ray of the cone, and nothing less than all of it is sure to be one.
    public override double Recede(Buffer<double> ray) => ray.Span.SequenceEqual(_run.X) || Vectors.MaxAbs(ray) == 0 ? 0 : 1;
}
