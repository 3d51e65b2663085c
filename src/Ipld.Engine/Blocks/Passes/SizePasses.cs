using Ipld.Blocks.Batches;
using Ipld.Blocks.Rows;
using Ipld.Execution;

namespace Ipld.Blocks.Passes;

/// <summary>How far the search for the variables' sizes has got.</summary>
internal struct SizeSummary : IPartialResult<SizeSummary>
{
    /// <summary>How many variables have no size yet.</summary>
    public double Unknown;

    /// <summary>The sizes of the others.</summary>
    public GeometricMean Sizes;

    /// <summary>What those cost at their size, if they cost anything.</summary>
    public GeometricMean Costs;

    /// <summary>The sum of the squares of the changes that the round made to the sizes' logarithms.</summary>
    public double SquaredChanges;

    public void Add(in SizeSummary other)
    {
        SquaredChanges += other.SquaredChanges;
        Unknown += other.Unknown;
        Sizes.Add(other.Sizes);
        Costs.Add(other.Costs);
    }
}

/// <summary>Starts the search: no variable has a size, and each has the hint that its own start, objective or set gives.</summary>
internal readonly struct SizeHintPass : IPass<Done>
{
    public void Visit(BlockBatch batch, Worker worker, ref Done result)
    {
        SizeSearch search = batch.RequireSizeSearch();
        search.Linear.Clear();
        search.Quadratic.Clear();
        search.Hints.Clear();
        search.Sizes.Span.Fill(double.NaN);
        foreach (Term term in batch.Terms)
        {
            term.AddCoefficients(search.Linear, search.Quadratic);
            term.SuggestSizes(search.Hints);
        }

        batch.Barrier?.SuggestSizes(search.Hints);
        Buffer<double> start = worker.Scratch.Spare(batch.Length);
        start.Clear();
        if (batch.Layout.Blocks[0].Start is not null)
            batch.Layout.ImportStarts(start);
        for (int j = 0; j < batch.Length; j++)
        {
            double hint = search.Hints[j] > 0 ? search.Hints[j] : search.Linear[j] / search.Quadratic[j];
            if (start[j] != 0)
                hint = Math.Abs(start[j]);
            search.Hints[j] = hint is > 0 and < double.PositiveInfinity ? Floats.RoughLog2(hint) : double.NaN;
        }
    }
}

