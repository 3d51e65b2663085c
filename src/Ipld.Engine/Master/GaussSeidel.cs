using Ipld.Modeling;

namespace Ipld.Master;

/// <summary>
/// Projected Gauss-Seidel on the master with S in place of H. Since S ⪰ H, every pass lowers the true objective too.
/// It costs no product with W, and a few passes find nearly all of the rows that should be priced.
/// </summary>
internal sealed class GaussSeidel(MasterProblem problem, BufferPool pool)
{
    private readonly Buffer<double> _changes = pool.Take<double>(problem.Capacity);

    /// <summary>One pass. The loads follow S, and so are only estimates afterwards. Returns how many rows joined or left the face.</summary>
    [MethodImpl(Jit.Hot)]
    public int Pass(Buffer<double> prices, Buffer<double> loads)
    {
        (Buffer<int> starts, Buffer<int> rows, Buffer<double> values) = (problem.Sparse.Starts, problem.Sparse.Rows, problem.Sparse.Values);
        (Buffer<RowPiece> pieces, Buffer<double> changes) = (problem.Pieces, _changes);
        int switched = 0;
        for (nint j = 0; j < prices.Length; j++)
        {
            (nint first, nint last, double load) = (starts[j], starts[j + 1] - 1, loads[j]);
            for (nint k = first; k < last; k++)
                load -= values[k] * changes[rows[k]];

            double price = pieces[j].Prox(prices[j], load, values[last]), change = price - prices[j];
            switched += pieces[j].IsFreeAt(price) == pieces[j].IsFreeAt(prices[j]) ? 0 : 1;
            (prices[j], changes[j], loads[j]) = (price, change, load - (values[last] * change));
            for (nint k = first; k < last && change != 0; k++)
                loads[rows[k]] -= values[k] * change;
        }

        return switched;
    }
}
