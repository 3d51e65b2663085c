namespace Ipld.Numerics;

/// <summary>
/// The dense product at the heart of a supernodal factor: <c>C −= A·B</c>, on a few rows of A and C that may lie anywhere.
/// </summary>
internal static unsafe class SupernodeTiles
{
    public const int MostRows = 8;

    /// <summary>The rows of a tile. Their sums, three vectors of B and a number of A fit 16 registers, or the 32 of AVX-512.</summary>
    [MethodImpl(Jit.Inline)]
    public static int Height<TV>()
        where TV : struct, ILanes<TV> => TV.Count == 8 ? MostRows : MostRows / 2;

    /// <summary>Three vectors of each row of C, at these offsets. B has those three side by side for each column of A.</summary>
    [MethodImpl(Jit.Hot)]
    public static void SubtractThree<TV>(double** a, double* b, nint depth, double** c, int* offsets)
        where TV : struct, ILanes<TV>
    {
        for (int row = 0; row < Height<TV>(); row++)
        {
            // C is seldom in cache, and arrives while the sums are formed.
            Cache.Prefetch(c[row] + offsets[0]);
            Cache.Prefetch(c[row] + offsets[1]);
            Cache.Prefetch(c[row] + offsets[2]);
        }

        TV l0 = 0.0, l1 = 0.0, l2 = 0.0, l3 = 0.0, m0 = 0.0, m1 = 0.0, m2 = 0.0, m3 = 0.0, r0 = 0.0, r1 = 0.0, r2 = 0.0, r3 = 0.0;
        TV l4 = 0.0, l5 = 0.0, l6 = 0.0, l7 = 0.0, m4 = 0.0, m5 = 0.0, m6 = 0.0, m7 = 0.0, r4 = 0.0, r5 = 0.0, r6 = 0.0, r7 = 0.0;
        double* a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3], a4 = a[4], a5 = a[5], a6 = a[6], a7 = a[7];
        double* ahead = a[Height<TV>() - 1] + depth;
        for (nint k = 0; k < depth; k++, b += 3 * TV.Count, ahead += Height<TV>())
        {
            // The next tile's rows of A follow these. They are too short for the processor to foresee.
            Cache.Prefetch(ahead);
            TV left = TV.Load(b), middle = TV.Load(b + TV.Count), right = TV.Load(b + (2 * TV.Count));
            Tiles.AddProducts(left, middle, right, a0[k], ref l0, ref m0, ref r0);
            Tiles.AddProducts(left, middle, right, a1[k], ref l1, ref m1, ref r1);
            Tiles.AddProducts(left, middle, right, a2[k], ref l2, ref m2, ref r2);
            Tiles.AddProducts(left, middle, right, a3[k], ref l3, ref m3, ref r3);
            if (Height<TV>() < MostRows)
                continue;
            Tiles.AddProducts(left, middle, right, a4[k], ref l4, ref m4, ref r4);
            Tiles.AddProducts(left, middle, right, a5[k], ref l5, ref m5, ref r5);
            Tiles.AddProducts(left, middle, right, a6[k], ref l6, ref m6, ref r6);
            Tiles.AddProducts(left, middle, right, a7[k], ref l7, ref m7, ref r7);
        }

        Subtract(c, offsets[0], l0, l1, l2, l3);
        Subtract(c, offsets[1], m0, m1, m2, m3);
        Subtract(c, offsets[2], r0, r1, r2, r3);
        if (Height<TV>() < MostRows)
            return;
        Subtract(c + 4, offsets[0], l4, l5, l6, l7);
        Subtract(c + 4, offsets[1], m4, m5, m6, m7);
        Subtract(c + 4, offsets[2], r4, r5, r6, r7);
    }

    /// <summary>The same for one vector.</summary>
    [MethodImpl(Jit.Hot)]
    public static void SubtractOne<TV>(double** a, double* b, nint depth, double** c, nint offset)
        where TV : struct, ILanes<TV>
    {
        TV s0 = 0.0, s1 = 0.0, s2 = 0.0, s3 = 0.0, s4 = 0.0, s5 = 0.0, s6 = 0.0, s7 = 0.0;
        double* a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3], a4 = a[4], a5 = a[5], a6 = a[6], a7 = a[7];
        for (nint k = 0; k < depth; k++, b += TV.Count)
        {
            TV vector = TV.Load(b);
            s0 = TV.MultiplyAdd(vector, a0[k], s0);
            s1 = TV.MultiplyAdd(vector, a1[k], s1);
            s2 = TV.MultiplyAdd(vector, a2[k], s2);
            s3 = TV.MultiplyAdd(vector, a3[k], s3);
            if (Height<TV>() < MostRows)
                continue;
            s4 = TV.MultiplyAdd(vector, a4[k], s4);
            s5 = TV.MultiplyAdd(vector, a5[k], s5);
            s6 = TV.MultiplyAdd(vector, a6[k], s6);
            s7 = TV.MultiplyAdd(vector, a7[k], s7);
        }

        Subtract(c, offset, s0, s1, s2, s3);
        if (Height<TV>() == MostRows)
            Subtract(c + 4, offset, s4, s5, s6, s7);
    }

    [MethodImpl(Jit.Inline)]
    private static void Subtract<TV>(double** rows, nint offset, TV first, TV second, TV third, TV fourth)
        where TV : struct, ILanes<TV>
    {
        double* row0 = rows[0] + offset, row1 = rows[1] + offset, row2 = rows[2] + offset, row3 = rows[3] + offset;
        TV.Store(TV.Load(row0) - first, row0);
        TV.Store(TV.Load(row1) - second, row1);
        TV.Store(TV.Load(row2) - third, row2);
        TV.Store(TV.Load(row3) - fourth, row3);
    }
}
