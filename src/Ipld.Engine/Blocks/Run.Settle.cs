using Ipld.Execution;

namespace Ipld.Blocks;

// The slave as the paper states it: minimise ψ = (g + t·f + pᵀAx)/t by damped Newton steps.
internal sealed partial class Run
{
    // A slave whose set has no interior would otherwise never end.
    private const int MostSlaveSteps = 100_000;

    /// <summary>
    /// Iterates until the squared decrement is at most <paramref name="allowance"/> for each variable, and tallies it as the size.
    /// Then it does what <see cref="Linearize"/> does.
    /// </summary>
    public void Settle(Buffer<double> prices, double t, double allowance, Interrupt interrupt, Worker worker)
    {
        (Tally before, ComplementarityTarget target, double previous) = (worker.Tally, new(t, 0), double.PositiveInfinity);
        _proximity = Floats.Tiny;
        _affine.Clear();
        for (int step = 0; ; step++, worker.Tally = before)
        {
            Centre(t);
            Buffer<double> gradient = Evaluate(prices, worker), right = worker.Scratch.Spare(Length);
            gradient.CopyTo(right);
            Buffer<double> inverse = Factor(right, worker);
            Kernel.Run(Length, new BoxKernels.AddGradient(Box, _affine, target, right));
            _set?.AddGradient(target, right);
            Step(inverse, right);
            _set?.NoteStep();

            double squared = Math.Abs(Vectors.Dot(right, _parts.Direction)) / t;
            bool isInside = !(_set?.Infeasibility > 1e-11), atRounding = squared < 1e-3 && squared > 0.5 * previous;
            if ((isInside && (squared <= allowance * Length || atRounding)) || !double.IsFinite(squared) || step == MostSlaveSteps || interrupt.IsDue)
            {
                worker.Tally.Size += isInside ? squared : double.PositiveInfinity;
                worker.Tally.SlaveSteps += step * (double)Length;
                Bound(prices, gradient, worker);
                MeasureStep(worker);
                return;
            }

            // Inside the set the damped step is safe by self-concordance. Outside, only the ratio test knows.
            right.Clear();
            Tally limits = default;
            Limit(target, right, ref limits);
            Move(new(Math.Min(1 / (1 + Math.Sqrt(squared)), isInside ? 1 : 0.9 / limits.PrimalRatio), 0, target));
            previous = isInside ? squared : previous;
        }
    }

    /// <summary>Tallies as the size the squared local norm of the Lagrangian's gradient, over t.</summary>
    public void MeasureGradient(Buffer<double> prices, Worker worker)
    {
        Buffer<double> gradient = Evaluate(prices, worker);
        Step(Factor(gradient, worker), gradient);
        worker.Tally.Size += Math.Abs(Vectors.Dot(gradient, _parts.Direction));
    }
}
