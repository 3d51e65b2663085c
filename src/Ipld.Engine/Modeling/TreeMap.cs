using System.Buffers;
using System.Numerics;

namespace Ipld.Modeling;

/// <summary>Checks a routing tree, and stores it with the narrowest indices that fit.</summary>
internal static class TreeMap
{
    public static Coupling Create(ReadOnlySpan<int> parents, ReadOnlySpan<int> rows)
    {
        if (parents.Length != rows.Length || rows.IsEmpty)
        {
            string counts = $"there are {parents.Length} parents and {rows.Length} rows";
            throw new ArgumentException($"A tree needs a row for each parent, and at least one: {counts}.", nameof(rows));
        }

        for (int j = 0; j < parents.Length; j++)
        {
            if (parents[j] < -1 || parents[j] >= j)
                throw new ArgumentException($"parents[{j}] is {parents[j]}, but must be -1 or an earlier variable.", nameof(parents));
            if (rows[j] < 0)
                throw new ArgumentException($"rows[{j}] is {rows[j]}, but cannot be negative.", nameof(rows));
        }

        int lastRow = TensorPrimitives.Max(rows);
        CheckDistinct(rows, lastRow);
        bool isNarrow = Math.Max(lastRow, rows.Length) <= ushort.MaxValue;
        return isNarrow ? new TreeMap<ushort>(parents, rows, lastRow) : new TreeMap<uint>(parents, rows, lastRow);
    }

    private static void CheckDistinct(ReadOnlySpan<int> rows, int lastRow)
    {
        // One bit a row. Only the words that these rows touch are cleared, so a small tree costs little in a large network.
        const int WordBits = 64;
        using IMemoryOwner<ulong> rented = MemoryPool<ulong>.Shared.Rent((lastRow / WordBits) + 1);
        Span<ulong> seen = rented.Memory.Span;
        foreach (int row in rows)
            seen[row / WordBits] = 0;
        for (int j = 0; j < rows.Length; j++)
        {
            int word = rows[j] / WordBits;
            ulong bit = 1UL << (rows[j] % WordBits);
            if ((seen[word] & bit) != 0)
                throw new ArgumentException($"rows[{j}] is {rows[j]}, which rows[{rows.IndexOf(rows[j])}] already is.", nameof(rows));
            seen[word] |= bit;
        }
    }
}

/// <summary>A coupling that is a routing tree.</summary>
internal sealed class TreeMap<TIndex> : Coupling
    where TIndex : unmanaged, IBinaryInteger<TIndex>
{
    private readonly TreeEdge<TIndex>[] _edges;
    private readonly int _lastRow;

    public TreeMap(ReadOnlySpan<int> parents, ReadOnlySpan<int> rows, int lastRow)
    {
        _lastRow = lastRow;
        _edges = Pinned.Allocate<TreeEdge<TIndex>>(rows.Length);
        for (int j = 0; j < rows.Length; j++)
        {
            _edges[j] = new(parents[j] + 1, rows[j]);
            IsBreadthFirst &= j == 0 || parents[j] >= parents[j - 1];
        }
    }

    public Buffer<TreeEdge<TIndex>> Edges => Pinned.View(_edges);

    /// <summary>Whether the parents never decrease, so that each node's children are side by side.</summary>
    public bool IsBreadthFirst { get; } = true;

    internal override bool IsIndivisible => true;

    internal override string? FindMisfit(int size) => _edges.Length == size ? null : $"its tree has {_edges.Length}";

    internal override long RowEnd(int size) => _lastRow + 1L;

    internal override long Cost(int size) => size;

    internal override void AppendColumn(int column, List<int> rows, List<double> values)
    {
        for (nint node = column + 1; node > 0; node = _edges[node - 1].Parent)
        {
            rows.Add((int)_edges[node - 1].Row);
            values.Add(1);
        }
    }
}
