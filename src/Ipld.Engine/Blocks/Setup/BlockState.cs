using System.Runtime.InteropServices;
using Ipld.Blocks.Methods;
using Ipld.Core;
using Ipld.Modeling;
using static System.FormattableString;

namespace Ipld.Blocks.Setup;

/// <summary>
/// What a warm start of the blocks begins from, as a saved state has it. Blocks are known by their order alone, so it does not matter where
/// in x they lie. docs/formats.md has the layout.
/// </summary>
internal sealed class BlockState
{
    private const int RowBarriers = 1, Overstepping = 2;

    private readonly Block[] _blocks;
    private readonly double[] _loads, _prices;
    private readonly double _scale;

    // Of one block after the other, with no gaps.
    private readonly List<double> _x = [], _polytopePrices = [];

    /// <summary>Reads a state, and checks that its number of rows and its blocks' sizes match those given.</summary>
    public BlockState(StateReader state, Block[] blocks, int rows)
    {
        _blocks = blocks;
        _prices = [.. state.ReadNumbers(rows, "rows")];
        _loads = [.. state.ReadNumbers(rows, "rows")];
        (_scale, double firstBarrier, int flags) = (state.ReadSize(), state.ReadSize(), state.ReadInt32());
        Plan = (flags & RowBarriers) == 0
            ? new() { FirstBarrier = firstBarrier }
            : new() { FirstBarrier = firstBarrier, HasRowBarriers = true, Restart = RestartSettings.All[0] };
        Plan = Plan with { Oversteps = (flags & Overstepping) != 0 };

        if (state.ReadInt32() is int count && count != blocks.Length)
            throw StateReader.Mismatch(Invariant($"it has {count:N0} blocks, and this one has {blocks.Length:N0}"));
        for (int place = 0; place < blocks.Length; place++)
            ReadBlock(state, place);
    }

    /// <summary>The plan of the last cold start.</summary>
    public PrimalDualPlan Plan { get; }

    /// <param name="state">The state.</param>
    /// <param name="solution">The last solution.</param>
    /// <param name="plan">The plan of the last cold start.</param>
    /// <param name="blocks">The present blocks, in the order of their adding.</param>
    /// <param name="firstArrival">The least index of a block that has no place in the solution yet.</param>
    public static void Write(StateWriter state, Solution solution, in PrimalDualPlan plan, Block[] blocks, long firstArrival)
    {
        state.WriteList<double>(solution.WritablePrices);
        state.WriteList(solution.WritableLoads, factor: 1 / solution.Scaling);
        state.Write(SizeOrZero(solution.Scale));
        state.Write(SizeOrZero(plan.FirstBarrier));
        state.Write((plan.HasRowBarriers ? RowBarriers : 0) | (plan.Oversteps ? Overstepping : 0));
        state.Write(blocks.Length);
        foreach (Block block in blocks)
        {
            if (block.Index < firstArrival)
            {
                state.WriteList(solution.Point.Span[block.Variables.Range], factor: 1 / solution.Scaling);
                state.WriteList<double>(solution.WritablePolytopePrices.Span[block.OwnRows.Range]);
            }
            else
            {
                state.WriteList<double>([.. Enumerable.Repeat(double.NaN, block.Size)]);
                state.WriteList<double>(new double[block.OwnRows.Count]);
            }
        }
    }

    /// <summary>Makes it the start of a solution that has places for all of the blocks.</summary>
    public void CopyTo(Solution solution)
    {
        solution.Restore(_loads, _prices, _scale);
        (int variable, int row) = (0, 0);
        foreach (Block block in _blocks)
        {
            CollectionsMarshal.AsSpan(_x)[variable..(variable += block.Size)].CopyTo(solution.Point.Span[block.Variables.Range]);
            CollectionsMarshal.AsSpan(_polytopePrices)[row..(row += block.OwnRows.Count)]
                .CopyTo(solution.WritablePolytopePrices.Span[block.OwnRows.Range]);
        }
    }

    private static double SizeOrZero(double size) => size is > 0 and < double.PositiveInfinity ? size : 0;

    private void ReadBlock(StateReader state, int place)
    {
        Block block = _blocks[place];
        ReadOnlySpan<double> x = state.ReadList<double>(), prices = state.ReadList<double>();
        if (x.Length != block.Size || prices.Length != block.OwnRows.Count)
        {
            throw StateReader.Mismatch(Invariant($"its block {place:N0} has {x.Length:N0} variables and {prices.Length:N0} rows of its own")
                + Invariant($", and this one's has {block.Size:N0} and {block.OwnRows.Count:N0}"));
        }

        if (TensorPrimitives.IsInfinityAny(x) || !(prices.IsEmpty || TensorPrimitives.IsFiniteAll(prices)))
            throw StateReader.Damaged("a number of a block is not finite");
        _x.AddRange(x);
        _polytopePrices.AddRange(prices);
    }
}
