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

    private readonly int _mostEntries = Enumerable.Range(0, lanes)
        .Max(lane => Enumerable.Range(0, size).Sum(j => coupling.RowsOf((j * lanes) + lane, (j * lanes) + lane + 1).Length));

    public int LowRankColumns => 0;

    /// <summary>Whether the system's solves are refined. Products with H then cost too much to stand in for forming it.</summary>
    public bool HasRefinedSolves { get; init; }

    public static bool Suits(Block block) => !block.Coupling.IsIndivisible && block.Coupling.Cost(block.Size) <= MostEntries;

    public bool TrySurvey(HessianSurvey survey)
    {
        if (HasRefinedSolves)
            return false;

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
        scratch.Indices.First(lanes).Clear();
        for (int first = 0; first < column.Length; first += lanes)
        {
            if (coupling.RowsOf(first, first + lanes).IsEmpty)
                continue;
            column.Clear();
            column.Slice(first, lanes).Span.Fill(-1);
            system.SolveForHessian(inverse, column);
            AddPairs(first, column, share, scratch);
        }
    }

    /// <summary>
    /// Pairs each entry of one variable of every lane with itself and with its lane's earlier entries, and then lists it. The scratch
    /// holds those lists, and their lengths in its indices.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void AddPairs(int first, Buffer<double> column, HessianShare share, Scratch scratch)
    {
        Buffer<int> starts = coupling.Starts, rows = coupling.Rows, slots = share.Slots, counts = scratch.Indices.First(lanes);
        Buffer<LaneEntry> allEntries = scratch.LaneEntries(_mostEntries * lanes);
        Buffer<int> allSlots = scratch.LaneSlots(_mostEntries * lanes);
        Buffer<double> responses = scratch.Panel(_mostEntries);
        Operand values = coupling.Values;
        for (int lane = 0, position = first; lane < lanes; lane++, position++)
        {
            Buffer<LaneEntry> entries = allEntries.Slice(lane * _mostEntries, _mostEntries);
            Buffer<int> others = allSlots.Slice(lane * _mostEntries, _mostEntries);
            int count = counts[lane];
            for (nint e = 0; e < count; e++)
                responses[e] = entries[e].Value * column[entries[e].Position];
            for (int k = starts[position]; k < starts[position + 1]; k++)
            {
                (int slot, double value) = (slots[coupling.FirstRow + rows[k]], values[k]);
                if (slot < 0)
                    continue;
                (entries[count], others[count], responses[count]) = (new(position, value), slot, value * column[position]);
                share.AddDiagonal(slot, value * responses[count]);
                share.Row(slot, count).Add(others.First(count), value, responses);
                count++;
            }

            counts[lane] = count;
        }
    }
}

/// <summary>An entry of A in a working row, and the position of its variable.</summary>
internal readonly record struct LaneEntry(int Position, double Value);
