using Ipld.Blocks;
using Ipld.Execution;
using Ipld.Modeling;
using Ipld.Passes;
using Ipld.Rows;

namespace Ipld.Methods;

/// <summary>
/// Finds a start for a linear, quadratic or cone program that is large enough. The data is never changed: Newton's method does
/// not depend on scales, and only the start and the regularisation need them.
/// </summary>
internal sealed class ScaledStart(Iterate iterate, RowTerms terms, ScaleFactors scales, BufferPool pool)
{
    // A limit this many times further than its row's scale stands for none, and says nothing of the answer's size.
    private const double FurthestTelling = 1e5;

    // Each round of Ruiz's method halves the spread of the logarithms of the norms.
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
        if (TryEquilibrate() is not { } sizes)
            return null;

        double needed = 0;
        for (int row = 0; row < terms.Count; row++)
        {
            ref readonly RowPiece piece = ref terms.Pieces[row];
            double load = _nearestLoads[row];
            double distance = _factors[row] * Math.Min(Math.Abs(piece.Lower - load), Math.Abs(piece.Upper - load));
            needed = Math.Max(needed, _factors[row] * Math.Abs(piece.Excess(load)));
            if (distance is > 0 and < FurthestTelling)
                sizes.Add(distance);
        }

        double typical = sizes.Value;
        double size = restart.Boost * Math.Max(Math.Max(needed, 1), typical);
        TensorPrimitives.Divide(size, _factors.Span, RowScales.Span);
        if (iterate.TryMove<ScaledStartPass, ScaledPoint>(new(model, size, restart.ExpectsTypical ? typical : size)) is not { } start)
            return null;
        return restart.Boost * (start.LargestRange > 0 ? start.LargestRange : scales.CostIn(model.IgnoresObjective));
    }

    /// <summary>Returns the mean scaled width of the boxes.</summary>
    private GeometricMean? TryEquilibrate()
    {
        TensorPrimitives.Reciprocal(scales.Storage.Span, _factors.Span);
        GeometricMean? widths = null;
        for (int round = 0; round <= Rounds; round++)
        {
            widths = iterate.TryMove<EquilibrationPass, GeometricMean>(new(round == 0 ? default : _factors), new(_nearestLoads, _norms));
            if (widths is null)
                return null;
            for (int row = 0; row < terms.Count; row++)
            {
                if (_norms[row] > 0)
                    _factors[row] = Math.Sqrt(_factors[row] / _norms[row]);
            }
        }

        return widths;
    }
}
