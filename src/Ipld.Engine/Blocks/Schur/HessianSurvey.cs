namespace Ipld.Blocks.Schur;

/// <summary>What it would take to form the dual Hessian on all rows, and to multiply by it without.</summary>
/// <param name="sampleStride">One row in this many has its entries listed; or none, if it is 0.</param>
internal sealed class HessianSurvey(int sampleStride)
{
    private readonly HashSet<(int Row, int Other)> _distinct = [];

    /// <summary>The entries of A and the variables that a product through the blocks visits.</summary>
    public double ProductCost { get; set; }

    /// <summary>The additions to entries off the diagonal that forming it takes.</summary>
    public double Pairs { get; private set; }

    /// <summary>How many of those were sampled.</summary>
    public double SampledPairs { get; private set; }

    /// <summary>How many different entries the sampled ones went to.</summary>
    public double SampledEntries => _distinct.Count;

    /// <summary>Notes that these rows are all joined to each other.</summary>
    public void AddClique(ReadOnlySpan<int> rows, int firstRow)
    {
        Pairs += rows.Length * (rows.Length - 1.0) / 2;
        if (sampleStride == 0)
            return;
        foreach (int row in rows)
        {
            if (row % sampleStride != sampleStride - 1)
                continue;
            SampledPairs += rows.Length;
            foreach (int other in rows)
                _distinct.Add((firstRow + row, firstRow + other));
        }
    }
}
