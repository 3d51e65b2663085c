namespace Ipld.Blocks;

/// <summary>The cone <c>v₀ ≥ ‖v₁‖</c>, whose barrier is <c>−ln(s₀² − ‖s₁‖²)</c>. On its central path <c>s∘z = 2t·e</c>.</summary>
internal sealed class LorentzCone(int size, BufferPool pool) : Cone(size, pool)
{
    private readonly Buffer<double> _scaled = pool.Take<double>(size), _second = pool.TakeCleared<double>(size);
    private readonly Buffer<double> _work = pool.Take<double>(size), _spare = pool.Take<double>(size);

    public override double Degree => 2;

    /// <summary>The scaling point w, of unit determinant: <c>W² = η²(2wwᵀ − J)</c>.</summary>
    public Buffer<double> Point { get; } = pool.Take<double>(size);

    /// <summary>η.</summary>
    public double Scale { get; private set; }

    /// <summary>v₀² − ‖v₁‖².</summary>
    public static double Determinant(Buffer<double> v)
    {
        double norm = TailNorm(v);
        return (v[0] - norm) * (v[0] + norm);
    }

    public static double TailNorm(Buffer<double> v) => Math.Sqrt(TailDot(v, v));

    public override void Centre(double t)
    {
        TensorPrimitives.Multiply(Slack.Span, -Degree * t / Determinant(Slack), Dual.Span);
        Dual[0] = -Dual[0];
        _second.Clear();
    }

    public override double Linearize()
    {
        (double s, double z, double product) = (Math.Sqrt(Determinant(Slack)), Math.Sqrt(Determinant(Dual)), Vectors.Dot(Slack, Dual));
        double twiceGamma = Math.Sqrt(2 * (1 + (product / (s * z))));
        for (int j = 0; j < Point.Length; j++)
            Point[j] = ((Slack[j] / s) + ((j == 0 ? Dual[j] : -Dual[j]) / z)) / twiceGamma;
        Point[0] = Math.Sqrt(1 + TailDot(Point, Point));
        Scale = Math.Sqrt(s / z);
        Dual.CopyTo(_scaled);
        Apply(_scaled, inverse: false);
        return Slack[0] > 0 && s > 0 && z > 0 ? product : double.NaN;
    }

    public override void ScaleTwice(Buffer<double> v, bool inverse)
    {
        Apply(v, inverse);
        Apply(v, inverse);
    }

    public override Buffer<double> Pull(ComplementarityTarget target)
    {
        TensorPrimitives.Multiply(_second.Span, -target.Weight, _work.Span);
        _work[0] += Degree * target.Centre;
        double first = _work[0] = ((_scaled[0] * _work[0]) - TailDot(_scaled, _work)) / Determinant(_scaled);
        for (int j = 1; j < Point.Length; j++)
            _work[j] = (_work[j] - (first * _scaled[j])) / _scaled[0];
        Apply(_work, inverse: true);
        return _work;
    }

    public override double LeastEigenvalue(Buffer<double> v) => v[0] - TailNorm(v);

    public override void AddAxis(Buffer<double> v, double amount) => v[0] += amount;

    public override void KeepOutside(Buffer<double> v)
    {
        double norm = TailNorm(v), depth = Math.Max(0, norm - v[0]) / 2;
        if (v[0] <= -norm)
            return;
        Vectors.Scale(v, depth == 0 ? 0 : depth / norm);
        v[0] = -depth;
    }

    protected override double StepRatio() => Math.Max(Ratio(Slack, SlackStep), Ratio(Dual, DualStep));

    protected override void KeepSecondOrder()
    {
        SlackStep.CopyTo(_work);
        DualStep.CopyTo(_spare);
        Apply(_work, inverse: true);
        Apply(_spare, inverse: false);
        for (int j = 1; j < _work.Length; j++)
            _second[j] = (_work[0] * _spare[j]) + (_spare[0] * _work[j]);
        _second[0] = Vectors.Dot(_work, _spare);
    }

    private static double TailDot(Buffer<double> left, Buffer<double> right) => left.Length == 1 ? 0 : Vectors.Dot(left.Span[1..], right.Span[1..]);

    /// <summary>One over the longest multiple of the step that stays in the cone: minus its least eigenvalue, seen from v.</summary>
    private static double Ratio(Buffer<double> v, Buffer<double> step)
    {
        double root = Math.Sqrt(Determinant(v)), along = ((v[0] * step[0]) - TailDot(v, step)) / root;
        (double factor, double across) = ((along + step[0]) / (v[0] + root), 0);
        for (int j = 1; j < v.Length; j++)
            across += (step[j] - (factor * v[j])) * (step[j] - (factor * v[j]));
        return (Math.Sqrt(across) - along) / root;
    }

    /// <summary>v = W·v, or W⁻¹·v.</summary>
    private void Apply(Buffer<double> v, bool inverse)
    {
        (double sign, double scale) = inverse ? (-1.0, 1 / Scale) : (1.0, Scale);
        double dot = sign * TailDot(Point, v), factor = sign * (v[0] + (dot / (1 + Point[0])));
        v[0] = scale * ((Point[0] * v[0]) + dot);
        for (int j = 1; j < Point.Length; j++)
            v[j] = scale * (v[j] + (factor * Point[j]));
    }
}
