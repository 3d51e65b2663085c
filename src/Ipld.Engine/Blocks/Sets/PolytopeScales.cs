using Ipld.Rows;

namespace Ipld.Blocks;

/// <summary>A polytope's own rows in the search for sizes. They take part as the problem's rows do.</summary>
internal static class PolytopeScales
{
    /// <inheritdoc cref="SetBarrier.AddImpliedSizes"/>
    public static void AddImpliedSizes(Polytope polytope, Buffer<double> sizes, Seed seed, Buffer<double> sums, Buffer<double> counts)
    {
        for (int row = 0; row < polytope.Matrix.Rows; row++)
        {
            double size = TermSize(polytope, row, sizes, seed, areLogarithms: true).Size;
            if (double.IsNaN(size))
                continue;

            Buffer<double> entries = Entries(polytope, row);
            for (int j = 0; j < entries.Length; j++)
            {
                sums[j] += entries[j] == 0 ? 0 : size - Floats.RoughLog2(entries[j]);
                counts[j] += entries[j] == 0 ? 0 : 1;
            }
        }
    }

    /// <summary>Writes the scales of some of the rows, given the variables' sizes.</summary>
    public static void Write(Polytope polytope, int[] rows, Buffer<double> sizes, Buffer<double> scales)
    {
        for (int k = 0; k < rows.Length; k++)
        {
            (double size, int count) = TermSize(polytope, rows[k], sizes, Seed.Any, areLogarithms: false);
            scales[k] = Anchor.RowScale(size, count);
        }
    }

    private static Buffer<double> Entries(Polytope polytope, int row) =>
        polytope.Matrix.Dense.Slice(row * polytope.Matrix.Columns, polytope.Matrix.Columns);

    private static (double Size, int Count) TermSize(Polytope polytope, int row, Buffer<double> sizes, Seed seed, bool areLogarithms)
    {
        Buffer<double> entries = Entries(polytope, row);
        double sum = 0;
        int count = 0;
        for (int j = 0; j < entries.Length; j++)
        {
            bool isAlwaysZero = polytope.Bounds.Lower[j] == 0 && polytope.Bounds.Upper[j] == 0;
            if (entries[j] == 0 || double.IsNaN(sizes[j]) || isAlwaysZero)
                continue;
            sum += (areLogarithms ? sizes[j] : Floats.RoughLog2(sizes[j])) + Floats.RoughLog2(entries[j]);
            count++;
        }

        return (Anchor.OfRow(polytope.Lower[row], polytope.Upper[row]).ResolveRow(sum, count, seed), count);
    }
}
