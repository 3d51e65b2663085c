using Ipld.Blocks.Schur;

namespace Ipld.Blocks.Batches;

/// <summary>
/// The term of the blocks of a <see cref="PatternSystem"/> that each load rows with many variables, as a schedule does in each time slot.
/// It takes one block at a time, and the vectors run along that block's loaded variables: first to find B⁻¹ on them, and then to add it to
/// consecutive entries of H.
/// </summary>
internal sealed class PanelAssembler(PatternSystem system, SparseCoupling coupling, int size, int lanes, int mostLoaded, int mostEntries)
    : IHessianAssembler
{
    // Fewer loaded variables do not fill the widest vector. A LaneAssembler's vectors, which run across the blocks, are then the fuller.
    private const int LeastLoaded = 8;

    // The most numbers in one block's panel, which then fits the second-level cache.
    private const int MostInPanel = 1 << 15;

    public int LowRankColumns => 0;

    /// <summary>Returns null if the blocks have too few loaded variables, or too many.</summary>
    public static PanelAssembler? TryCreate(PatternSystem system, SparseCoupling coupling, int size, int lanes)
    {
        int mostLoaded = 0, mostEntries = 0;
        for (int lane = 0; lane < lanes; lane++)
        {
            int loaded = 0, entries = 0;
            for (int position = lane; position < size * lanes; position += lanes)
            {
                int count = coupling.RowsOf(position, position + 1).Length;
                (loaded, entries) = (loaded + Math.Sign(count), entries + count);
            }

            (mostLoaded, mostEntries) = (Math.Max(mostLoaded, loaded), Math.Max(mostEntries, entries));
        }

        bool suits = mostLoaded >= LeastLoaded && (long)(system.FormsEach + mostLoaded) * mostLoaded <= MostInPanel;
        return suits ? new(system, coupling, size, lanes, mostLoaded, mostEntries) : null;
    }

    public void AddTo(HessianShare share, Buffer<double> inverse, Scratch scratch)
    {
        int stride = PaddedRows.StrideOf(mostLoaded), ofForms = system.FormsEach * stride, ofInverse = mostLoaded * stride;
        Buffer<double> panel = scratch.Panel(ofForms + ofInverse + mostEntries), values = panel.Slice(ofForms + ofInverse, mostEntries);
        Buffer<int> places = scratch.Indices.First(size * lanes);
        for (int lane = 0; lane < lanes; lane++)
        {
            Buffer<int> loaded = NumberLoaded(lane, share.Slots, places, scratch.LaneSlots(mostLoaded));
            if (loaded.IsEmpty)
                continue;
            PaddedRows inverseOnLoaded = new(panel.Slice(ofForms, ofInverse), loaded.Length);
            system.Invert(lane, loaded, places, new(panel.First(ofForms), loaded.Length), inverseOnLoaded);
            AddPairs(FindRuns(loaded, share.Slots, values, scratch.EntryRuns(mostEntries)), values, inverseOnLoaded, share);
        }
    }

    /// <summary>Pairs each entry with itself and with those before it.</summary>
    [MethodImpl(Jit.Hot)]
    private static void AddPairs(Buffer<EntryRun> runs, Buffer<double> values, PaddedRows inverse, HessianShare share)
    {
        for (int r = 0; r < runs.Length; r++)
        {
            EntryRun own = runs[r];
            for (int step = 0; step < own.Count; step++)
            {
                double value = values[own.Entry + step];
                Buffer<double> responses = inverse[own.Place + step];
                share.AddDiagonal(own.Slot + step, value * value * responses[own.Place + step]);
                HessianRow row = share.Row(own.Slot + step, own.Entry + step);
                for (int earlier = 0; earlier <= r; earlier++)
                {
                    EntryRun other = runs[earlier];
                    int count = earlier < r ? other.Count : step;
                    row.AddRun(other.Slot, value, values.Slice(other.Entry, count), responses.Slice(other.Place, count));
                }
            }
        }
    }

    /// <summary>Lists the positions of a lane's variables that load a working row, and gives each its place in that list, or −1.</summary>
    [MethodImpl(Jit.Hot)]
    private Buffer<int> NumberLoaded(int lane, Buffer<int> slots, Buffer<int> places, Buffer<int> loaded)
    {
        Buffer<int> starts = coupling.Starts, rows = coupling.Rows;
        int count = 0;
        for (int position = lane; position < places.Length; position += lanes)
        {
            int k = starts[position], end = starts[position + 1];
            while (k < end && slots[coupling.FirstRow + rows[k]] < 0)
                k++;
            places[position] = k < end ? count : -1;
            if (k < end)
                loaded[count++] = position;
        }

        return loaded.First(count);
    }

    /// <summary>Lists every variable's first entry, then every second one, and so on. In that order, their rows tend to ascend.</summary>
    [MethodImpl(Jit.Hot)]
    private Buffer<EntryRun> FindRuns(Buffer<int> loaded, Buffer<int> slots, Buffer<double> values, Buffer<EntryRun> runs)
    {
        Buffer<int> starts = coupling.Starts, rows = coupling.Rows;
        Operand entries = coupling.Values;
        int count = 0, listed = 0;
        for (int depth = 0, deepest = 1; depth < deepest; depth++)
        {
            for (int place = 0, nextPlace = -1, nextSlot = -1; place < loaded.Length; place++)
            {
                int first = starts[loaded[place]], height = starts[loaded[place] + 1] - first;
                deepest = Math.Max(deepest, height);
                if (depth >= height || slots[coupling.FirstRow + rows[first + depth]] is not (>= 0 and int slot))
                    continue;
                if (place == nextPlace && slot == nextSlot)
                    runs[count - 1].Count++;
                else
                    runs[count++] = new(listed, place, slot, Count: 1);
                values[listed++] = entries[first + depth];
                (nextPlace, nextSlot) = (place + 1, slot + 1);
            }
        }

        return runs.First(count);
    }
}

/// <summary>Entries of A in which consecutive loaded variables of a block meet consecutive slots.</summary>
/// <param name="Entry">Where the first is in the list of the block's entries.</param>
/// <param name="Place">Its variable's place among the loaded ones.</param>
/// <param name="Slot">Its row's slot.</param>
/// <param name="Count">How many there are.</param>
internal record struct EntryRun(int Entry, int Place, int Slot, int Count);
