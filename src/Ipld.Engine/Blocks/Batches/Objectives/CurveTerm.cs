using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>Evaluates <see cref="CurveObjective"/>.</summary>
internal sealed class CurveTerm(BatchParts parts, CurveObjective objective) : Term, ISeparableTerm
{
    // Newton's method comes back only slowly from the steep side of a curve. So a step may use up at most this share of the room below a
    // pole; and with no pole, it may add at most the larger of the load and the capacity.
    private const double MostShareOfRoom = 0.9;

    private readonly Buffer<double> _curvature = parts.RequireCurvature();
    private readonly SmoothCurve _curve = objective.Curve;
    private readonly int _firstRow = parts.Layout.Offset;

    public Operand? Minimizer => null;

    public override ObjectiveValue Evaluate(Buffer<double> x, Buffer<double> gradient)
    {
        double value = 0;
        for (int j = 0; j < x.Length; j++)
        {
            value += objective.Evaluate(_firstRow + j, x[j], out double slope, out double curvature);
            gradient[j] += slope;
            _curvature[j] += curvature;
        }

        return value;
    }

    public override double StepRatio(Buffer<double> x, Buffer<double> direction)
    {
        double ratio = 0;
        for (int j = 0; j < x.Length; j++)
        {
            double capacity = objective.Capacities[_firstRow + j];
            if (direction[j] > 0 && !_curve.IsStraight(_firstRow + j, capacity))
                ratio = Math.Max(ratio, direction[j] / (_curve.IsLimited ? MostShareOfRoom * (capacity - x[j]) : Math.Max(x[j], capacity)));
        }

        return ratio;
    }

    public override double AddTangent(Buffer<double> x, in Slopes slopes)
    {
        for (int j = 0; j < x.Length; j++)
        {
            objective.Evaluate(_firstRow + j, x[j], out double slope, out _);
            slopes.Gradient[j] += slope;
            slopes.Magnitudes[j] += slope;
        }

        return 0;
    }

    public override void SuggestSizes(Buffer<double> sizes)
    {
        for (int j = 0; j < sizes.Length; j++)
            sizes[j] = objective.Capacities[_firstRow + j];
    }

    /// <summary>At the price p that the rest of the slope stands for, the fall is <c>φ(x) − p·x + φ*(p)</c>.</summary>
    public Totals<double> MostDescent(BoxView box, Operand sizes, Buffer<double> gradient)
    {
        Totals<Lanes64> totals = default;
        for (int j = 0, row = _firstRow; j < gradient.Length; j++, row++)
        {
            double x = box.X[j], capacity = objective.Capacities[row], cost = objective.Evaluate(row, x, out double slope, out _);
            double price = slope - gradient[j], rise = price - _curve.FirstSlope(row, capacity);
            double best =
                rise <= 0 ? 0 : rise > _curve.MostRise(row, capacity) ? double.PositiveInfinity : _curve.LoadAt(row, rise, capacity);
            double fall = gradient[j] == 0 ? 0 : Math.Max(0, cost - (price * x) + _curve.Conjugate(row, price, capacity));
            DescentTotals.Add<Lanes64>(ref totals, x, sizes[j], Math.Abs(gradient[j]), fall == 0 ? 0 : Math.Abs(best - x), fall);
        }

        return new()
        {
            Sum = Lanes64.SumOfLanes(totals.Sum),
            SecondSum = Lanes64.SumOfLanes(totals.SecondSum),
            Max = Lanes64.SumOfLanes(totals.Max),
        };
    }
}