/// <summary>
/// One round of the search, in logarithms: each variable takes the mean of the sizes that its rows imply, within its bounds.
/// Loads: for each row, the sum of the sizes of its terms that have one, and their number.
/// </summary>
/// <param name="rows">The size of a term of each row, or 0; and 1 where there is one, or 0.</param>
/// <param name="seed">What may size a variable if none of its rows does.</param>
/// <param name="last">The last round's result.</param>
/// <param name="trustsCosts">Whether a variable with no size yet takes the one at which it costs as much as the others.</param>
/// <param name="mostCost">No curved variable is sized where it would cost more than this.</param>
internal readonly struct SizeRoundPass(LoadPair rows, Seed seed, SizeSummary last, bool trustsCosts, double mostCost) : IPass<SizeSummary>
{
    // Sizes are held as base-2 logarithms. A variable's own hint is one vote among its rows', and counts as at most 2¹⁰ times from their
    // mean, since it may be a loose bound.
    private const double MostHintDistance = 10;

    // No variable is sized at more than 2¹⁰ times the size at which it costs as much as a typical one.
    private const double MostCostDistance = 10;

    private readonly double _typicalCost = last.Costs.Value;

    [MethodImpl(Jit.Hot)]
    public void Visit(BlockBatch batch, Worker worker, ref SizeSummary result)
    {
        SizeSearch search = batch.RequireSizeSearch();
        BoxView box = batch.Box;
        Buffer<double> sums = worker.Scratch.Gradient(batch.Length), counts = worker.Scratch.Spare(batch.Length);
        batch.Coupling.SumImpliedSizes(rows.First, rows.Second, sums, counts);
        batch.Barrier?.AddImpliedSizes(search.Sizes, seed, sums, counts);
        Buffer<double> sizes = sums, isKnown = counts;
        for (int j = 0; j < sizes.Length; j++)
            sizes[j] = IsAlwaysZero(box, j) ? double.NaN : Resolve(box, search, j, sums[j], counts[j]);
        if (batch.Barrier is { HasOneScale: true })
            ShareMean(sizes);

        SizeSummary summary = default;
        for (int j = 0; j < sizes.Length; j++)
        {
            (double size, double before) = (sizes[j], search.Sizes[j]);
            search.Sizes[j] = size;
            isKnown[j] = double.IsNaN(size) ? 0 : 1;
            if (double.IsNaN(size))
            {
                sizes[j] = 0;
                summary.Unknown += IsAlwaysZero(box, j) ? 0 : 1;
                continue;
            }

            summary.SquaredChanges += (size - before) * (size - before);
            summary.Sizes.AddLogarithm(size);
            size = Floats.RoughExp2(size);
            if (size * (search.Linear[j] + (size * search.Quadratic[j])) is > 0 and < double.PositiveInfinity and double cost)
                summary.Costs.Add(cost);
        }

        result.Add(summary);
        batch.Coupling.SumTermSizes(sizes, isKnown, worker.Loads, worker.Scratch);
    }

    [MethodImpl(Jit.Inline)]
    private static bool IsAlwaysZero(in BoxView box, int j) => box.Lower[j] == 0 && box.Upper[j] == 0;

    private static void ShareMean(Buffer<double> sizes)
    {
        double sum = 0, count = 0;
        foreach (double size in sizes.Span)
        {
            sum += double.IsNaN(size) ? 0 : size;
            count += double.IsNaN(size) ? 0 : 1;
        }

        sizes.Span.Fill(sum / count);
    }

    [MethodImpl(Jit.Inline)]
    private double Resolve(in BoxView box, in SizeSearch search, int j, double sum, double count)
    {
        double size = sum / count;
        if (double.IsNaN(search.Sizes[j]))
            size = FirstSize(box, search, j, count > 0 ? size : null);
        else if (count == 0)
            size = search.Sizes[j];
        else if (search.Hints[j] is not double.NaN and double hint)
            size += double.ClampNative(hint - size, -MostHintDistance, MostHintDistance) / (count + 1);
        if (double.IsNaN(size))
            return size;

        // A variable that would cost far more than the others has probably taken its size from a limit that it never meets.
        if (last.Unknown == 0 && SizeAtTypicalCost(search, j) is < Floats.Huge and double affordable)
            size = double.MinNative(size, Floats.RoughLog2(affordable) + MostCostDistance);
        if (double.IsFinite(mostCost) && search.Quadratic[j] > 0)
            size = Math.Min(size, Floats.RoughLog2(search.SizeAtCost(j, mostCost)));
        return Anchor.ClampVariable(size, box.Lower[j], box.Upper[j]);
    }

    /// <summary>The size of a variable that has none yet, given the one that its rows imply, if they do.</summary>
    private double FirstSize(in BoxView box, in SizeSearch search, int j, double? implied)
    {
        if (trustsCosts && SizeAtTypicalCost(search, j) is < Floats.Huge and double own)
            return Floats.RoughLog2(own);
        return implied is { } size ? Math.Min(size, Anchor.OfRow(box.Lower[j], box.Upper[j]).Ceiling) : FromSeed(box, search, j);
    }

    private double FromSeed(in BoxView box, in SizeSearch search, int j)
    {
        // The nearer of its bounds is the one that it is likely to meet.
        Anchor bounds = Anchor.OfRow(box.Lower[j], box.Upper[j]);
        if (!double.IsNaN(search.Hints[j]) && (seed >= Seed.Ceiling || double.IsFinite(bounds.Floor)))
            return search.Hints[j];
        if (bounds.Offer(seed) is not double.NaN and double offered)
            return offered;

        double size = SizeAtTypicalCost(search, j);
        if (seed >= Seed.Cost && size < Floats.Huge)
            return Floats.RoughLog2(size);
        return seed is Seed.Any ? Floats.RoughLog2(last.Sizes.Value) : double.NaN;
    }

    [MethodImpl(Jit.Inline)]
    private double SizeAtTypicalCost(in SizeSearch search, int j) => search.SizeAtCost(j, _typicalCost);
}

/// <summary>Ends the search, by turning the logarithms into sizes. A variable that is fixed at 0 gets the one given.</summary>
internal readonly struct SizeFinishPass(double fallback) : IPass<Done>
{
    public void Visit(BlockBatch batch, Worker worker, ref Done result)
    {
        Buffer<double> sizes = batch.RequireSizeSearch().Sizes;
        foreach (ref double size in sizes.Span)
            size = double.IsNaN(size) ? fallback : Floats.RoughExp2(size);
    }
}

/// <summary>Puts the sizes that the last search found into use, or out of it.</summary>
internal readonly struct UseSizesPass(bool areKnown) : IPass<Done>
{
    public void Visit(BlockBatch batch, Worker worker, ref Done result)
    {
        batch.Parts.Sizes = areKnown ? batch.RequireSizeSearch().Sizes : Operand.Infinity;
        if (areKnown)
            batch.Barrier?.FinishSizes(batch.RequireSizeSearch().Sizes);
    }
}
