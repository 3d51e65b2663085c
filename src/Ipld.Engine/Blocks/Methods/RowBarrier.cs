using Ipld.Blocks.Batches;
using Ipld.Blocks.Rows;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>
/// Barriers on the rows, for problems too degenerate for the master to pick their active rows outright. Each price is split
/// into an upper and a lower side, and each side is a variable in a box, whose multipliers are the row's slack and excess.
/// Eliminating the sides leaves every row a smooth quadratic piece, so the master is one linear system.
/// </summary>
/// <remarks>An elastic row, in the feasibility phase, may be passed at a cost of 1 for each multiple of its scale.</remarks>
internal sealed class RowBarrier
{
    private readonly RowTerms _terms;
    private readonly ScaleFactors _scales;
    private readonly int _rows;
    private readonly Buffer<double> _rowScales, _dualCurvature;

    // By side: the upper sides of all rows, and then the lower. A side of width 0 does not exist.
    private readonly BoxView _sides;
    private readonly Buffer<double> _widths, _direction, _inverse, _ownStep, _spare;
    private readonly Buffer<float> _affine;
    private readonly TargetShifts _shifts;
    private double _complementarity;
    private int _degree;

    public RowBarrier(RowTerms terms, ScaleFactors scales, BufferPool pool)
    {
        _terms = terms;
        _rows = terms.Count;
        _scales = scales;
        _rowScales = pool.Take<double>(_rows);
        _dualCurvature = pool.Take<double>(_rows);
        Pieces = pool.Take<RowPiece>(_rows);
        Origin = pool.Take<double>(_rows);
        OwnLoads = pool.Take<double>(_rows);

        Buffer<double> BySide() => pool.Take<double>(2L * _rows);
        _widths = BySide();
        _direction = BySide();
        _inverse = BySide();
        _ownStep = BySide();
        _spare = BySide();
        _sides = new(BySide(), Operand.Zero, _widths, BySide(), BySide());
        _affine = pool.Take<float>(2L * _rows);
        _shifts = new(Sides, pool);
    }

    /// <summary>The rows as the master sees them.</summary>
    public Buffer<RowPiece> Pieces { get; }

    /// <summary>
    /// The prices as the master sees them: 0, so that it works on their changes. Late on, a change in a price's last place
    /// can move a load by more than the tolerance.
    /// </summary>
    public Buffer<double> Origin { get; }

    /// <summary>The sum of what <see cref="TakeOwnStepLoads"/> has returned since the rows were linearised.</summary>
    public Buffer<double> OwnLoads { get; }

    private int Sides => 2 * _rows;

    /// <summary>
    /// Centres each side on t, and adds what that takes to the prices. No slack is less than <paramref name="relativeSlack"/> times
    /// the row's load, or than <paramref name="leastSlacks"/>, which stand for the rows' scales if they are given.
    /// </summary>
    public void Start(
        bool isElastic, double t, double relativeSlack, Buffer<double> leastSlacks, Buffer<double> loads, Buffer<double> prices)
    {
        (leastSlacks.IsEmpty ? _scales.Storage : leastSlacks).CopyTo(_rowScales);
        _degree = 0;
        for (int side = 0; side < Sides; side++)
        {
            int row = side % _rows;
            double sign = side < _rows ? 1 : -1;
            RowPiece piece = Piece(row, isElastic);
            double width = piece.IsSmooth ? 0 : sign * (side < _rows ? piece.MaxPrice : piece.MinPrice);
            _widths[side] = width;
            _sides.X[side] = 0;
            if (width == 0)
                continue;

            double leastSlack = Math.Max(relativeSlack * Math.Abs(loads[row]), leastSlacks.IsEmpty ? 0 : leastSlacks[row]);
            double slack = Math.Max(Math.Abs(piece.LimitAt(sign) - loads[row]), leastSlack);
            double centred = Math.Min(t / (slack > 0 ? slack : relativeSlack * _rowScales[row]), width / 2);
            _sides.X[side] = Math.Max(centred, Math.Min(sign * prices[row], width * (1 - (relativeSlack / 2))));
            _degree += double.IsFinite(width) ? 2 : 1;
        }

        Kernel.Run(Sides, new BoxStartKernels.Centre(_sides, t));
        ReadPrices(prices);
    }

