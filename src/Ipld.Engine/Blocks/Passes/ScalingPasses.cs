using Ipld.Blocks.Batches;
using Ipld.Execution;

namespace Ipld.Blocks.Passes;

/// <summary>
/// One round of Ruiz's equilibration, for these factors of the rows. The first starts from the data's sizes.
/// Loads: A times the point of the box nearest to 0, and |A| times the movable variables' scales.
/// </summary>
internal readonly struct EquilibrationPass(Buffer<double> rowFactors, bool isFirst) : IPass<Equilibrium>
{
    public void Visit(BlockBatch batch, Worker worker, ref Equilibrium result)
    {
        Buffer<double> scales = batch.ScaleStorage;
        if (isFirst)
            batch.RequireSizeSearch().Sizes.CopyTo(scales);
        else
            Rescale(batch, worker.Scratch.Spare(batch.Length));

        BoxView box = batch.Box;
        Buffer<double> nearest = worker.Scratch.Gradient(batch.Length), movable = worker.Scratch.Spare(batch.Length);
        for (int j = 0; j < batch.Length; j++)
        {
            nearest[j] = Math.Clamp(0, box.Lower[j], box.Upper[j]);
            movable[j] = box.Lower[j] < box.Upper[j] ? scales[j] : 0;
            result.AddDistance((box.Upper[j] - box.Lower[j]) / scales[j]);
        }

        batch.Barrier?.Equilibrate(isFirst, nearest, movable, ref result);
        batch.Coupling.MultiplyWithMagnitudes(nearest, movable, worker.Loads, worker.Scratch);
    }

    private void Rescale(BlockBatch batch, Buffer<double> norms)
    {
        Buffer<double> scales = batch.ScaleStorage;
        batch.Coupling.MultiplyMagnitudesTransposed(rowFactors, norms);
        batch.Barrier?.AddColumnNorms(norms);
        batch.ShareScale(norms);
        for (int j = 0; j < batch.Length; j++)
        {
            if (norms[j] > 0)
                scales[j] = Math.Sqrt(scales[j] / norms[j]);
        }
    }
}

/// <summary>What a scaled start is like.</summary>
internal struct ScaledPoint : IPartialResult<ScaledPoint>
{
    /// <summary>The most that the objective changes by over one variable's size.</summary>
    public double LargestRange;

    public void Add(in ScaledPoint other) => LargestRange = Math.Max(LargestRange, other.LargestRange);
}

/// <summary>Starts x a <paramref name="distance"/> inside its set, in equilibrated units, and sets its scale to what is expected.</summary>
internal readonly struct ScaledStartPass(NewtonModel model, double distance, double expected) : IPass<ScaledPoint>
{
    // The rows' slacks start at the scaled size even where a narrow box holds x far below it. So t must match that size too, or it would
    // have fallen before the rows were met. The size counts up to this many widths of the box. It is large, so that it changes only
    // variables that are all but fixed.
    private const double MostWidths = 1e6;

    public void Visit(BlockBatch batch, Worker worker, ref ScaledPoint result)
    {
        Buffer<double> scales = batch.ScaleStorage, gradient = worker.Scratch.Gradient(batch.Length);
        BoxView box = batch.Box;
        Vectors.Scale(scales, distance);
        batch.Parts.Scales = scales;
        for (int j = 0; j < batch.Length; j++)
        {
            double margin = Math.Min(scales[j], (box.Upper[j] - box.Lower[j]) / 2);
            box.X[j] = Math.Min(Math.Max(0, box.Lower[j] + margin), box.Upper[j] - margin);
        }

        batch.Enter(batch.X, scales, Interior.ColdMargin, isTrustedInBox: true, isTrustedInSet: false);
        batch.Barrier?.Widen(distance);
        gradient.Clear();
        batch.EvaluateObjective(model, gradient);
        for (int j = 0; j < batch.Length; j++)
        {
            double room = Math.Min(scales[j], MostWidths * (box.Upper[j] - box.Lower[j]));
            result.LargestRange = Math.Max(result.LargestRange, Math.Abs(gradient[j]) * room);
        }

        Vectors.Scale(scales, expected / distance);
    }
}
