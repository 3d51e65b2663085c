namespace Ipld.Blocks.Batches;

/// <summary>Evaluates <see cref="Quadratic"/>.</summary>
internal sealed class QuadraticTerm : Term, ISeparableTerm
{
    private readonly BatchParameter _weights, _targets;
    private readonly Buffer<double> _curvature;

    public QuadraticTerm(BatchParts parts, BatchParameter weights, BatchParameter targets)
    {
        _weights = weights;
        _targets = targets;
        if (parts.FixedCurvature is null)
            parts.FixedCurvature = weights;
        else
            _curvature = parts.RequireCurvature();
    }

    public Operand? Minimizer => _targets.Value;

    public override ObjectiveValue Evaluate(Buffer<double> x, Buffer<double> gradient) =>
        Kernel.Run(x.Length, new Evaluation(_weights.Value, _targets.Value, x, gradient, _curvature)).Sum / 2;

    public override bool TryJoin(ClosedForm form) => form.TryAddQuadratic(_weights, _targets);

    public Totals<double> MostDescent(BoxView box, Operand sizes, Buffer<double> gradient) =>
        Kernel.Run(gradient.Length, new Descent(box, _weights.Value, sizes, gradient));

    public override double AddTangent(Buffer<double> x, in Slopes slopes)
    {
        Operand weights = _weights.Value, targets = _targets.Value;
        Kernel.Run(x.Length, new Evaluation(weights, targets, x, slopes.Gradient, default));
        for (int j = 0; j < x.Length; j++)
            slopes.Magnitudes[j] += weights[j] * (Math.Abs(x[j]) + Math.Abs(targets[j]));
        return 0;
    }

    public override void AddCoefficients(Buffer<double> linear, Buffer<double> quadratic)
    {
        Operand weights = _weights.Value, targets = _targets.Value;
        for (int j = 0; j < linear.Length; j++)
        {
            linear[j] += weights[j] * Math.Abs(targets[j]);
            quadratic[j] += weights[j];
        }
    }

    public override void RestrictRay(Buffer<double> ray)
    {
        for (int j = 0; j < ray.Length; j++)
            ray[j] = _weights.Value[j] > 0 ? 0 : ray[j];
    }

    internal readonly struct Evaluation(
        Operand weights, Operand targets, Buffer<double> x, Buffer<double> gradient, Buffer<double> curvature) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV weight = weights.Load<TV>(i), miss = x.Load<TV>(i) - targets.Load<TV>(i);
            gradient.Add(i, weight * miss);
            totals.Sum += weight * miss * miss;
            if (!curvature.IsEmpty)
                curvature.Add(i, weight);
        }
    }

    /// <summary>The most that <c>r·d + ½·weight·d²</c> can fall inside the box. With a weight of 0 it serves linear functions.</summary>
    internal readonly struct Descent(BoxView box, Operand weights, Operand sizes, Buffer<double> gradient) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = box.X.Load<TV>(i), weight = weights.Load<TV>(i), r = gradient.Load<TV>(i), slope = TV.Abs(r);
            TV room = TV.IfLess(r, 0.0, box.Upper.Load<TV>(i) - x, x - box.Lower.Load<TV>(i));
            TV distance = TV.Min(slope / (weight + Floats.Tiny), room);
            DescentTotals.Add(ref totals, x, sizes.Load<TV>(i), slope, distance, distance * (slope - (0.5 * weight * distance)));
        }
    }
}
