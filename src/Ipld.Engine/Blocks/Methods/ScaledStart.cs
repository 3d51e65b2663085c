using Ipld.Blocks.Batches;
using Ipld.Blocks.Passes;
using Ipld.Blocks.Rows;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>
/// Finds a start for a linear, quadratic or cone program that is large enough. The data is never changed: Newton's method does
/// not depend on scales, and only the start and the regularisation need them.
/// </summary>
internal sealed class ScaledStart(Iterate iterate, RowTerms terms, ScaleFactors scales, BufferPool pool)
{
    // Each round of Ruiz's method halves the spread of the logarithms of the norms, so these bring 20 decades to within a factor of 1.2.
    private const int Rounds = 8;

    private readonly Buffer<double> _factors = pool.TakeRarelyUsed<double>(terms.Count);
    private readonly Buffer<double> _nearestLoads = pool.TakeRarelyUsed<double>(terms.Count);
    private readonly Buffer<double> _norms = pool.TakeRarelyUsed<double>(terms.Count);

    /// <summary>The load that each row can be expected to have. It comes from the last start.</summary>
    public Buffer<double> RowScales { get; } = pool.Take<double>(terms.Count);

    /// <summary>
    /// Starts the blocks further from their bounds than the answer is likely to be. A start that is too large costs a few
    /// iterations, but one that is too small is trapped by the bounds before it has met the rows.
    /// </summary>
    /// <returns>A t to match, or null if it was interrupted.</returns>
    public double? TryStart(in NewtonModel model, RestartSettings restart)
    {
        if (TryEquilibrate() is not { } found)
            return null;

        for (int row = 0; row < terms.Count; row++)
        {
            ref readonly RowPiece piece = ref terms.Pieces[row];
            found.AddRow(_factors[row], _nearestLoads[row], piece.Lower, piece.Upper, piece.Excess(_nearestLoads[row]));
        }

        double typical = found.Sizes.Value;
        double size = restart.Boost * Math.Max(Math.Max(found.Needed, 1), typical);
        TensorPrimitives.Divide(size, _factors.Span, RowScales.Span);
        if (iterate.TryMove<ScaledStartPass, ScaledPoint>(new(model, size, restart.ExpectsTypical ? typical : size)) is not { } start)
            return null;
        return restart.Boost * (start.LargestRange > 0 ? start.LargestRange : scales.CostIn(model.IgnoresObjective));
    }

    /// <summary>Returns what the blocks found in the last round.</summary>
    private Equilibrium? TryEquilibrate()
    {
        TensorPrimitives.Reciprocal(scales.Storage.Span, _factors.Span);
        Equilibrium? found = null;
        for (int round = 0; round <= Rounds; round++)
        {
            found = iterate.TryMove<EquilibrationPass, Equilibrium>(new(_factors, isFirst: round == 0), new(_nearestLoads, _norms));
            if (found is null)
                return null;
            for (int row = 0; row < terms.Count; row++)
            {
                if (_norms[row] > 0)
                    _factors[row] = Math.Sqrt(_factors[row] / _norms[row]);
            }
        }

        return found;
    }
}
