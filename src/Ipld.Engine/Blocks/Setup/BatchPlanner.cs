using System.Runtime.InteropServices;
using Ipld.Blocks.Batches;
using Ipld.Modeling;

namespace Ipld.Blocks.Setup;

/// <summary>Cuts and joins blocks into batches: long enough to fill vectors and hide a call, short enough for the cache.</summary>
internal static class BatchPlanner
{
    // The most variables of a batch, whose dozen arrays then fit the second-level cache. It is not a power of two, so that they fall in
    // different cache sets.
    private const int BatchLength = 4072;

    // If the share p of the blocks leaves, a batch of k is built again with the probability 1 − (1 − p)ᵏ. So where blocks leave, no more
    // join a batch once it has this many variables. In shorter ones the visits would cost what the building saves.
    private const int LengthUnderTurnover = BatchLength / 4;

    // The most small blocks that are interleaved in one batch: a few vectors of them, whose factors still fit the cache.
    private const int MostLanes = 32;

    // Tiny blocks may take more lanes, up to this many variables in all. That spreads the fixed cost of each visit to a batch.
    private const int ShortBatchLength = 512;

    // Longer blocks are interleaved in multiples of this many, which fill the widest vector.
    private const int LeastLanes = 8;

    // Interleaved blocks are probed once for each row that any loads, so together they may load only this multiple of one's rows.
    // That does not bind blocks with few entries or a shared pattern, which have an assembler of their own.
    private const int MostRowGrowth = 8;

    // Below this much work a thread costs more to wake than it saves.
    private const int LeastShareCost = 4096;

    /// <inheritdoc cref="BlockKinds.Sort"/>
    /// <remarks>If it expects departures, it joins fewer blocks in a batch.</remarks>
    public static List<BatchPlan> Plan(
        Block[] blocks, Method method = Method.Adaptive, int leastInPatterns = BlockKinds.LeastInPatterns,
        bool expectsDepartures = false, CancellationToken token = default)
    {
        List<BatchPlan> plans = [];
        foreach ((Structure structure, List<Block> alike) in BlockKinds.Sort(blocks, method, leastInPatterns, token))
        {
            for (ReadOnlySpan<Block> rest = CollectionsMarshal.AsSpan(alike); !rest.IsEmpty; token.ThrowIfCancellationRequested())
            {
                ReadOnlySpan<Block> next = expectsDepartures ? FewOf(rest) : rest;
                rest = rest[(structure.IsSegmented ? PlanSegments(next, plans) : PlanWhole(next, structure, plans))..];
            }
        }

        return plans;
    }

    /// <summary>Deals consecutive batches into shares of about equal cost. There is always at least one.</summary>
    public static List<List<BatchPlan>> Deal(List<BatchPlan> plans, int threads)
    {
        long total = plans.Sum(plan => plan.Cost);
        int count = (int)Math.Clamp(total / LeastShareCost, 1, threads);
        List<List<BatchPlan>> shares = [];
        long before = 0, lastOwner = -1;
        foreach (BatchPlan plan in plans)
        {
            before += plan.Cost;
            long owner = (before - (plan.Cost / 2)) * count / total;
            if (owner != lastOwner)
                shares.Add([]);
            shares[^1].Add(plan);
            lastOwner = owner;
        }

        return shares is [] ? [[]] : shares;
    }

    /// <summary>The first blocks, in whole vectors of them, until they have <see cref="LengthUnderTurnover"/> variables.</summary>
    private static ReadOnlySpan<Block> FewOf(ReadOnlySpan<Block> blocks)
    {
        int count = 0;
        for (long length = 0; count < blocks.Length && (length < LengthUnderTurnover || count % LeastLanes != 0); count++)
            length += blocks[count].Size;
        return blocks[..count];
    }

    /// <summary>Cuts the first of these blocks between its variables, or joins it with the next. Returns how many it planned.</summary>
    private static int PlanWhole(ReadOnlySpan<Block> blocks, Structure structure, List<BatchPlan> plans)
    {
        Block[] members = blocks[..CountMembers(blocks, structure)].ToArray();
        int length = members.Sum(member => member.Size);
        if (members.Length > 1)
            plans.Add(new(structure, new(members, 0, length, structure.IsInterleaved ? members.Length : 1)));
        else if (IsDivisible(members[0]))
            plans.AddRange(Cut(members[0], structure));
        else
            plans.Add(new(structure.Alone ?? structure, new(members, 0, length)));
        return members.Length;
    }

