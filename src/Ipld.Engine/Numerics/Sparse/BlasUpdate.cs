using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>One thread's updates of a supernode by another, through <c>gemm</c>.</summary>
internal sealed unsafe class BlasUpdate(BlasBlocks blas, BufferPool pool)
{
    // An update with fewer multiplications, or from a source with fewer columns, does not repay the call and its copies.
    private const int LeastWork = 20_000, LeastDepth = 16;

    // A product that must be scattered is formed for this many rows at a time, so that it stays in cache.
    private const int ScatteredRows = 256;

    // The rows of L·D that are the target's columns, and a product before it is scattered.
    private Buffer<double> _scaled, _product;

    public bool HasRun { get; private set; }

    /// <summary>Whether to take an update of so many entries, from a source of this width.</summary>
    public static bool Pays(long entries, int depth) => depth >= LeastDepth && entries * depth >= LeastWork;

    public void Reserve(int size)
    {
        int widest = Math.Min(size, Supernode.MostColumns);
        pool.Reserve(ref _scaled, widest * widest);
        pool.Reserve(ref _product, Math.Min(size, ScatteredRows) * widest);
    }

    /// <summary>It works in place where the source's rows and columns are neighbours in the target too, and scatters the rest.</summary>
    [MethodImpl(Jit.Hot)]
    public void Apply(in Supernode target, in Supernode source, SupernodeUpdate update, Buffer<double> pivots, Buffer<int> positions)
    {
        HasRun = true;
        Buffer<int> columns = source.Rows.Slice(update.FirstRow, update.Columns);
        RowBlock scaled = new(_scaled.Pointer, columns.Length, source.Width, source.Width);
        for (int j = 0; j < columns.Length; j++)
            TensorPrimitives.Multiply(source.Row(update.FirstRow + j).First(source.Width), pivots.Span, scaled[j]);

        int offset = columns[0] - target.First;
        bool areAdjacent = AreAdjacent(columns);
        for (int first = update.FirstRow, count; first < source.Height; first += count)
        {
            int top = positions[source.Rows[first]], left = source.Height - first;
            bool isRest = areAdjacent && positions[source.Rows[source.Height - 1]] - top == left - 1;
            count = isRest ? left : Math.Min(ScatteredRows, left);
            RowBlock rows = new(source.Row(first).Pointer, count, source.Width, source.Stride);
            if (areAdjacent && positions[source.Rows[first + count - 1]] - top == count - 1)
            {
                blas.SubtractProduct(rows, scaled, new(target.Row(top).Pointer + offset, count, columns.Length, target.Stride));
                continue;
            }

            RowBlock product = new(_product.Pointer, count, columns.Length, columns.Length);
            blas.SubtractProduct(rows, scaled, product, keep: 0);
            for (int row = 0; row < count; row++)
                Scatter(product[row], columns, target.Row(positions[source.Rows[first + row]]), target.First);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Scatter(ReadOnlySpan<double> values, Buffer<int> columns, Buffer<double> row, int firstColumn)
    {
        if (AreAdjacent(columns))
        {
            Vectors.AddScaled(row.Slice(columns[0] - firstColumn, columns.Length), 1, values);
            return;
        }

        for (int j = 0; j < values.Length; j++)
            row[columns[j] - firstColumn] += values[j];
    }

    private static bool AreAdjacent(Buffer<int> columns) => columns[columns.Length - 1] - columns[0] == columns.Length - 1;
}
