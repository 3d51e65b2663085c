using Ipld.Blocks;
using Ipld.Modeling;
using Ipld.Rows;

namespace Ipld.Methods;

/// <summary>Finds the natural units of a linear, quadratic or cone program, and a start that is large enough in them.</summary>
internal sealed class Scaling(RowTerms terms, Sweeps sweeps, BufferPool pool)
{
    private const int Passes = 8;

    private readonly Buffer<double> _scales = pool.Take<double>(terms.Count);

    /// <summary>The load that each row can be expected to have. It is 1 if the problem is not scaled.</summary>
    public Buffer<double> RowScales { get; } = pool.Take<double>(terms.Count);

    public void Forget() => RowScales.Span.Fill(1);

    /// <summary>
    /// Starts the runs further from their bounds than the answer is likely to be, and returns a t to match. A start that is too
    /// large costs a few iterations, but one that is too small is trapped by the bounds before it has met the rows.
    /// </summary>
    public double Start(RestartSettings stance)
    {
        _scales.Span.Fill(1);
        (Buffer<double> loads, Buffer<double> parts) = sweeps.Aside;
        Tally widths = default;
        for (int pass = 0; pass <= Passes; pass++)
        {
            widths = sweeps.Sweep(new(Job.Equilibrate) { Prices = pass == 0 ? default : _scales });
            for (int row = 0; row < terms.Count; row++)
                _scales[row] = parts[row] > 0 ? Math.Sqrt(_scales[row] / parts[row]) : _scales[row];
        }

        (double needed, double logarithms, double count) = (0, widths.Size, widths.Degree);
        for (int row = 0; row < terms.Count; row++)
        {
            ref readonly RowPiece piece = ref terms.Pieces[row];
            double distance = _scales[row] * Math.Min(Math.Abs(piece.Lower - loads[row]), Math.Abs(piece.Upper - loads[row]));
            needed = Math.Max(needed, _scales[row] * Math.Abs(piece.Excess(loads[row])));
            if (distance is > 0 and < double.PositiveInfinity)
                (logarithms, count) = (logarithms + Math.Log(distance), count + 1);
        }

        double typical = count > 0 ? Math.Exp(logarithms / count) : 1, size = stance.Boost * Math.Max(Math.Max(needed, 1), typical);
        TensorPrimitives.Divide(size, _scales.Span, RowScales.Span);
        double reach = sweeps.Sweep(new(Job.StartScaled) { Scale = new(size, stance.ExpectsTypical ? typical : size, stance.IsPulled) }).Drift;
        return stance.Boost * (reach > 0 ? reach : 1);
    }
}
