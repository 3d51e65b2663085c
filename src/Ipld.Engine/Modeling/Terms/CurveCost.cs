using Ipld.Modeling;

namespace Ipld;

/// <summary>
/// The cost that a <see cref="RowCurve"/> gives each row's load. A negative load is allowed and costs nothing, as a load of 0 does.
/// </summary>
public sealed class CurveCost : CouplingTerm
{
    // For each piece of the curve: its width in capacities, and the loads that it can take. A smooth curve is one piece.
    private readonly double[] _widths;
    private readonly Box[] _pieces;
    private double[] _scratch = [];

    /// <param name="curve">The curve. It numbers the rows from 0, among those that this term is on.</param>
    /// <param name="capacities">Positive.</param>
    public CurveCost(RowCurve curve, Values capacities)
    {
        Curve = curve ?? throw new ArgumentNullException(nameof(curve));
        Capacities = Accept(capacities, Rule.Positive);
        double[] starts = curve is PiecewiseLinear kinked ? [.. kinked.Starts] : [0];
        _widths = [.. starts.Skip(1).Zip(starts, (end, start) => end - start), curve.IsLimited ? 1 : double.PositiveInfinity];
        _pieces = Array.ConvertAll(_widths, _ => Box.NonNegative());
        FollowNumbers();
    }

    /// <summary>The curve.</summary>
    public RowCurve Curve { get; }

    internal Parameter Capacities { get; }

    /// <summary>Changes the capacities.</summary>
    public void UpdateCapacities(Values capacities) => Update(Capacities, capacities, Rule.Positive);

    internal override string? FindMisfit(int size) => base.FindMisfit(size) ?? Curve.FindMisfit(size);

    /// <summary>The row holds its load at or below the sum of its <see cref="PaidLoads"/>.</summary>
    internal override RowPiece Piece(int row) => RowPiece.Hard(double.NegativeInfinity, 0);

    /// <summary>The cost and the bounds of the load on one piece of the curve, for each piece.</summary>
    internal IEnumerable<(Objective Cost, Box Bounds)> Pieces() => _pieces.Select((bounds, piece) =>
        (Curve is PiecewiseLinear kinked ? new Linear(kinked.Slopes[piece]) : (Objective)new CurveObjective(this), bounds));

    /// <summary>The least load on one piece of a row's curve that goes with a price.</summary>
    internal double LoadAt(int row, int piece, double price)
    {
        double capacity = Capacities[row];
        if (Curve is PiecewiseLinear kinked)
            return price > kinked.Slopes[piece] && double.IsFinite(_widths[piece]) ? _widths[piece] * capacity : 0;
        SmoothCurve curve = (SmoothCurve)Curve;
        double rise = price - curve.FirstSlope(row, capacity);
        return rise > 0 && rise <= curve.MostRise(row, capacity) ? curve.LoadAt(row, rise, capacity) : 0;
    }

    private protected override void FollowNumbers()
    {
        if (_scratch.Length != Capacities.Items.Length)
            _scratch = new double[Capacities.Items.Length];
        for (int piece = 0; piece < _pieces.Length; piece++)
        {
            TensorPrimitives.Multiply(Capacities.Items.Span, _widths[piece], _scratch);
            _pieces[piece].UpdateBounds(0, _scratch is [] ? _widths[piece] * Capacities[0] : (Values)_scratch);
        }
    }
}
