namespace Ipld.Blocks.Batches;

/// <summary>Evaluates <see cref="Linear"/>.</summary>
internal sealed class LinearTerm(BatchParameter costs, double sign) : Term
{
    public override ObjectiveValue Evaluate(Buffer<double> x, Buffer<double> gradient) =>
        Kernel.Run(x.Length, new Evaluation(costs.Value, sign, x, gradient)).Sum;

    public override bool TryJoin(ClosedForm form) => sign > 0 && form.TryAddLinear(costs);

    public override double AddTangent(Buffer<double> x, in Slopes slopes)
    {
        Evaluate(x, slopes.Gradient);
        AddCoefficients(slopes.Magnitudes, default);
        return 0;
    }

    public override void AddCoefficients(Buffer<double> linear, Buffer<double> quadratic)
    {
        Operand values = costs.Value;
        for (int j = 0; j < linear.Length; j++)
            linear[j] += Math.Abs(values[j]);
    }

    public override void RestrictRay(Buffer<double> ray)
    {
    }

    public override void AddRaySlope(Buffer<double> ray, ref RaySlope slope)
    {
        Totals<double> totals = Kernel.Run(ray.Length, new ProofKernels.Dot(costs.Value, ray));
        slope.Slope += sign * totals.Sum;
        slope.Magnitude += totals.SecondSum;
    }

    internal readonly struct Evaluation(Operand costs, double sign, Buffer<double> x, Buffer<double> gradient) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV cost = sign * costs.Load<TV>(i);
            gradient.Add(i, cost);
            totals.Sum += cost * x.Load<TV>(i);
        }
    }
}
