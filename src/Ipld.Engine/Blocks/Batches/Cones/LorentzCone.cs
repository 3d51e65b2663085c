namespace Ipld.Blocks.Batches;

/// <summary>The cone <c>v₀ ≥ ‖v₁‖</c>, whose barrier is <c>−ln(s₀² − ‖s₁‖²)</c>. On its central path <c>s∘z = 2t·e</c>.</summary>
internal sealed class LorentzCone(int size, BufferPool pool) : Cone(size, pool)
{
    // λ = Wz, and the corrector's second-order term (W⁻¹Δs)∘(WΔz).
    private readonly Buffer<double> _lambda = pool.Take<double>(size);
    private readonly Buffer<double> _secondOrder = pool.TakeCleared<double>(size);

    private readonly Buffer<double> _work = pool.Take<double>(size);
    private readonly Buffer<double> _spare = pool.Take<double>(size);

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
        _secondOrder.Clear();
    }

    public override double Linearize()
    {
        // w = (s̄ + Jz̄)/2γ, where s̄ and z̄ are s and z scaled to unit determinant, and 2γ² = 1 + s̄ᵀz̄.
        double slackNorm = Math.Sqrt(Determinant(Slack));
        double dualNorm = Math.Sqrt(Determinant(Dual));
        double complementarity = Vectors.Dot(Slack, Dual);
        double twiceGamma = Math.Sqrt(2 * (1 + (complementarity / (slackNorm * dualNorm))));
        for (int j = 1; j < Point.Length; j++)
            Point[j] = ((Slack[j] / slackNorm) + (-Dual[j] / dualNorm)) / twiceGamma;
        Point[0] = Math.Sqrt(1 + TailDot(Point, Point)); // This keeps the determinant at 1 in spite of rounding.
        Scale = Math.Sqrt(slackNorm / dualNorm);
        Dual.CopyTo(_lambda);
        Apply(_lambda, inverse: false);
        bool isInterior = Slack[0] > 0 && slackNorm > 0 && dualNorm > 0;
        return isInterior ? complementarity : double.NaN;
    }

    public override void ScaleTwice(Buffer<double> v, bool inverse)
    {
        Apply(v, inverse);
        Apply(v, inverse);
    }

    public override Buffer<double> CorrectorTerm(ComplementarityTarget target)
    {
        // The target τ = 2·centre·e − weight·(second-order term).
        TensorPrimitives.Multiply(_secondOrder.Span, -target.Weight, _work.Span);
        _work[0] += Degree * target.Centre;

        // Solve λ∘u = τ in place, and return W⁻¹u.
        double head = ((_lambda[0] * _work[0]) - TailDot(_lambda, _work)) / Determinant(_lambda);
        _work[0] = head;
        for (int j = 1; j < Point.Length; j++)
            _work[j] = (_work[j] - (head * _lambda[j])) / _lambda[0];
        Apply(_work, inverse: true);
        return _work;
    }

    public override double LeastEigenvalue(Buffer<double> v) => v[0] - TailNorm(v);

    public override void AddAxis(Buffer<double> v, double amount) => v[0] += amount;

    public override void KeepOutside(Buffer<double> v)
    {
        // What is left is the projection onto the opposite cone, which is v itself if it lies there.
        double norm = TailNorm(v);
        if (v[0] <= -norm)
            return;
        double depth = Math.Max(0, norm - v[0]) / 2;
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
            _secondOrder[j] = (_work[0] * _spare[j]) + (_spare[0] * _work[j]);
        _secondOrder[0] = Vectors.Dot(_work, _spare);
    }

    private static double TailDot(Buffer<double> left, Buffer<double> right) =>
        left.Length == 1 ? 0 : Vectors.Dot(left.Span[1..], right.Span[1..]);

    /// <summary>
    /// One over the longest multiple of the step that stays in the cone. That is minus the step's least eigenvalue, after the scaling
    /// that takes v to the axis e.
    /// </summary>
    private static double Ratio(Buffer<double> v, Buffer<double> step)
    {
        double root = Math.Sqrt(Determinant(v));
        double head = ((v[0] * step[0]) - TailDot(v, step)) / root;
        double factor = (head + step[0]) / (v[0] + root);
        double tailSquared = 0;
        for (int j = 1; j < v.Length; j++)
        {
            double entry = step[j] - (factor * v[j]);
            tailSquared += entry * entry;
        }

        return (Math.Sqrt(tailSquared) - head) / root;
    }

    /// <summary>v = W·v, or W⁻¹·v.</summary>
    private void Apply(Buffer<double> v, bool inverse)
    {
        // W⁻¹ is W with 1/η for η, and with the tail of w negated.
        double sign = inverse ? -1 : 1;
        double scale = inverse ? 1 / Scale : Scale;
        double dot = sign * TailDot(Point, v);
        double factor = sign * (v[0] + (dot / (1 + Point[0])));
        v[0] = scale * ((Point[0] * v[0]) + dot);
        for (int j = 1; j < Point.Length; j++)
            v[j] = scale * (v[j] + (factor * Point[j]));
    }
}
