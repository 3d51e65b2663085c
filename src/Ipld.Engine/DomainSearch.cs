using Ipld.Modeling;

namespace Ipld;

/// <summary>Finds a point of a block's set at which all of its logarithms are defined, by a small linear program.</summary>
internal static class DomainSearch
{
    // Tighter than the default, because the domain may be only a thin slice of the set.
    private const double Tolerance = 1e-9;

    // What a variable of its own size may be worth, beside a depth of at most 1.
    private const double NegligibleUtility = 1e-15;

    // The search's answer hugs the set's boundary, so the point moves back towards the start, which is inside.
    // It goes at most this share of the way, and every form loses at most this share of its value.
    private const double MostRetreat = 0.5;

    /// <summary>Moves x, which is inside the set, to such a point. False if there is none.</summary>
    public static bool TryEnter(Block block, Span<double> x, ReadOnlySpan<double> sizes, bool[] isHeld)
    {
        Matrix forms = PositiveForms(block, isHeld, out double[] offsets);
        double[] start = x.ToArray(), atStart = Values(forms, offsets, start);
        if (Array.TrueForAll(atStart, value => value > 0))
            return true;

        ReadOnlySpan<double> deepest = FindDeepestPoint(block, forms, offsets, sizes.ToArray());
        double[] atDeepest = Values(forms, offsets, deepest);
        double retreat = MostRetreat;
        for (int k = 0; k < offsets.Length; k++)
        {
            if (!(atDeepest[k] > 0))
                return false;
            if (atStart[k] < atDeepest[k])
                retreat = Math.Min(retreat, MostRetreat * atDeepest[k] / (atDeepest[k] - atStart[k]));
        }

        TensorPrimitives.Lerp(deepest, start, retreat, x);
        return true;
    }

    /// <summary>The arguments of all the block's logarithms, as one sparse matrix. One that is switched off is the constant 1.</summary>
    private static Matrix PositiveForms(Block block, bool[] isHeld, out double[] offsets)
    {
        List<(int Row, int Column, double Value)> entries = [];
        List<double> all = [];
        foreach (AffineObjective log in block.Terms.Select(term => term.PositiveForms).OfType<AffineObjective>())
        {
            entries.AddRange(Entries(log.Forms).Select(entry => entry with { Row = all.Count + entry.Row }));
            all.AddRange(Enumerable.Range(0, log.Rank).Select(k => log.Offsets[k]));
        }

        HashSet<int> movable = [.. entries.Where(entry => !isHeld[entry.Column]).Select(entry => entry.Row)];
        bool IsOff(int form) => all[form] == 0 && !movable.Contains(form);
        offsets = [.. all.Select((offset, form) => IsOff(form) ? 1 : offset)];
        return Matrix.FromEntries(offsets.Length, block.Size, entries.Where(entry => !IsOff(entry.Row)));
    }

    private static IEnumerable<(int Row, int Column, double Value)> Entries(Matrix matrix)
    {
        CompressedColumns columns = matrix.Sparse;
        for (int j = 0; j < matrix.Columns; j++)
        {
            for (int k = columns.Starts[j]; k < columns.Starts[j + 1]; k++)
                yield return (columns.Rows[k], j, columns.Values[k]);
        }
    }

    private static double[] Values(Matrix forms, double[] offsets, ReadOnlySpan<double> x)
    {
        double[] values = [.. offsets];
        foreach ((int row, int column, double value) in Entries(forms))
            values[row] += value * x[column];
        return values;
    }

    /// <summary>Maximises a depth d ≤ 1 over the set, subject to <c>aᵀx + offset ≥ d·|a|ᵀsizes</c> for every form.</summary>
    private static ReadOnlySpan<double> FindDeepestPoint(Block block, Matrix forms, double[] offsets, double[] sizes)
    {
        Problem search = new();
        search.AddRows(forms.Rows, Limits.AtLeast(Array.ConvertAll(offsets, offset => -offset)));

        // A utility of negligible weight adds x ≥ 0 to the set, as the block's own objective does.
        double[] weights = Array.ConvertAll(sizes, size => NegligibleUtility / (size + Floats.Tiny));
        Objective domain = block.NeedsNonNegative ? new AlphaFair(0, weights) : Objective.Zero;
        Range point = search.AddBlock(block.Size, domain, block.Set, Coupling.FromMatrix(forms));

        Matrix depthColumn = Matrix.FromEntries(
            forms.Rows, 1, Entries(forms).Select(entry => (entry.Row, 0, -Math.Abs(entry.Value) * sizes[entry.Column])));
        search.AddBlock(1, new Linear(-1), new Box(double.NegativeInfinity, 1), Coupling.FromMatrix(depthColumn));
        return search.Solve(new() { Threads = 1, Backend = Backend.Managed, Tolerance = Tolerance }).X[point];
    }
}
