namespace Ipld.Numerics;

/// <summary>Substitution with one supernode of L, on a vector in the order of elimination.</summary>
internal static unsafe class SupernodeSolves
{
    // A large factor streams from memory, so its numbers are asked for this far ahead.
    private const int Lead = 512;

    [MethodImpl(Jit.Hot)]
    [SkipLocalsInit]
    public static void Forward<TV>(Buffer<Supernode> nodes, Buffer<double> x)
        where TV : struct, ILanes<TV>
    {
        double* room = stackalloc double[Supernode.MostColumns];
        foreach (ref Supernode node in nodes.Span)
        {
            Buffer<double> values = node.Values;
            Buffer<int> rows = node.Rows;
            if (node.Width == 1 || !node.HasWholeVectors)
            {
                for (nint column = 0, stride = node.Stride; column < node.Width; column++)
                {
                    double solved = x[node.First + column];
                    for (nint row = column + 1; row < rows.Length; row++)
                        x[rows[row]] -= values[(row * stride) + column] * solved;
                }

                continue;
            }

            Buffer<double> own = Take(node, x, room);
            for (int row = 1; row < node.Width; row++)
            {
                Buffer<double> entries = node.Row(row);
                double sum = 0;
                for (nint column = 0; column < row; column++)
                    sum += entries[column] * own[column];
                x[node.First + row] = own[row] -= sum;
            }

            SubtractBelow<TV>(node, own, x);
        }
    }

    [MethodImpl(Jit.Hot)]
    [SkipLocalsInit]
    public static void Backward<TV>(Buffer<Supernode> nodes, Buffer<double> pivots, Buffer<double> x)
        where TV : struct, ILanes<TV>
    {
        double* room = stackalloc double[Supernode.MostColumns];
        for (int s = nodes.Length - 1; s >= 0; s--)
        {
            ref Supernode node = ref nodes[s];
            Buffer<double> values = node.Values;
            Buffer<int> rows = node.Rows;
            if (node.Width == 1 || !node.HasWholeVectors)
            {
                for (nint column = node.Width - 1, stride = node.Stride; column >= 0; column--)
                {
                    double sum = 0;
                    for (nint row = rows.Length - 1; row > column; row--)
                        sum += values[(row * stride) + column] * x[rows[row]];
                    x[node.First + column] = (x[node.First + column] / pivots[node.First + column]) - sum;
                }

                continue;
            }

            Buffer<double> own = Take(node, x, room);
            for (int column = 0; column < node.Width; column++)
                own[column] /= pivots[node.First + column];
            SubtractFromBelow<TV>(node, x, own);
            for (int row = node.Width - 1; row >= 0; row--)
            {
                Buffer<double> entries = node.Row(row);
                double solved = x[node.First + row] = own[row];
                for (nint column = 0; column < row; column++)
                    own[column] -= entries[column] * solved;
            }
        }
    }

    /// <summary>Copies a supernode's own part of x, padded like its rows.</summary>
    [MethodImpl(Jit.Inline)]
    private static Buffer<double> Take(in Supernode node, Buffer<double> x, double* room)
    {
        Buffer<double> own = new(room, node.Stride);
        for (int column = 0; column < own.Length; column++)
            own[column] = column < node.Width ? x[node.First + column] : 0;
        return own;
    }

    [MethodImpl(Jit.Inline)]
    private static void SubtractBelow<TV>(in Supernode node, Buffer<double> own, Buffer<double> x)
        where TV : struct, ILanes<TV>
    {
        (Buffer<int> rows, Buffer<double> values) = (node.Rows, node.Values);
        for (nint row = node.Width, at = row * own.Length; row < rows.Length; row++)
        {
            TV sum = 0.0;
            for (nint column = 0; column < own.Length; column += TV.Count, at += TV.Count)
            {
                Cache.Prefetch(values.Pointer + at + Lead);
                sum = TV.MultiplyAdd(values.Load<TV>(at), own.Load<TV>(column), sum);
            }

            x[rows[row]] -= TV.SumOfLanes(sum);
        }
    }

    /// <summary>Four rows at a time, so that no sum waits for the store before it.</summary>
    [MethodImpl(Jit.Inline)]
    private static void SubtractFromBelow<TV>(in Supernode node, Buffer<double> x, Buffer<double> own)
        where TV : struct, ILanes<TV>
    {
        Buffer<int> rows = node.Rows;
        nint row = node.Width, stride = node.Stride;
        Buffer<double> values = node.Values;
        for (; row + 4 <= rows.Length; row += 4)
        {
            TV x0 = x[rows[row]], x1 = x[rows[row + 1]], x2 = x[rows[row + 2]], x3 = x[rows[row + 3]];
            double* ahead = values.Pointer + (row * stride) + Lead;
            for (nint column = 0, at = row * stride; column < stride; column += TV.Count, at += TV.Count, ahead += 4 * TV.Count)
            {
                for (int line = 0; line < 4 * TV.Count; line += 8)
                    Cache.Prefetch(ahead + line);
                TV upper = TV.MultiplyAdd(values.Load<TV>(at), x0, values.Load<TV>(at + stride) * x1);
                TV lower = TV.MultiplyAdd(values.Load<TV>(at + (2 * stride)), x2, values.Load<TV>(at + (3 * stride)) * x3);
                own.Add(column, -(upper + lower));
            }
        }

        for (; row < rows.Length; row++)
        {
            TV negated = -x[rows[row]];
            for (nint column = 0; column < stride; column += TV.Count)
                own.Add(column, values.Load<TV>((row * stride) + column) * negated);
        }
    }
}
