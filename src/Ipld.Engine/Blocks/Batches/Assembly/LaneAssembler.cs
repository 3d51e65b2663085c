using Ipld.Blocks.Schur;
using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>
/// The term of interleaved blocks that each load a few rows of their own. One solve gives the same column of every block's B⁻¹, and
/// each pair of a block's entries of A then adds to one entry of H.
/// </summary>
internal sealed class LaneAssembler(LocalSystem system, SparseCoupling coupling, int size, int lanes) : IHessianAssembler
{
    // The work grows with the square of a block's entries.
    private const int MostEntries = 64;

    public int LowRankColumns => 0;

    public static bool Suits(Block block) => !block.Coupling.IsIndivisible && block.Coupling.Cost(block.Size) <= MostEntries;

    public bool TrySurvey(HessianSurvey survey)
    {
        // A solve goes over each block's factor, in vectors.
        survey.ProductCost += coupling.RowCount + (size * lanes * (1 + (size / 4.0)));
        List<int> rows = [];
        for (int lane = 0; lane < lanes; lane++)
        {
            rows.Clear();
            for (int position = lane; position < size * lanes; position += lanes)
                rows.AddRange(coupling.RowsOf(position, position + 1));
            survey.AddClique([.. rows], coupling.FirstRow);
        }

        return true;
    }

    public void AddTo(HessianShare share, Buffer<double> inverse, Scratch scratch)
    {
        Buffer<double> column = scratch.Spare(size * lanes);
        for (int first = 0; first < column.Length; first += lanes)
        {
            column.Clear();
            column.Slice(first, lanes).Span.Fill(-1);
            system.Solve(inverse, column, column);
            for (int position = first; position < first + lanes; position++)
                AddPairs(position, column, share);
        }
    }

    /// <summary>Pairs each entry of one variable with itself and with its block's earlier entries.</summary>
    [MethodImpl(Jit.Hot)]
    private void AddPairs(int position, Buffer<double> column, HessianShare share)
    {
        Buffer<int> starts = coupling.Starts, rows = coupling.Rows, slots = share.Slots;
        Operand values = coupling.Values;
        for (int k = starts[position]; k < starts[position + 1]; k++)
        {
            int slot = slots[coupling.FirstRow + rows[k]];
            if (slot < 0)
                continue;
            share.AddDiagonal(slot, values[k] * values[k] * column[position]);
            for (int other = position; other >= 0; other -= lanes)
            {
                for (int earlier = starts[other], end = Math.Min(k, starts[other + 1]); earlier < end; earlier++)
                {
                    int otherSlot = slots[coupling.FirstRow + rows[earlier]];
                    double entry = values[k] * values[earlier] * column[other];
                    if (otherSlot == slot)
                        share.AddDiagonal(slot, 2 * entry);
                    else if (otherSlot >= 0)
                        share.Add(slot, otherSlot, entry);
                }
            }
        }
    }
}