    /// <summary>The same for blocks of segments, which are cut between those.</summary>
    private static int PlanSegments(ReadOnlySpan<Block> blocks, List<BatchPlan> plans)
    {
        List<int> starts = Segmentation.Find(blocks[0])!;
        int count = 1;
        for (; count < blocks.Length && (long)starts[^1] + blocks[count].Size <= BatchLength; count++)
        {
            if (!HaveAlikeParts(blocks[0], blocks[count]))
                break;
            List<int> next = Segmentation.Find(blocks[count])!;
            int length = starts[^1];
            for (int s = 1; s < next.Count; s++)
                starts.Add(length + next[s]);
        }

        Block[] members = blocks[..count].ToArray();
        for (int first = 0, last = 0; last < starts.Count - 1; first = last)
        {
            int offset = starts[first];
            while (last < starts.Count - 1 && starts[last + 1] - offset <= BatchLength)
                last++;
            int[] own = [.. starts[first..(last + 1)].Select(start => start - offset)];
            plans.Add(new(Binder.Segmented, new(members, offset, own[^1]) { SegmentStarts = own }));
        }

        return count;
    }

    /// <summary>How many blocks from the first of these share its batch.</summary>
    private static int CountMembers(ReadOnlySpan<Block> blocks, Structure structure)
    {
        if (DenseColumnPlanner.MayHaveDenseColumns(blocks[0]))
            return 1;
        if (structure.IsInterleaved)
            return CountInterleaved(blocks, structure);
        return IsDivisible(blocks[0]) ? CountEndToEnd(blocks) : 1;
    }

    private static bool IsDivisible(Block block) => block.IsSeparable && !block.Coupling.IsIndivisible;

    private static IEnumerable<BatchPlan> Cut(Block block, Structure structure)
    {
        for (long offset = 0; offset < block.Size; offset += BatchLength)
            yield return new(structure, new([block], (int)offset, (int)Math.Min(BatchLength, block.Size - offset)));
    }

    private static int CountEndToEnd(ReadOnlySpan<Block> blocks)
    {
        long length = blocks[0].Size;
        for (int count = 1; count < blocks.Length; count++)
        {
            length += blocks[count].Size;
            if (length > BatchLength || !IsDivisible(blocks[count]) || !AreAlike(blocks[0], blocks[count]))
                return count;
        }

        return blocks.Length;
    }

    private static int CountInterleaved(ReadOnlySpan<Block> blocks, Structure structure)
    {
        HashSet<int> rows = blocks[0].LoadedRows();
        int mostRows = MostRowGrowth * (rows.Count + 1);
        int size = blocks[0].Size, fitting = Math.Clamp(BatchLength / size, LeastLanes, Math.Max(MostLanes, ShortBatchLength / size));
        int most = Math.Min(blocks.Length, fitting / LeastLanes * LeastLanes);
        bool HasOwnAssembler(Block block) => structure.IsOfPattern || LaneAssembler.Suits(block);
        bool mayLoadAnyRows = HasOwnAssembler(blocks[0]);
        for (int count = 1; count < most; count++)
        {
            Block next = blocks[count];
            if (!AreAlike(blocks[0], next) || !blocks[0].Set.InterleavesWith(next.Set))
                return count;
            if (mayLoadAnyRows && HasOwnAssembler(next))
                continue;

            // The first block without such an assembler makes the rows of all before it count.
            foreach (Block block in blocks[(mayLoadAnyRows ? 0 : count)..(count + 1)])
                rows.UnionWith(block.LoadedRows());
            mayLoadAnyRows = false;
            if (rows.Count > mostRows)
                return count;
        }

        return most;
    }

    private static bool AreAlike(Block first, Block other) =>
        HaveAlikeParts(first, other) && !DenseColumnPlanner.MayHaveDenseColumns(other);

    private static bool HaveAlikeParts(Block first, Block other)
    {
        bool haveOneShape = first.Terms.Length == other.Terms.Length && (first.Start is null) == (other.Start is null);
        if (!haveOneShape || !first.Set.SharesBatchWith(other.Set))
            return false;
        for (int k = 0; k < first.Terms.Length; k++)
        {
            if (!first.Terms[k].SharesBatchWith(other.Terms[k]))
                return false;
        }

        return true;
    }
}
