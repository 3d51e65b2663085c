using Ipld.Columns.Pairs;

namespace Ipld.Columns.Groups;

/// <summary>The weights D of one <see cref="Bucket"/>, and one over each group's sum of them.</summary>
internal readonly record struct SimplexLanes(Buffer<double> Weights, Buffer<double> InverseSums)
{
    public nint Stride => InverseSums.Length;

    /// <summary>The mean of a vector under the weights, less its first entry.</summary>
    [MethodImpl(Jit.Inline)]
    public TV MeanAboveFirst<TV>(Buffer<double> vector, nint i)
        where TV : struct, ILanes<TV>
    {
        TV first = vector.Load<TV>(i), sum = 0.0;
        for (nint at = i + Stride; at < Weights.Length; at += Stride)
            sum += Weights.Load<TV>(at) * (vector.Load<TV>(at) - first);
        return sum * InverseSums.Load<TV>(i);
    }
}

/// <summary>
/// The formulas of <see cref="ActiveColumns"/>. The first three run over a bucket's groups, and the others over positions.
/// </summary>
internal static class ColumnKernels
{
    /// <summary>vector = −D·(vector − its mean).</summary>
    internal readonly struct Solve(SimplexLanes lanes, Buffer<double> vector) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV first = vector.Load<TV>(i), mean = lanes.MeanAboveFirst<TV>(vector, i);
            for (nint at = i; at < vector.Length; at += lanes.Stride)
                vector.Store(at, lanes.Weights.Load<TV>(at) * (mean - (vector.Load<TV>(at) - first)));
        }
    }

    /// <summary>diagonal = D·(ΣD − D)/ΣD.</summary>
    internal readonly struct Diagonal(SimplexLanes lanes, Buffer<double> diagonal) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV inverse = lanes.InverseSums.Load<TV>(i), others = 0.0;
            for (nint at = i + lanes.Stride; at < diagonal.Length; at += lanes.Stride)
            {
                TV weight = lanes.Weights.Load<TV>(at);
                diagonal.Store(at, weight * (1.0 - (weight * inverse)));
                others += weight;
            }

            diagonal.Store(i, others * (lanes.Weights.Load<TV>(i) * inverse));
        }
    }

    /// <summary>energies += D·(ΣD − D)/ΣD·(vector − its first entry)².</summary>
    internal readonly struct Energy(SimplexLanes lanes, Buffer<double> vector, Buffer<double> energies) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV first = vector.Load<TV>(i), inverse = lanes.InverseSums.Load<TV>(i);
            for (nint at = i + lanes.Stride; at < vector.Length; at += lanes.Stride)
            {
                TV weight = lanes.Weights.Load<TV>(at), difference = vector.Load<TV>(at) - first;
                energies.Add(at, weight * (1.0 - (weight * inverse)) * difference * difference);
            }
        }
    }

    /// <summary>Sets the corrector's targets from the predictor's steps, and replaces Δx by the gradient <c>price − target/x</c>.</summary>
    internal readonly struct Aim(
        PairSteps pairs, Buffer<double> barrierWeights, Buffer<double> prices, Correction correction, Buffer<double> targets)
        : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = pairs.X.Load<TV>(i);
            TV primal = TV.Max(correction.Primal * pairs.Step.Load<TV>(i), -x);
            TV dual = TV.Max(correction.Dual * pairs.DualStep.Load<TV>(i), -pairs.Z.Load<TV>(i));
            TV target = (correction.Centre * barrierWeights.Load<TV>(i)) - (primal * dual);
            targets.Store(i, target);
            pairs.Step.Store(i, prices.Load<TV>(i) - (target / x));
        }
    }

    /// <summary>Adds a change to Δx, and finds Δz. Sums: z·Δx and Δx·Δz.</summary>
    internal readonly struct Complete(PairSteps pairs, Buffer<double> targets, Buffer<double> change) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV z = pairs.Z.Load<TV>(i), step = pairs.Step.Load<TV>(i) + change.Load<TV>(i);
            TV dualStep = ((targets.Load<TV>(i) - (z * step)) / pairs.X.Load<TV>(i)) - z;
            pairs.Step.Store(i, step);
            pairs.DualStep.Store(i, dualStep);
            totals.Sum += z * step;
            totals.SecondSum += step * dualStep;
        }
    }

    /// <summary>Sums: how far a step of this length takes x below 0, and how far z, each times what that may cost.</summary>
    internal readonly struct Overshoot(PairSteps pairs, Buffer<double> charges, Buffer<double> mostRates, double length) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            totals.Sum -= charges.Load<TV>(i) * TV.Min(0.0, pairs.X.Load<TV>(i) + (length * pairs.Step.Load<TV>(i)));
            totals.SecondSum -= mostRates.Load<TV>(i) * TV.Min(0.0, pairs.Z.Load<TV>(i) + (length * pairs.DualStep.Load<TV>(i)));
        }
    }
}

/// <summary>Variables and their multipliers, with the steps of both.</summary>
internal readonly record struct PairSteps(Buffer<double> X, Buffer<double> Z, Buffer<double> Step, Buffer<double> DualStep);