    /// <summary>Finds the sides' own Newton step at these loads, and the pieces that stand for them.</summary>
    public void Linearize(in PrimalDualPlan plan, Buffer<double> loads, Buffer<double> prices, ref BarrierMeasures measures)
    {
        BoxKernels.Invert invert = new(_sides, Operand.Zero, Operand.Zero, Operand.One, Floats.Tiny, _inverse);
        _complementarity = Kernel.Run(Sides, invert).Sum;
        measures.Complementarity += _complementarity;
        measures.Degree += _degree;
        double t = measures.Complementarity / Math.Max(1, measures.Degree);
        double reach = plan.Restart.PriceReach * _scales.CostIn(plan.SeeksFeasibility);
        _direction.Clear();
        _shifts.Clear();
        OwnLoads.Clear();
        for (int row = 0; row < _rows; row++)
        {
            RowPiece piece = Piece(row, plan.SeeksFeasibility);
            if (reach > 0 && piece.IsHard)
                piece = piece with { DualCurvature = t * Math.Pow(_scales.Storage[row] / reach, 2) };
            int lower = _rows + row;
            double net = loads[row] - (piece.DualCurvature * prices[row]);
            double both = _inverse[row] + _inverse[lower];
            _ownStep[row] = _widths[row] == 0 ? 0 : _inverse[row] * (net - piece.Upper);
            _ownStep[lower] = _widths[lower] == 0 ? 0 : _inverse[lower] * (piece.Lower - net);
            _dualCurvature[row] = both == 0 ? 0 : 1 / both;
            if (both > 0)
                (Pieces[row], Origin[row]) = (RowPiece.Quadratic(loads[row], piece.DualCurvature + _dualCurvature[row]), 0);
            else if (piece.IsSmooth)
                (Pieces[row], Origin[row]) =
                    (RowPiece.Quadratic(piece.Lower + (piece.DualCurvature * prices[row]), piece.DualCurvature), 0);
            else
                (Pieces[row], Origin[row]) = (piece, prices[row]);
        }
    }

    /// <summary>The loads that tell the master of the step that the sides would take if the true loads stood still.</summary>
    public Buffer<double> TakeOwnStepLoads()
    {
        Buffer<double> loads = _spare.First(_rows);
        for (int row = 0; row < _rows; row++)
            loads[row] = _dualCurvature[row] * (_ownStep[row] - _ownStep[_rows + row]);
        Vectors.AddScaled(OwnLoads, 1, loads);
        return loads;
    }

    /// <summary>
    /// Completes the affine step. A side is a price, so the kernel's primal ratio limits the dual step, and its dual ratio the primal.
    /// </summary>
    public void Predict(Buffer<double> priceChange, ref AffineStep step)
    {
        ShareBetweenSides(priceChange);
        Totals<double> totals = Kernel.Run(Sides, new BoxKernels.Predict(_sides, _direction, _affine, _ownStep, _spare));
        step.FirstOrder -= totals.Sum + _complementarity;
        step.SecondOrder += totals.SecondSum;
        step.Ratios.Limit(totals.SecondMax, totals.Max);
    }

    /// <summary>Finds the sides' own part of the corrector.</summary>
    public void AimAt(ComplementarityTarget target)
    {
        _spare.Clear();
        Kernel.Run(Sides, new BoxKernels.AddGradient(_sides, _affine, target, _spare));
        FindOwnStep();
    }

    /// <summary>Finds their own part of one of Gondzio's correctors.</summary>
    public void ShiftTargets(StepLengths trial)
    {
        _shifts.Add(_sides, _direction, _affine, Traded(trial), _spare);
        FindOwnStep();
    }

    /// <summary>Finds their own part in taking that back.</summary>
    public void TakeBackShift()
    {
        _shifts.TakeBack(_sides, _spare);
        FindOwnStep();
    }

    /// <summary>Completes the corrected step. A further call adds what a further change of the prices calls for.</summary>
    public void Correct(Buffer<double> priceChange, ComplementarityTarget target, ref StepRatios ratios)
    {
        ShareBetweenSides(priceChange);
        Totals<double> totals = Kernel.Run(Sides, new BoxKernels.Correct(_sides, _direction, _affine, target, _shifts.Present, _ownStep));
        ratios.Limit(totals.SecondMax, totals.Max);
        _ownStep.Clear();
    }

    /// <summary>Moves the sides, and sets the prices of the rows that have them.</summary>
    public void Move(StepLengths lengths, Buffer<double> prices)
    {
        Kernel.Run(Sides, new BoxKernels.Move(_sides, _direction, _affine, Traded(lengths), _shifts.Present));
        ReadPrices(prices);
    }

    private static StepLengths Traded(StepLengths lengths) => lengths with { Primal = lengths.Dual, Dual = lengths.Primal };

    private void FindOwnStep() => Kernel.Run(Sides, new DiagonalSystem.Recover(Operand.Zero, 0, _inverse, _spare, _ownStep));

    private RowPiece Piece(int row, bool isElastic)
    {
        RowPiece own = _terms.Pieces[row];
        if (!isElastic)
            return own;
        return own.IsHard ? new(own.Lower, own.Upper, 1 / _rowScales[row], 1 / _rowScales[row], 0) : RowPiece.Free;
    }

    private void ReadPrices(Buffer<double> prices)
    {
        for (int row = 0; row < _rows; row++)
        {
            if (_widths[row] + _widths[_rows + row] > 0)
                prices[row] = _sides.X[row] - _sides.X[_rows + row];
        }
    }

    /// <summary>Replaces the sides' own step by one whose difference is the master's change of the price.</summary>
    private void ShareBetweenSides(Buffer<double> priceChange)
    {
        for (int row = 0; row < _rows; row++)
        {
            double upperShare = _dualCurvature[row] * _inverse[row], lowerShare = _dualCurvature[row] * _inverse[_rows + row];
            double common = (lowerShare * _ownStep[row]) + (upperShare * _ownStep[_rows + row]);
            _ownStep[row] = common + (upperShare * priceChange[row]);
            _ownStep[_rows + row] = common - (lowerShare * priceChange[row]);
        }
    }
}
