namespace Ipld.Blocks.Batches;

/// <summary>
/// What blocks whose polytopes have one pattern share of their normal equations <c>G·D⁻¹·Gᵀ</c>: the analysis, and where each term goes.
/// </summary>
internal sealed class SharedPattern
{
    // The most entries of G, and of the factor. One vector of blocks then fits the second-level cache. A larger block is worth a
    // supernodal factor of its own.
    private const int MostEntries = 8192;

    // The most terms, which are the pairs of entries in each column of G: those of a dense G of order 100.
    private const int MostTerms = 1 << 19;

    private readonly NormalTerm[] _terms;
    private readonly int[] _diagonal;

    private SharedPattern(int[] rows, LaneCholesky analysis, NormalTerm[] terms)
    {
        (Rows, Analysis, _terms) = (rows, analysis, Pinned.Copy<NormalTerm>(terms));
        _diagonal = Pinned.Copy<int>([.. Enumerable.Range(0, rows.Length).Select(form => analysis.PlaceOf(form, form))]);
    }

    /// <summary>The polytope's row for each form of G: the inequalities, and then the equations.</summary>
    public int[] Rows { get; }

    public LaneCholesky Analysis { get; }

    public Buffer<NormalTerm> Terms => Pinned.View(_terms);

    /// <summary>The place of each form's diagonal entry.</summary>
    public Buffer<int> Diagonal => Pinned.View(_diagonal);

    /// <summary>Whether a polytope is small enough to be worth trying.</summary>
    public static bool MayServe(Polytope polytope) =>
        polytope.Matrix is { Rows: > 0 and <= MostEntries, Sparse.Rows.Length: <= MostEntries };

    /// <summary>Returns null if the terms or the factor would be too many.</summary>
    public static SharedPattern? TryFind(Polytope polytope)
    {
        int[] rows = [.. polytope.RowsWhere(equation: false), .. polytope.RowsWhere(equation: true)];
        using BufferPool pool = new();
        LaneRows forms = LaneRows.Of([polytope.Matrix], rows, pool);
        (int Form, int Entry)[][] columns =
        [
            .. from form in Enumerable.Range(0, rows.Length)
               from entry in Enumerable.Range(forms[form].First, forms[form].Count)
               group (form, entry) by forms.Positions[entry] into column
               select column.ToArray(),
        ];
        if (columns.Sum(column => (long)column.Length * (column.Length + 1) / 2) > MostTerms)
            return null;

        var pairs = columns.SelectMany(column => column.SelectMany((one, k) => column.Take(k + 1).Select(other => (one, other))));
        Matrix pattern = Matrix.FromEntries(rows.Length, rows.Length, pairs.Select(pair => (pair.other.Form, pair.one.Form, 1.0)));
        LaneCholesky? analysis = LaneCholesky.TryAnalyze(pattern.Sparse.Starts, pattern.Sparse.Rows, MostEntries);
        GC.KeepAlive(pattern);
        return analysis is null ? null : new(rows, analysis, [.. pairs.Select(pair => Term(analysis, pair.one, pair.other))]);
    }

    private static NormalTerm Term(LaneCholesky analysis, (int Form, int Entry) one, (int Form, int Entry) other) =>
        new(analysis.PlaceOf(one.Form, other.Form), one.Entry, other.Entry);
}

/// <summary>Two entries of G in one column, and the place in the normal equations that their product adds to.</summary>
internal readonly record struct NormalTerm(int Place, int Entry, int OtherEntry);
