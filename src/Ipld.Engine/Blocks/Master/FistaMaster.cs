using Ipld.Blocks.Rows;
using Ipld.Execution;

namespace Ipld.Blocks.Master;

/// <summary>
/// Solves the master by accelerated proximal gradient steps, scaled by the diagonal of S, with backtracking and restarts.
/// It needs only products with H and the prox of φ.
/// </summary>
internal sealed class FistaMaster(MasterProblem problem, int mostSteps, Interrupt interrupt, BufferPool pool) : IMaster
{
    // Backtracking multiplies the metric by (true curvature)/(assumed curvature), but by at least this, so that few tries are needed.
    private const double LeastGrowth = 1.3;

    // And by at most this. The metric never falls, so one bad direction would otherwise shorten all later steps.
    private const double MostGrowth = 10;

    // The curvature assumed for each row: one over its step length.
    private readonly Buffer<double> _metric = pool.Take<double>(problem.Capacity);

    // The extrapolated point, from which each step is taken.
    private readonly Buffer<double> _ahead = pool.Take<double>(problem.Capacity);
    private readonly Buffer<double> _aheadLoads = pool.Take<double>(problem.Capacity);

    // The result of that step.
    private readonly Buffer<double> _next = pool.Take<double>(problem.Capacity);
    private readonly Buffer<double> _nextLoads = pool.Take<double>(problem.Capacity);

    public void Solve(Buffer<double> prices, Buffer<double> loads)
    {
        int size = problem.Size;
        Buffer<double> ahead = _ahead.First(size);
        Buffer<double> aheadLoads = _aheadLoads.First(size);
        Buffer<double> next = _next.First(size);
        Buffer<double> nextLoads = _nextLoads.First(size);
        ResetMetric();
        prices.CopyTo(ahead);
        loads.CopyTo(aheadLoads);

        double momentum = 1;
        for (int step = 0; step < mostSteps && !interrupt.Poll(); step++)
        {
            for (int slot = 0; slot < size; slot++)
                next[slot] = problem.Pieces[slot].Prox(ahead[slot], aheadLoads[slot], _metric[slot]);
            foreach (JointTerm term in problem.Joint)
                term.Prox(term.Slots(ahead), term.Slots(aheadLoads), term.Slots(_metric)[0], term.Slots(next));
            problem.LoadsAt(next, nextLoads);

            (double error, double curvatureRatio, bool shouldRestart) = Measure(prices, ahead, aheadLoads, next, nextLoads);
            if (curvatureRatio > 1 && error > 1)
            {
                Vectors.Scale(_metric.First(size), Math.Clamp(curvatureRatio, LeastGrowth, MostGrowth));
                continue;
            }

            for (int slot = 0; slot < problem.JointResiduals.Length; slot++)
                problem.JointResiduals[slot] = (_metric[slot] * (next[slot] - ahead[slot])) + nextLoads[slot] - aheadLoads[slot];

            double nextMomentum = shouldRestart ? 1 : (1 + Math.Sqrt(1 + (4 * momentum * momentum))) / 2;
            double lead = shouldRestart ? 0 : (momentum - 1) / nextMomentum;
            Advance(prices, next, lead, ahead);
            Advance(loads, nextLoads, lead, aheadLoads);
            momentum = nextMomentum;
            if (!(error > 1))
                return;
        }
    }

    /// <summary>Starts from the diagonal of S. A joint term's prox takes one curvature, so its rows all get their largest.</summary>
    private void ResetMetric()
    {
        for (int slot = 0; slot < problem.Size; slot++)
            _metric[slot] = problem.Hessian.Sparse.Diagonal(slot);
        foreach (JointTerm term in problem.Joint)
            term.Slots(_metric).Span.Fill(TensorPrimitives.Max<double>(term.Slots(_metric)));
    }

    /// <summary>ahead = next + lead·(next − current), and then current = next.</summary>
    private static void Advance(Buffer<double> current, Buffer<double> next, double lead, Buffer<double> ahead)
    {
        TensorPrimitives.Subtract(next.Span, current.Span, ahead.Span);
        TensorPrimitives.MultiplyAdd(ahead.Span, lead, next.Span, ahead.Span);
        next.CopyTo(current);
    }

    /// <summary>
    /// The prox step gives a subgradient at its result, whatever φ is. Returns that subgradient's error, the step's true
    /// curvature over the one assumed, and whether the step went against the momentum.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private (double Error, double CurvatureRatio, bool ShouldRestart) Measure(
        Buffer<double> prices, Buffer<double> ahead, Buffer<double> aheadLoads, Buffer<double> next, Buffer<double> nextLoads)
    {
        double error = 0, actual = 0, assumed = 0, progress = 0;
        Buffer<double> tolerances = problem.Tolerances;
        for (int slot = 0; slot < prices.Length; slot++)
        {
            double change = next[slot] - ahead[slot];
            double actualFall = aheadLoads[slot] - nextLoads[slot];
            double assumedFall = _metric[slot] * change;
            error = Math.Max(error, Math.Abs(assumedFall - actualFall) / tolerances[slot]);
            actual += change * actualFall;
            assumed += change * assumedFall;
            progress += assumedFall * (next[slot] - prices[slot]);
        }

        return (error, actual / assumed, progress < 0);
    }
}
