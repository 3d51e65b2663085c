using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>
/// The squares in a batch's inequalities. Such a row's form holds its gradient at x, and its multiplier times its Hessian goes onto B's
/// diagonal. So every local system takes it as it takes a linear row. Its tangent lies below it, so a bound from that tangent holds.
/// </summary>
internal sealed class RowSquares
{
    private readonly BatchParts _parts;
    private readonly IForms _forms;
    private readonly Placed[] _squares;

    // By square: its slope at x, and an entry of the size that this slope may be expected to have.
    private readonly Buffer<double> _slopes, _typical;

    // By variable.
    private readonly Buffer<double> _curvature, _ofMultipliers;

    public RowSquares(BatchParts parts, IForms forms, BlockRow[] rows)
    {
        List<Placed> squares = [];
        for (int k = 0; k < rows.Length; k++)
        {
            Form form = forms[k];
            Buffer<double> entries = forms is LowRankRows dense ? dense.Row(k / dense.Lanes) : ((SparseForms)forms).Rows.Entries;
            for (int entry = form.First; entry < form.End && rows[k].Block.Set is Polytope { Squares: { } own }; entry += form.Stride)
            {
                if (own.TryGetValue((rows[k].Row, form.PositionOf(entry) / parts.Layout.Lanes), out RowSquare square))
                    squares.Add(new(square, k, form.PositionOf(entry), entries.Slice(entry, 1)));
            }
        }

        (_parts, _forms, _squares) = (parts, forms, [.. squares]);
        (forms as SparseForms)?.Changing = [.. squares.Select(square => square.Row).Distinct()];
        (_slopes, _typical) = (parts.Pool.TakeCleared<double>(squares.Count), parts.Pool.TakeCleared<double>(squares.Count));
        (_curvature, _ofMultipliers) = (parts.RequireCurvature(), parts.Pool.Take<double>(parts.Length));
    }

    /// <summary>Writes the value of every row at x, and makes the forms their gradients there.</summary>
    public void Evaluate(Buffer<double> values)
    {
        foreach (ref Placed at in _squares.AsSpan())
            at.Entry[0] = at.Square.Slope;
        _forms.Multiply(_parts.X, values);
        for (int s = 0; s < _squares.Length; s++)
        {
            ref Placed at = ref _squares[s];
            double offset = _parts.X[at.Position] - at.Square.Centre;
            values[at.Row] += (at.Square.Weight * offset * offset) + at.Square.Least;
            at.Entry[0] = _slopes[s] = at.Square.Slope + (2 * at.Square.Weight * offset);
        }
    }

    public void AddCurvature(Buffer<double> multipliers) => AddCurvature(multipliers, _curvature);

    /// <summary>
    /// A slope r of the Lagrangian, along which the squares have the curvature h, can lower it by at most r²/2h. Where that is better than
    /// the box or the objective would give, this takes the slope out of the gradient. Returns the sum of those falls.
    /// </summary>
    public double TakeUpSlopes(Buffer<double> multipliers, Buffer<double> gradient)
    {
        _ofMultipliers.Clear();
        AddCurvature(multipliers, _ofMultipliers);
        (BoxView box, Operand ofObjective, double fall) = (_parts.Box, _parts.FixedCurvatureIn(default), 0);
        for (int j = 0; j < gradient.Length && (_parts.ExactTerm is null || _parts.FixedCurvature is not null); j++)
        {
            double distance = Math.Abs(gradient[j]) / _ofMultipliers[j], x = box.X[j];
            double room = gradient[j] > 0 ? x - box.Lower[j] : box.Upper[j] - x;
            if (_ofMultipliers[j] > ofObjective[j]
                && distance < Math.Min(room, DescentTotals.Distant * Math.Max(Math.Abs(x), _parts.Sizes[j])))
                (fall, gradient[j]) = (fall + (0.5 * distance * Math.Abs(gradient[j])), 0);
        }

        return fall;
    }

    /// <summary>
    /// Chooses entries for the search for scales, which must not depend on x. A limit U puts a variable about √(U/weight) from its centre.
    /// With no such limit, the variable's size is used once that is known.
    /// </summary>
    public void ChooseTypical(Operand upper, Buffer<double> sizes = default)
    {
        for (int s = 0; s < _squares.Length; s++)
        {
            ((double slope, double weight, _, _), int row, int position, _) = _squares[s];
            double ofSize = sizes.IsEmpty || !double.IsFinite(sizes[position]) ? 0 : weight * sizes[position];
            _typical[s] = Math.Abs(slope) + (upper[row] is > 0 and < double.PositiveInfinity ? Math.Sqrt(weight * upper[row]) : ofSize);
        }
    }

    /// <summary>Gives the forms those entries, until the result is disposed.</summary>
    public TypicalEntries UseTypical()
    {
        Write(_typical);
        return new(this);
    }

    /// <summary>No ray moves a variable that is squared.</summary>
    public void RestrictRay(Buffer<double> ray)
    {
        foreach (ref Placed at in _squares.AsSpan())
            ray[at.Position] = 0;
    }

    private void AddCurvature(Buffer<double> multipliers, Buffer<double> sums)
    {
        foreach (ref Placed at in _squares.AsSpan())
            sums[at.Position] += 2 * at.Square.Weight * Math.Max(0, multipliers[at.Row]);
    }

    private void Write(Buffer<double> entries)
    {
        for (int s = 0; s < _squares.Length; s++)
            _squares[s].Entry[0] = entries[s];
    }

    /// <summary>Gives the forms their gradients back.</summary>
    internal readonly struct TypicalEntries(RowSquares squares) : IDisposable
    {
        public void Dispose() => squares.Write(squares._slopes);
    }

    /// <summary>A square, with its form, its variable's position in the batch, and its one entry of that form.</summary>
    private readonly record struct Placed(RowSquare Square, int Row, int Position, Buffer<double> Entry);
}
