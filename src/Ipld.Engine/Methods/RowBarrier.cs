using Ipld.Blocks;
using Ipld.Master;
using Ipld.Modeling;
using Ipld.Rows;

namespace Ipld.Methods;

/// <summary>
/// Barriers on the rows, for problems too degenerate for the master to pick their active rows outright. Each price is split
/// into an upper and a lower side, and each side is a variable in a box, whose multipliers are the row's slack and excess.
/// Eliminating the sides leaves every row a smooth quadratic piece, so the master is one linear system.
/// </summary>
internal sealed class RowBarrier
{
    private readonly RowTerms _terms;
    private readonly int _rows;
    private readonly BoxView _box;
    private readonly Buffer<double> _widths, _direction, _inverse, _pending, _spare, _softness, _units;
    private readonly Buffer<float> _affine;
    private double _complementarity;
    private int _degree;

    public RowBarrier(RowTerms terms, Buffer<double> units, BufferPool pool)
    {
        (_terms, _rows, _units) = (terms, terms.Count, units);
        Buffer<double> Sides() => pool.Take<double>(2L * _rows);
        (_widths, _direction, _inverse, _pending, _spare, _affine) = (Sides(), Sides(), Sides(), Sides(), Sides(), pool.Take<float>(2L * _rows));
        (_softness, Shift, Pieces) = (pool.Take<double>(_rows), pool.Take<double>(_rows), pool.Take<RowPiece>(_rows));
        Origin = pool.Take<double>(_rows);
        _box = new(Sides(), Operand.Zero, _widths, Sides(), Sides());
    }

    /// <summary>The rows as the master sees them.</summary>
    public Buffer<RowPiece> Pieces { get; }

    /// <summary>
    /// The prices as the master sees them: 0, so that it works on their changes. Late on, a change in a price's last place
    /// can move a load by more than the tolerance.
    /// </summary>
    public Buffer<double> Origin { get; }

    /// <summary>All that <see cref="Load"/> has added to the master's loads since the rows were linearised.</summary>
    public Buffer<double> Shift { get; }

    /// <summary>Whether the hard rows may be passed, at a cost of 1 for each of their units, and the others cost nothing.</summary>
    public bool IsElastic { get; set; }

    private int Sides => 2 * _rows;

    /// <summary>
    /// Centres each side on t, and adds what that takes to the prices. No slack is less than <paramref name="looseness"/> times
    /// the row's load, or than <paramref name="leastUnits"/> of its units.
    /// </summary>
    public void Start(double t, double looseness, double leastUnits, Buffer<double> loads, Buffer<double> prices)
    {
        _degree = 0;
        for (int side = 0; side < Sides; side++)
        {
            (int row, RowPiece piece) = (side % _rows, Piece(side % _rows));
            double width = _widths[side] = piece.IsSmooth ? 0 : side < _rows ? piece.MaxPrice : -piece.MinPrice;
            double slack = Math.Max(Math.Abs(piece.LimitAt(side < _rows ? 1 : -1) - loads[row]), Math.Max(looseness * Math.Abs(loads[row]), leastUnits * _units[row]));
            double given = side < _rows ? prices[row] : -prices[row], centred = Math.Min(t / (slack > 0 ? slack : looseness), width / 2);
            _box.X[side] = width == 0 ? 0 : Math.Max(centred, Math.Min(given, width * (1 - (looseness / 2))));
            _degree += width == 0 ? 0 : double.IsFinite(width) ? 2 : 1;
        }

        Kernel.Run(Sides, new BoxStartKernels.Centre(_box, t));
        ReadPrices(prices);
    }

