using Ipld.Blocks.Batches;
using Ipld.Blocks.Passes;
using Ipld.Blocks.Rows;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>
/// Finds a start for a packing problem: one in which x ≥ 0, A ≥ 0, and every limit is a positive capacity. Its analytic centre has
/// <c>x = 1/Aᵀw</c> and <c>w = 1/slack</c>, which a few multiplicative rounds come near. That spares the many short steps that
/// Newton's method needs from a point at which some rows are hundreds of times overloaded.
/// </summary>
internal sealed class PackingStart(Iterate iterate, RowTerms terms, ProblemTraits traits, BlockTuning tuning, BufferPool pool)
{
    private readonly Buffer<double> _magnitudes = pool.TakeRarelyUsed<double>(terms.Count);

    /// <summary>The slack that each row has at the centre.</summary>
    public Buffer<double> Slacks { get; } = pool.TakeRarelyUsed<double>(terms.Count);

    /// <summary>Whether the rows and the kinds of block allow it. The numbers may still rule it out.</summary>
    public bool MayApply()
    {
        bool mayApply = traits.MayBePacking && terms.Count > 0;
        for (int row = 0; mayApply && row < terms.Count; row++)
            mayApply = terms.Pieces[row] is { IsHard: true, Lower: <= 0, Upper: > 0 and < double.PositiveInfinity };
        return mayApply;
    }

    /// <summary>Moves the blocks and the prices to the start, and returns its t. Null if it was interrupted, or does not apply.</summary>
    public double? TryStart(in NewtonModel model)
    {
        Buffer<double> prices = iterate.Prices, loads = iterate.Loads;
        for (int row = 0; row < terms.Count; row++)
            prices[row] = 1 / terms.Pieces[row].Upper;
        for (int round = 0; round < tuning.PackingRounds; round++)
        {
            PackingPass pass = new(prices, isFirst: round == 0);
            if (iterate.TryMove<PackingPass, PackingRound>(pass, new(loads, _magnitudes)) is not { HasFailed: false })
                return null;
            if (!loads.Span.SequenceEqual(_magnitudes))
                return null;
            Reprice(prices, loads);
        }

        if (iterate.TryMove<PackingStartPass, ColdPoint>(new(model)) is not { ObjectiveRange: > 0 and < Floats.Huge } start)
            return null;
        double t = tuning.PackingBarrier * start.ObjectiveRange / traits.Variables;
        TensorPrimitives.Reciprocal(prices.Span, Slacks.Span);
        Vectors.Scale(prices, t);
        return t;
    }

    [MethodImpl(Jit.Hot)]
    private void Reprice(Buffer<double> prices, Buffer<double> loads)
    {
        for (int row = 0; row < terms.Count; row++)
            prices[row] = ((prices[row] * loads[row]) + 1) / terms.Pieces[row].Upper;
    }
}
