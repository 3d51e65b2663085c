using Ipld.Columns.Pairs;
using Ipld.Modeling;

namespace Ipld.Columns.Rows;

/// <summary>
/// φ is piecewise linear: the first slope, plus <c>δ·max(0, load − b)</c> for each kink, where δ is the rise of the slope at the load b.
/// A kink is a limit that may be overloaded at the cost δ, as in <see cref="OverloadTerm"/>: <c>load + s − v = b</c>, with the pairs
/// (s, y) and (v, w), where <c>y + w = δ</c>. The row's price is the sum of its kinks' y, so <c>1/Θ = Σ 1/(s/y + v/w)</c>.
/// </summary>
internal sealed class KinkTerm(PiecewiseLinear curve, RowState rows, BufferPool pool) : RowTerm(rows)
{
    // A cold start prices a row as if it were no fuller than this. Its first load says little of how full it will be.
    private const double FullestAtStart = 0.8;

    private readonly double[] _starts = [.. curve.Starts], _slopes = [.. curve.Slopes];
    private readonly int _count = curve.Starts.Count - 1;
    private readonly Buffer<Kink> _kinks = pool.TakeCleared<Kink>((curve.Starts.Count - 1L) * rows.Count);

    public override RowCurve Curve => curve;

    public override int PairsARow => 2 * _count;

    public override double SuggestedPrice(int row)
    {
        int piece = 0;
        while (piece < _count && Math.Min(Rows.Loads[row], FullestAtStart * Rows.Capacities[row]) > Start(row, piece))
            piece++;
        return _slopes[piece] - _slopes[0];
    }

    /// <summary>The row's price goes to its kinks in their order. Then each pair is centred, by the member that moves less.</summary>
    public override void Recentre(int row, double product, double mostSlack, double mostPrice)
    {
        double left = Rows.Y[row], most = mostSlack * Rows.Capacities[row];
        Rows.Y[row] = 0;
        for (int k = 0; k < _count; k++)
        {
            ref Kink kink = ref At(row, k);
            double rise = Rise(k), y = Math.Clamp(left, 0, rise), w = rise - y, room = Start(row, k) - Rows.Loads[row];
            left -= y;
            kink = default;
            kink.Slack.X = Math.Max(Math.Max(room, 2 * product / rise), Math.Min(most, product / y));
            kink.Overload.X = Math.Max(Math.Max(-room, 2 * product / rise), Math.Min(most, product / w));
            (kink.Y, kink.W) = (Math.Max(y, product / kink.Slack.X), Math.Max(w, product / kink.Overload.X));
            Rows.Y[row] += kink.Balance(rise);
        }
    }

    [MethodImpl(Jit.Hot)]
    public override double Complementarity(int row)
    {
        double sum = 0;
        foreach (ref Kink kink in Of(row))
            sum += (kink.Slack.X * kink.Y) + (kink.Overload.X * kink.W);
        return sum;
    }

    /// <summary>That of the kink whose own part is largest.</summary>
    public override double Gap(int row)
    {
        double largest = 0;
        for (int k = 0; k < _count; k++)
        {
            double room = Start(row, k) - Rows.Loads[row];
            largest = Math.Max(largest, Math.Max(room * At(row, k).Y, -room * At(row, k).W));
        }

        return largest;
    }

    [MethodImpl(Jit.Hot)]
    public override double Diagonal(int row, ColumnTuning tuning)
    {
        double sum = 0;
        for (int k = 0; k < _count; k++)
        {
            // The damping is that of a capacity, on the side of the kink where its price is.
            ref Kink kink = ref At(row, k);
            double error = Rows.Loads[row] + kink.Slack.X - kink.Overload.X - Start(row, k);
            double ofSlack = error > 0 ? tuning.OverloadDamping * error : -tuning.UnderloadDamping * error;
            double ofOverload = error > 0 ? tuning.UnderloadDamping * error : -tuning.OverloadDamping * error;
            sum += kink.Stiffness = 1 / (((kink.Slack.X + ofSlack) / kink.Y) + ((kink.Overload.X + ofOverload) / kink.W));
        }

        return 1 / sum;
    }

