using Entry = (int Row, int Column, double Value);

namespace Ipld.Models.Programs;

/// <summary>A sparse matrix by its columns, or by its rows. No entry is 0 or repeated.</summary>
/// <param name="Across">How many places a line has.</param>
/// <param name="Starts">Where each line starts, and then the number of entries.</param>
/// <param name="Indices">Each entry's place in its line.</param>
/// <param name="Values">Each entry's value.</param>
internal sealed record SparseLines(int Across, int[] Starts, int[] Indices, double[] Values)
{
    public int Count => Starts.Length - 1;

    public int Entries => Starts[^1];

    /// <summary>The columns of a matrix. Repeated entries add up.</summary>
    public static SparseLines ByColumns(int rows, int columns, ReadOnlySpan<Entry> entries)
    {
        int[] starts = new int[columns + 1];
        foreach (Entry entry in entries)
            starts[entry.Column + 1]++;
        int[] next = Accumulate(starts), order = new int[entries.Length];
        for (int k = 0; k < entries.Length; k++)
            order[next[entries[k].Column]++] = k;

        Builder builder = new(rows, entries.Length);
        double[] sums = new double[rows];
        for (int j = 0; j < columns; j++)
        {
            ReadOnlySpan<int> own = order.AsSpan(starts[j]..starts[j + 1]);
            foreach (int k in own)
                sums[entries[k].Row] += entries[k].Value;
            foreach (int k in own)
            {
                builder.Add(entries[k].Row, sums[entries[k].Row]);
                sums[entries[k].Row] = 0;
            }

            builder.EndLine();
        }

        return builder.Build();
    }

    public int LengthOf(int line) => Starts[line + 1] - Starts[line];

    public ReadOnlySpan<int> IndicesOf(int line) => Indices.AsSpan(Starts[line], LengthOf(line));

    public ReadOnlySpan<double> ValuesOf(int line) => Values.AsSpan(Starts[line], LengthOf(line));

    public double Dot(int line, double[] vector)
    {
        double sum = 0;
        for (int k = Starts[line]; k < Starts[line + 1]; k++)
            sum += Values[k] * vector[Indices[k]];
        return sum;
    }

    public SparseLines Transposed()
    {
        int[] starts = new int[Across + 1], indices = new int[Entries];
        double[] values = new double[Entries];
        foreach (int index in Indices.AsSpan(0, Entries))
            starts[index + 1]++;
        int[] next = Accumulate(starts);
        for (int line = 0; line < Count; line++)
        {
            for (int k = Starts[line]; k < Starts[line + 1]; k++)
                (indices[next[Indices[k]]], values[next[Indices[k]]++]) = (line, Values[k]);
        }

        return new(Count, starts, indices, values);
    }

    /// <summary>Some of the lines, with each index renumbered. An entry whose new index is negative is left out.</summary>
    public SparseLines Pick(int[] lines, int across, int[] newIndices)
    {
        Builder builder = new(across, lines.Sum(LengthOf));
        foreach (int line in lines)
        {
            for (int k = Starts[line]; k < Starts[line + 1]; k++)
            {
                if (newIndices[Indices[k]] >= 0)
                    builder.Add(newIndices[Indices[k]], Values[k]);
            }

            builder.EndLine();
        }

        return builder.Build();
    }

    /// <summary>The matrix that has these lines as its columns.</summary>
    public Matrix AsColumns() => Matrix.FromColumns(Across, Starts, Indices.AsSpan(0, Entries), Values.AsSpan(0, Entries));

    /// <summary>Turns counts into starts, and returns a copy of those.</summary>
    private static int[] Accumulate(int[] starts)
    {
        for (int line = 1; line < starts.Length; line++)
            starts[line] += starts[line - 1];
        return [.. starts];
    }

    /// <summary>Takes at most so many entries, a line at a time.</summary>
    public sealed class Builder(int across, int mostEntries)
    {
        private readonly List<int> _starts = [0];
        private readonly int[] _indices = GC.AllocateUninitializedArray<int>(mostEntries);
        private readonly double[] _values = GC.AllocateUninitializedArray<double>(mostEntries);
        private int _count;

        public void Add(int index, double value)
        {
            if (value != 0)
                (_indices[_count], _values[_count++]) = (index, value);
        }

        public void EndLine() => _starts.Add(_count);

        public SparseLines Build() => new(across, [.. _starts], _indices, _values);
    }
}
