using System.Runtime.Intrinsics;
using Ipld.Blocks.Schur;

namespace Ipld.Blocks.Batches;

/// <summary>
/// One worker's temporaries, as long as its longest batch. They hold nothing from one visit to the next, and stay in cache.
/// </summary>
internal sealed class Scratch(BufferPool pool, int length, int rows)
{
    // One cache line, so that the vector after it stays aligned.
    private const int GuardLength = 8;

    private readonly Buffer<double> _gradient = Guarded(pool, length), _inverse = Guarded(pool, length), _spare = Guarded(pool, length);

    private Buffer<double> _panel;
    private Buffer<LaneEntry> _laneEntries;
    private Buffer<int> _laneSlots;
    private Buffer<EntryRun> _entryRuns;

    /// <summary>One pair for each node of a tree. Whoever uses them leaves them zero.</summary>
    public Buffer<Vector128<double>> ZeroPairs { get; } = pool.TakeCleared<Vector128<double>>(length + 1);

    public Buffer<int> Indices { get; } = pool.Take<int>(length + 1);

    public Buffer<WorkingEdge> WorkingEdges { get; } = pool.Take<WorkingEdge>(length + 2);

    public Buffer<WorkingEntry> WorkingEntries { get; } = pool.Take<WorkingEntry>(rows + 1);

    public Buffer<SegmentLoad> SegmentLoads { get; } = pool.TakeRarelyUsed<SegmentLoad>(rows);

    /// <summary>For each slot, where it is in <see cref="SegmentLoads"/> if it is there, and otherwise anything.</summary>
    public Buffer<int> Places { get; } = pool.TakeRarelyUsed<int>(rows);

    /// <summary>The variables that a slave clamps to their lower bounds.</summary>
    public Bits Below { get; } = new(pool.Take<ulong>(Bits.WordsFor(length)));

    /// <summary>Those that it clamps to their upper bounds.</summary>
    public Bits Above { get; } = new(pool.Take<ulong>(Bits.WordsFor(length)));

    public Buffer<double> Gradient(int count) => _gradient.First(count);

    public Buffer<double> Inverse(int count) => _inverse.First(count);

    public Buffer<double> Spare(int count) => _spare.First(count);

    /// <summary>Room for dense matrices. It grows when it is first asked for.</summary>
    public Buffer<double> Panel(int count)
    {
        pool.Reserve(ref _panel, count);
        return _panel.First(count);
    }

    /// <summary>Room for the entries of interleaved blocks. It grows in the same way.</summary>
    public Buffer<LaneEntry> LaneEntries(int count)
    {
        pool.Reserve(ref _laneEntries, count);
        return _laneEntries.First(count);
    }

    /// <summary>Room for those entries' slots, or for their positions.</summary>
    public Buffer<int> LaneSlots(int count)
    {
        pool.Reserve(ref _laneSlots, count);
        return _laneSlots.First(count);
    }

    /// <summary>Room for the runs of one block's entries.</summary>
    public Buffer<EntryRun> EntryRuns(int count)
    {
        pool.Reserve(ref _entryRuns, count);
        return _entryRuns.First(count);
    }

    /// <summary>A vector with a zero before it, which a tree reads as the price of reaching its source.</summary>
    private static Buffer<double> Guarded(BufferPool pool, int length) =>
        pool.TakeCleared<double>((long)length + GuardLength).Slice(GuardLength, length);
}
