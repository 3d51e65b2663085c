using Ipld.Blocks.Batches;
using Ipld.Execution;

namespace Ipld.Blocks.Passes;

/// <summary>What the data asks of the objective, beside a trial cost.</summary>
internal struct CostNeed : IPartialResult<CostNeed>
{
    /// <summary>The largest ratio of a floor to what can be reached at the trial cost. Below 1, every floor can be met for less.</summary>
    public double Floors;

    /// <summary>The most that a variable's own terms could gain. A linear one could gain all that it costs at its size.</summary>
    public double Gain;

    /// <summary>Takes in a row or a variable with these limits, whose magnitude can reach so far.</summary>
    public void AddLimits(double lower, double upper, double reach)
    {
        double floor = Math.Max(lower, -upper);
        Floors = floor > 0 && reach > 0 ? Math.Max(Floors, floor / reach) : Floors;
    }

    public void Add(in CostNeed other) => (Floors, Gain) = (Math.Max(Floors, other.Floors), Math.Max(Gain, other.Gain));
}

/// <summary>
/// Lets each variable grow until it costs the trial cost, and compares the floors with that. Unlike a mean over a row's terms, this
/// finds the cheapest way to meet the row, and hardly minds its negligible entries. Loads: twice the magnitudes that the rows reach.
/// </summary>
internal readonly struct NeedPass(double cost) : IPass<CostNeed>
{
    public void Visit(BlockBatch batch, Worker worker, ref CostNeed result)
    {
        SizeSearch search = batch.RequireSizeSearch();
        Buffer<double> reaches = worker.Scratch.Spare(batch.Length);
        BoxView box = batch.Box;
        for (int j = 0; j < batch.Length; j++)
        {
            double affordable = Math.Min(search.SizeAtCost(j, cost), Floats.Huge);
            reaches[j] = Math.Min(affordable, Math.Max(-box.Lower[j], box.Upper[j]));
            result.AddLimits(box.Lower[j], box.Upper[j], affordable);
            if (search.Linear[j] > 0 && !double.IsNaN(search.Sizes[j]))
            {
                double turningPoint = search.Linear[j] / search.Quadratic[j];
                result.Gain = Math.Max(result.Gain, search.Linear[j] * Math.Min(turningPoint, Floats.RoughExp2(search.Sizes[j])));
            }
        }

        batch.Barrier?.AddFloors(reaches, ref result.Floors);
        batch.Coupling.MultiplyWithMagnitudes(reaches, reaches, worker.Loads, worker.Scratch);
    }
}
