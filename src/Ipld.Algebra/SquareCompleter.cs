using System.Runtime.InteropServices;

namespace Ipld.Algebra;

/// <summary>Writes a convex quadratic form as a weighted sum of squares of linear forms, by a sparse LDLᵀ factorisation.</summary>
internal sealed class SquareCompleter
{
    // Pivots are taken in rounds, each down to this share of the last one's least, measured against their first diagonal. So small ones
    // come last, which keeps the factor of a singular matrix stable.
    private const double RoundShare = 0.1;

    // What is left below this share of the diagonal is rounding.
    private const double Rounding = 1e-12;

    private readonly SortedDictionary<int, Dictionary<int, double>> _rows = [];

    /// <summary>Adds <c>weight·(leftᵀx)·(rightᵀx)</c>.</summary>
    public void AddProduct(double weight, List<Entry> left, List<Entry> right)
    {
        foreach (Entry first in left)
        {
            foreach (Entry second in right)
            {
                Add(first.Column, second.Column, 0.5 * weight * first.Value * second.Value);
                Add(second.Column, first.Column, 0.5 * weight * first.Value * second.Value);
            }
        }
    }

    /// <summary>Null if the form is not convex.</summary>
    public List<(double Weight, List<Entry> Form)>? TryComplete()
    {
        Dictionary<int, double> diagonal = _rows.ToDictionary(row => row.Key, row => Math.Max(0, row.Value.GetValueOrDefault(row.Key)));
        List<(double, List<Entry>)> squares = [];
        for (double least = RoundShare; least > RoundShare * Rounding; least *= RoundShare)
        {
            foreach (int column in _rows.Keys.OrderBy(column => _rows[column].Count).ToArray())
            {
                if (_rows[column].GetValueOrDefault(column) is double pivot && pivot > least * diagonal[column])
                    squares.Add((pivot, Eliminate(column, pivot)));
            }
        }

        bool IsRounding(int row, int column, double value) => Math.Abs(value) <= Rounding * Math.Sqrt(diagonal[row] * diagonal[column]);
        return _rows.All(row => row.Value.All(entry => IsRounding(row.Key, entry.Key, entry.Value))) ? squares : null;
    }

    private void Add(int row, int column, double value)
    {
        if (!_rows.TryGetValue(row, out Dictionary<int, double>? entries))
            _rows.Add(row, entries = []);
        CollectionsMarshal.GetValueRefOrAddDefault(entries, column, out _) += value;
    }

    private List<Entry> Eliminate(int column, double pivot)
    {
        _rows.Remove(column, out Dictionary<int, double>? row);
        List<Entry> others = [.. row!.Where(entry => entry.Key != column).Select(entry => new Entry(entry.Key, entry.Value / pivot))];
        foreach (Entry first in others)
        {
            Dictionary<int, double> entries = _rows[first.Column];
            entries.Remove(column);
            foreach (Entry second in others)
                CollectionsMarshal.GetValueRefOrAddDefault(entries, second.Column, out _) -= pivot * (first.Value * second.Value);
        }

        return [new(column, 1), .. others];
    }
}
