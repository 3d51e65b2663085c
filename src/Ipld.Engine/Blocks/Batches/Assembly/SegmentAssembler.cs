using Ipld.Blocks.Schur;

namespace Ipld.Blocks.Batches;

/// <summary>
/// The term of a batch of segments, in closed form. With d = D⁻¹a, let u be A·d from the pivot alone and v from the other variables.
/// A segment adds <c>A·D′·Aᵀ − (vvᵀ + uvᵀ + vuᵀ)/capacitance</c>, where D′ is D⁻¹ with the pivot's entry shrunk by its own term.
/// </summary>
internal sealed class SegmentAssembler(Segments segments, SegmentSystem system, SparseCoupling coupling) : IHessianAssembler
{
    // A row that repeats a segment's own equation has a true diagonal of 0, and rounding could leave it negative. So each diagonal is
    // raised by this multiple of what is subtracted from it. Refinement undoes that, as it does the master's own regularisation.
    private const double Rounding = 1e-14;

    public int LowRankColumns => 0;

    public bool TrySurvey(HessianSurvey survey)
    {
        // A solve goes over each variable twice more.
        survey.ProductCost += coupling.RowCount + (2.0 * segments.Starts[segments.Count]);
        for (int s = 0; s < segments.Count; s++)
            survey.AddClique(coupling.RowsOf(segments.Starts[s], segments.Starts[s + 1]), coupling.FirstRow);
        return true;
    }

    [MethodImpl(Jit.Hot)]
    public void AddTo(HessianShare share, Buffer<double> inverse, Scratch scratch)
    {
        Buffer<double> shrunk = scratch.Spare(inverse.Length);
        inverse.CopyTo(shrunk);
        foreach (ref readonly SegmentFactor factor in system.Factors.Span)
            shrunk[factor.Pivot] *= factor.OthersShare;
        coupling.AddHessian(shrunk, default, default, columnOnly: false, share, scratch);

        Buffer<SegmentLoad> loads = scratch.SegmentLoads;
        for (int s = 0; s < segments.Count; s++)
        {
            int count = CollectLoads(s, inverse, share.Slots, scratch);
            double scale = -system.Factors[s].Reciprocal;
            for (int a = 0; a < count; a++)
            {
                (int slot, double ofPivot, double ofOthers) = loads[a];
                (double both, double others) = (scale * (ofPivot + ofOthers), scale * ofOthers);
                double diagonal = others * (ofOthers + (2 * ofPivot));
                share.AddDiagonal(slot, diagonal + (Rounding * Math.Abs(diagonal)));
                HessianRow row = share.Row(slot, a);
                for (int b = share.IsDiagonalOnly ? a : 0; b < a; b++)
                    row.Add(loads[b].Slot, (both * loads[b].OfOthers) + (others * loads[b].OfPivot));
            }
        }
    }

    /// <summary>Lists a segment's u and v on the working rows that it loads, and returns the number of those.</summary>
    [MethodImpl(Jit.Inline)]
    private int CollectLoads(int segment, Buffer<double> inverse, Buffer<int> slots, Scratch scratch)
    {
        Buffer<SegmentLoad> loads = scratch.SegmentLoads;
        Buffer<int> places = scratch.Places, starts = coupling.Starts, rows = coupling.Rows;
        Operand values = coupling.Values;
        int count = 0, pivot = system.Factors[segment].Pivot;
        for (int j = segments.Starts[segment], end = segments.Starts[segment + 1]; j < end; j++)
        {
            double weight = inverse[j] * segments.Entries[j];
            (double ofPivot, double ofOthers) = j == pivot ? (weight, 0.0) : (0.0, weight);
            for (int k = starts[j]; k < starts[j + 1]; k++)
            {
                int slot = slots[coupling.FirstRow + rows[k]];
                if (slot < 0)
                    continue;

                // A place that is left over from another segment points beyond the list, or at another slot.
                int place = places[slot];
                if ((uint)place >= (uint)count || loads[place].Slot != slot)
                {
                    place = places[slot] = count++;
                    loads[place] = new(slot, 0, 0);
                }

                loads[place].OfPivot += ofPivot * values[k];
                loads[place].OfOthers += ofOthers * values[k];
            }
        }

        return count;
    }
}

/// <summary>What a segment's pivot and its other variables put on one working row.</summary>
internal record struct SegmentLoad(int Slot, double OfPivot, double OfOthers);
