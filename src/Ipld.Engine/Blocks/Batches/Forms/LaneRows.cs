using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>Sparse rows of one pattern, with other numbers in each lane. Entry e of the pattern is at <c>e·Lanes + lane</c>.</summary>
/// <param name="Lanes">The number of lanes.</param>
/// <param name="Starts">Where each row's entries start in the first lane, and then their total.</param>
/// <param name="Positions">The position in the batch of each entry's variable.</param>
/// <param name="Entries">The numbers.</param>
internal readonly record struct LaneRows(int Lanes, Buffer<int> Starts, Buffer<int> Positions, Buffer<double> Entries)
{
    /// <summary>Row <c>k / Lanes</c> of lane <c>k % Lanes</c>.</summary>
    public Form this[int k] => new(Starts[k / Lanes] + (k % Lanes), Starts[(k / Lanes) + 1], Entries, Lanes) { Positions = Positions };

    /// <summary>Copies these rows of each lane's matrix.</summary>
    public static LaneRows Of(Matrix[] matrices, int[] rows, BufferPool pool)
    {
        (CompressedColumns pattern, int lanes) = (matrices[0].Sparse, matrices.Length);
        int[] formOf = new int[matrices[0].Rows];
        Array.Fill(formOf, -1);
        for (int k = 0; k < rows.Length; k++)
            formOf[rows[k]] = k;

        Buffer<int> starts = pool.TakeCleared<int>(rows.Length + 1);
        foreach (int row in pattern.Rows.Span)
            starts[formOf[row] + 1] += formOf[row] < 0 ? 0 : lanes;
        for (int k = 0; k < rows.Length; k++)
            starts[k + 1] += starts[k];

        LaneRows copy = new(lanes, starts, pool.Take<int>(starts[rows.Length]), pool.Take<double>(starts[rows.Length]));
        int[] next = new int[rows.Length];
        for (int lane = 0; lane < lanes; lane++)
        {
            starts.First(rows.Length).CopyTo(next);
            copy.Fill(lane, matrices[lane].Sparse, formOf, next);
        }

        return copy;
    }

    [MethodImpl(Jit.Hot)]
    private void Fill(int lane, CompressedColumns matrix, int[] formOf, int[] next)
    {
        (Buffer<int> starts, Buffer<int> rows, Operand values) = (matrix.Starts, matrix.Rows, matrix.Values);
        for (int j = 0; j < matrix.Columns; j++)
        {
            for (int k = starts[j]; k < starts[j + 1]; k++)
            {
                if (formOf[rows[k]] is not (>= 0 and int form))
                    continue;
                (Positions[next[form] + lane], Entries[next[form] + lane]) = ((j * Lanes) + lane, values[k]);
                next[form] += Lanes;
            }
        }
    }

    /// <summary>values = rows·x, or the same with its terms added in magnitude.</summary>
    internal readonly struct Product(LaneRows rows, Buffer<double> x, Buffer<double> values, bool inMagnitude) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            for (nint row = 0, k = 0; row < rows.Starts.Length - 1; row++)
            {
                TV sum = 0.0;
                for (nint end = rows.Starts[row + 1]; k < end; k += rows.Lanes)
                {
                    TV term = rows.Entries.Load<TV>(k + i) * x.Load<TV>(rows.Positions[k] + i);
                    sum += inMagnitude ? TV.Abs(term) : term;
                }

                values.Store((row * rows.Lanes) + i, sum);
            }
        }
    }

    /// <summary>sum += rowsᵀ·coefficients, or the same with its terms added in magnitude.</summary>
    internal readonly struct Combination(LaneRows rows, Buffer<double> coefficients, Buffer<double> sum, bool inMagnitude) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            for (nint row = 0, k = 0; row < rows.Starts.Length - 1; row++)
            {
                TV coefficient = coefficients.Load<TV>((row * rows.Lanes) + i);
                for (nint end = rows.Starts[row + 1]; k < end; k += rows.Lanes)
                {
                    TV term = coefficient * rows.Entries.Load<TV>(k + i);
                    sum.Add(rows.Positions[k] + i, inMagnitude ? TV.Abs(term) : term);
                }
            }
        }
    }
}