    /// <summary>Finds the sides' own Newton step at these loads, and the pieces that stand for them.</summary>
    public void Linearize(Buffer<double> loads, Buffer<double> prices, ref Tally tally)
    {
        _complementarity = Kernel.Run(Sides, new BoxKernels.Invert(_box, Operand.Zero, Operand.Zero, Operand.One, Floats.Tiny, _inverse)).Sum;
        tally.Complementarity += _complementarity;
        tally.Degree += _degree;
        _direction.Clear();
        Shift.Clear();
        for (int row = 0; row < _rows; row++)
        {
            RowPiece piece = Piece(row);
            double net = loads[row] - (piece.Softness * prices[row]), both = _inverse[row] + _inverse[_rows + row];
            _pending[row] = _widths[row] == 0 ? 0 : _inverse[row] * (net - piece.Upper);
            _pending[_rows + row] = _widths[_rows + row] == 0 ? 0 : _inverse[_rows + row] * (piece.Lower - net);
            _softness[row] = both == 0 ? 0 : 1 / both;
            Origin[row] = both > 0 || piece.IsSmooth ? 0 : prices[row];
            Pieces[row] = both > 0 ? RowPiece.Quadratic(loads[row], piece.Softness + _softness[row])
                : piece.IsSmooth ? RowPiece.Quadratic(piece.Lower + (piece.Softness * prices[row]), piece.Softness)
                : piece;
        }
    }

    /// <summary>Tells the master of the step that the sides would take if the loads stood still.</summary>
    public void Load(MasterStep master)
    {
        for (int row = 0; row < _rows; row++)
            _spare[row] = _softness[row] * (_pending[row] - _pending[_rows + row]);
        master.AddLoads(1, _spare);
        Vectors.AddScaled(Shift, 1, _spare.First(_rows));
    }

    /// <summary>Completes the affine step. Prices are dual variables, so here the two kinds of ratio and change trade places.</summary>
    public void Predict(Buffer<double> priceChange, ref Tally tally)
    {
        Recover(priceChange);
        Totals<double> totals = Kernel.Run(Sides, new BoxKernels.Predict(_box, _direction, _affine, _pending, _spare));
        tally.PrimalChange -= totals.Sum + _complementarity;
        tally.JointChange += totals.SecondSum;
        tally.Limit(totals.SecondMax, totals.Max);
    }

    /// <summary>Finds the sides' own part of the corrector.</summary>
    public void Aim(ComplementarityTarget target)
    {
        _spare.Clear();
        Kernel.Run(Sides, new BoxKernels.AddGradient(_box, _affine, target, _spare));
        Kernel.Run(Sides, new DiagonalSystem.Recover(Operand.Zero, 0, _inverse, _spare, _pending));
    }

    /// <summary>Completes the corrected step. A further call adds what a further change of the prices calls for.</summary>
    public void Correct(Buffer<double> priceChange, ComplementarityTarget target, ref Tally tally)
    {
        Recover(priceChange);
        Totals<double> totals = Kernel.Run(Sides, new BoxKernels.Correct(_box, _direction, _affine, target, _pending));
        tally.Limit(totals.SecondMax, totals.Max);
        _pending.Clear();
    }

    /// <summary>Moves the sides, and sets the prices of the rows that have them.</summary>
    public void Move(StepLengths stride, Buffer<double> prices)
    {
        Kernel.Run(Sides, new BoxKernels.Move(_box, _direction, _affine, new(stride.Dual, stride.Primal, stride.Target)));
        ReadPrices(prices);
    }

    private RowPiece Piece(int row) => (IsElastic, _terms.Pieces[row]) switch
    {
        (false, var own) => own,
        (true, { IsHard: true } own) => new(own.Lower, own.Upper, 1 / _units[row], 1 / _units[row], 0),
        _ => RowPiece.Free,
    };

    private void ReadPrices(Buffer<double> prices)
    {
        for (int row = 0; row < _rows; row++)
        {
            if (_widths[row] + _widths[_rows + row] > 0)
                prices[row] = _box.X[row] - _box.X[_rows + row];
        }
    }

    /// <summary>Shares what the master changed beyond the sides' own step between them.</summary>
    private void Recover(Buffer<double> priceChange)
    {
        for (int row = 0; row < _rows; row++)
        {
            (double upper, double lower) = (_softness[row] * _inverse[row], _softness[row] * _inverse[_rows + row]);
            double common = (lower * _pending[row]) + (upper * _pending[_rows + row]);
            (_pending[row], _pending[_rows + row]) = (common + (upper * priceChange[row]), common - (lower * priceChange[row]));
        }
    }
}
