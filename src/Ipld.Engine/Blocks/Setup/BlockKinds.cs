using System.Runtime.InteropServices;
using Ipld.Blocks.Batches;
using Ipld.Modeling;

namespace Ipld.Blocks.Setup;

/// <summary>Blocks of one structure, in the problem's order. Only blocks of one kind share a batch.</summary>
internal sealed record BlockKind(Structure Structure, List<Block> Blocks);

/// <summary>
/// Sorts blocks into kinds, so that the order in which the user added them does not decide how well they fill the vectors.
/// </summary>
internal static class BlockKinds
{
    /// <summary>Sparse polytopes are factored in lanes only if there are this many. Fewer take little time with a factor each.</summary>
    public const int LeastInPatterns = 8;

    // The most entries of A that such a block may have. Its term of H takes a solve for each variable that loads a row.
    private const int MostEntries = 512;

    /// <param name="blocks">The blocks.</param>
    /// <param name="method">The method that is to solve them.</param>
    /// <param name="leastInPatterns">How many must suit a <see cref="PatternSystem"/> for any to get one.</param>
    /// <param name="token">Ends it with an exception.</param>
    public static List<BlockKind> Sort(Block[] blocks, Method method, int leastInPatterns, CancellationToken token)
    {
        Structure[] structures = new Structure[blocks.Length];
        for (int k = 0; k < blocks.Length; k++, token.ThrowIfCancellationRequested())
            structures[k] = Segmentation.Find(blocks[k]) is null ? Binder.StructureOf(blocks[k], method) : Binder.Segmented;

        int[] suited =
            [.. Enumerable.Range(0, blocks.Length).Where(k => method is Method.Adaptive && SuitsPattern(blocks[k], structures[k]))];
        if (suited.Length >= leastInPatterns)
        {
            foreach (IGrouping<Polytope, int> alike in suited.GroupBy(k => (Polytope)blocks[k].Set, new SamePattern()))
            {
                token.ThrowIfCancellationRequested();
                Structure? shared = SharedPattern.TryFind(alike.Key) is { } pattern ? Binder.OfPattern(pattern) : null;
                foreach (int k in alike)
                    structures[k] = shared ?? structures[k];
            }
        }

        List<BlockKind> kinds = [];
        Dictionary<(Structure, int Size, int Forms), BlockKind> byShape = [];
        foreach ((Block block, Structure structure) in blocks.Zip(structures))
        {
            var shape = structure.IsInterleaved ? (structure, block.Size, block.Set.Rank) : (structure, 0, 0);
            if (!byShape.TryGetValue(shape, out BlockKind? kind))
                kinds.Add(byShape[shape] = kind = new(structure, []));
            kind.Blocks.Add(block);
        }

        return kinds;
    }

    /// <summary>With more dense forms than variables, a dense factor in the variables is the smaller.</summary>
    private static bool SuitsPattern(Block block, Structure otherwise) =>
        otherwise is { IsInterleaved: false, IsSegmented: false } && block.Set is Polytope { Squares: null } polytope
        && Array.TrueForAll(block.Terms, term => term is { Rank: 0, IsDense: false })
        && !block.Coupling.IsIndivisible && block.Coupling.Cost(block.Size) <= MostEntries
        && (block.HasSparseForms || polytope.Rank <= block.Size) && SharedPattern.MayServe(polytope);

    /// <summary>Polytopes are alike if their entries and their equations are in the same places.</summary>
    private sealed class SamePattern : IEqualityComparer<Polytope>
    {
        public bool Equals(Polytope? x, Polytope? y) =>
            x!.InterleavesWith(y!) && x.Matrix.Sparse.Starts.Span.SequenceEqual(y!.Matrix.Sparse.Starts)
            && x.Matrix.Sparse.Rows.Span.SequenceEqual(y.Matrix.Sparse.Rows);

        public int GetHashCode(Polytope polytope)
        {
            HashCode hash = default;
            hash.AddBytes(MemoryMarshal.AsBytes(polytope.Matrix.Sparse.Rows.Span));
            return hash.ToHashCode();
        }
    }
}
