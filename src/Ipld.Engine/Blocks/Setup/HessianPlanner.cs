using Ipld.Blocks.Batches;
using Ipld.Blocks.Master;
using Ipld.Blocks.Passes;
using Ipld.Blocks.Schur;

namespace Ipld.Blocks.Setup;

/// <summary>Estimates, from the structure alone, whether the master should do without the dual Hessian.</summary>
internal static class HessianPlanner
{
    // About this many additions to H are listed, to see how many go to the same entry.
    private const double SampledPairs = 4000;

    // Routes through a real network share their pairs of links, and H is then compact. If more than this fraction of the sampled additions
    // each go to a new entry, the factor is likely to fill in.
    private const double MostScattered = 0.5;

    // That does not matter up to this many rows, where even a dense factor takes a fraction of a second.
    private const int LargestDense = 2000;

    public static HessianForm Plan(Worker[] workers, int rows, Ranks ranks, bool mayBeMatrixFree)
    {
        HessianSurvey survey = new(sampleStride: 0);
        if (ranks.Any(!mayBeMatrixFree || !TrySurvey(workers, survey)))
            return new(rows, productCost: 0, pairs: 0);

        HessianForm form = new(rows, ranks.Sum(survey.ProductCost) + rows, ranks.Sum(survey.Pairs));
        if (form.StartsMatrixFree && rows > LargestDense)
        {
            HessianSurvey sample = new((int)Math.Clamp(survey.Pairs / SampledPairs, 1, rows));
            TrySurvey(workers, sample);
            form.ForbidsActiveRows = ranks.Sum(sample.SampledEntries) > MostScattered * ranks.Sum(sample.SampledPairs);
        }

        return form;
    }

    private static bool TrySurvey(Worker[] workers, HessianSurvey survey)
    {
        foreach (Worker worker in workers)
        {
            foreach (BlockBatch batch in worker.Batches)
            {
                if (!batch.Assembler.TrySurvey(survey))
                    return false;
            }
        }

        return true;
    }
}
