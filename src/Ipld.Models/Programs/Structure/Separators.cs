using Ipld.Models.Graphs;

namespace Ipld.Models.Programs;

/// <summary>Finds the few lines of a matrix, rows or columns, without which it falls apart.</summary>
internal static class Separators
{
    // No piece may have more than this share of the places.
    private const double LargestPiece = 0.5;

    /// <summary>
    /// Lets the lines join their places, a class at a time from the least key up, until one would make a piece too large. Returns each
    /// place's piece as it was before that class.
    /// </summary>
    public static int[] Pieces(SparseLines lines, Func<int, long> keyOf)
    {
        int[] order = [.. Enumerable.Range(0, lines.Count)];
        long[] keys = Array.ConvertAll(order, line => keyOf(line));
        Array.Sort(keys, order);

        DisjointSets trial = new(lines.Across);
        int tooMany = Array.FindIndex(order, line => trial.JoinAll(lines.IndicesOf(line)) > LargestPiece * lines.Across);
        DisjointSets pieces = new(lines.Across);
        foreach (int line in tooMany < 0 ? order : order[..Array.IndexOf(keys, keys[tooMany])])
            pieces.JoinAll(lines.IndicesOf(line));
        return [.. Enumerable.Range(0, lines.Across).Select(pieces.LeaderOf)];
    }
}