    [MethodImpl(Jit.Hot)]
    public override double Aim(int row, in Correction correction, double stepLoad)
    {
        for (int k = 0; k < _count; k++)
        {
            ref Kink kink = ref At(row, k);
            kink.Slack.Aim(correction, Rows.Weights[row], kink.Y);
            kink.Overload.Aim(correction, Rows.Weights[row], kink.W);
            kink.Wanted = Start(row, k) - (kink.Slack.Target / kink.Y) + (kink.Overload.Target / kink.W);
        }

        return Rows.Loads[row] + stepLoad - Wanted(row, out _);
    }

    [MethodImpl(Jit.Hot)]
    public override void Complete(int row, double priceStep, ColumnTuning tuning, ref StepOutlook outlook)
    {
        double wanted = Wanted(row, out double stiffness), costOfPrice = tuning.RowPriceCost * Rows.Capacities[row];
        ref Kink stiffest = ref Stiffest(row);
        double left = priceStep;
        foreach (ref Kink kink in Of(row))
        {
            kink.Step = Unsafe.AreSame(ref kink, ref stiffest) ? 0 : kink.Stiffness * (wanted - kink.Wanted + (priceStep / stiffness));
            left -= kink.Step;
        }

        // The stiffest kink takes what the others leave, since its own formula would lose the most digits.
        stiffest.Step = left;
        foreach (ref Kink kink in Of(row))
        {
            double ofSlack = kink.Y + double.MaxNative(kink.Step, 0), ofOverload = kink.W + double.MaxNative(-kink.Step, 0);
            double costOfLoad = tuning.RowSlackCost * double.MinNative(ofSlack, ofOverload);
            kink.Slack.Complete(kink.Y, kink.Step, costOfLoad, costOfPrice, ref outlook);
            kink.Overload.Complete(kink.W, -kink.Step, costOfLoad, costOfPrice, ref outlook);
        }
    }

    public override double Ratio(int row)
    {
        double largest = 0;
        foreach (ref Kink kink in Of(row))
            largest = Math.Max(largest, Math.Max(kink.Slack.Ratio(kink.Y), kink.Overload.Ratio(kink.W)));
        return largest;
    }

    [MethodImpl(Jit.Hot)]
    public override void Advance(int row, in Move move)
    {
        Rows.Y[row] = 0;
        for (int k = 0; k < _count; k++)
        {
            ref Kink kink = ref At(row, k);
            kink.Slack.Advance(move, ref kink.Y, Rows.Weights[row]);
            kink.Overload.Advance(move, ref kink.W, Rows.Weights[row]);
            Rows.Y[row] += kink.Balance(Rise(k));
        }
    }

    /// <summary>A price above the last slope proves nothing.</summary>
    public override void ProjectPrices() => TensorPrimitives.Min<double>(Rows.Y, _slopes[^1] - _slopes[0], Rows.Y);

    private double Start(int row, int kink) => _starts[kink + 1] * Rows.Capacities[row];

    private double Rise(int kink) => _slopes[kink + 1] - _slopes[kink];

    private ref Kink At(int row, int kink) => ref _kinks[((nint)row * _count) + kink];

    private Span<Kink> Of(int row) => _kinks.Slice(row * _count, _count).Span;

    /// <summary>The mean of the loads that the kinks want, under their stiffnesses; and the sum of those.</summary>
    [MethodImpl(Jit.Inline)]
    private double Wanted(int row, out double stiffness)
    {
        double sum = stiffness = 0;
        foreach (ref Kink kink in Of(row))
            (sum, stiffness) = (sum + (kink.Stiffness * kink.Wanted), stiffness + kink.Stiffness);
        return sum / stiffness;
    }

    [MethodImpl(Jit.Inline)]
    private ref Kink Stiffest(int row)
    {
        ref Kink stiffest = ref At(row, 0);
        foreach (ref Kink kink in Of(row))
            stiffest = ref kink.Stiffness > stiffest.Stiffness ? ref kink : ref stiffest;
        return ref stiffest;
    }

    private struct Kink
    {
        public RowPair Slack, Overload;
        public double Y, W;

        /// <summary>After a step the kink wants the load <c>Wanted + Step/Stiffness</c>, where Step is its Δy.</summary>
        public double Wanted, Stiffness, Step;

        /// <summary>Restores <c>y + w = δ</c>, which a repair of the pairs may have spoilt, and returns y.</summary>
        public double Balance(double rise)
        {
            double factor = rise / (Y + W);
            (Y, W) = (factor * Y, factor * W);
            return Y;
        }
    }
}
