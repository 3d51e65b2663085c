using Ipld.Modeling;

namespace Ipld.Blocks.Master;

/// <summary>
/// Projected Gauss-Seidel on the master with S in place of H. Since S ⪰ H, every pass lowers the true objective too.
/// It costs no product with W, and a few passes find nearly all of the rows that should be priced.
/// </summary>
internal sealed class GaussSeidel(MasterProblem problem, BufferPool pool)
{
    private readonly Buffer<double> _changes = pool.Take<double>(problem.Capacity);

    /// <summary>One pass. It updates the loads by S, so they become estimates. Returns how many rows joined or left the face.</summary>
    [MethodImpl(Jit.Hot)]
    public int Pass(Buffer<double> prices, Buffer<double> loads)
    {
        Buffer<int> starts = problem.Hessian.Sparse.Starts;
        Buffer<int> rows = problem.Hessian.Sparse.Rows;
        Buffer<double> values = problem.Hessian.Sparse.Values;
        Buffer<RowPiece> pieces = problem.Pieces;
        Buffer<double> changes = _changes;
        int switched = 0;
        for (nint j = 0; j < prices.Length; j++)
        {
            // Only the upper triangle is stored. So row j first collects the earlier rows' changes, and then passes its own back to them.
            nint first = starts[j];
            nint diagonal = starts[j + 1] - 1;
            double load = loads[j];
            for (nint k = first; k < diagonal; k++)
                load -= values[k] * changes[rows[k]];

            double price = pieces[j].Prox(prices[j], load, values[diagonal]);
            double change = price - prices[j];
            switched += pieces[j].IsFreeAt(price) == pieces[j].IsFreeAt(prices[j]) ? 0 : 1;
            prices[j] = price;
            changes[j] = change;
            loads[j] = load - (values[diagonal] * change);
            if (change == 0)
                continue;
            for (nint k = first; k < diagonal; k++)
                loads[rows[k]] -= values[k] * change;
        }

        return switched;
    }
}
