namespace Ipld.Numerics;

/// <summary>
/// The dense product at the heart of a supernodal factor: <c>C −= A·B</c>, on four rows of A and C that may lie anywhere.
/// </summary>
internal static unsafe class SupernodeTiles
{
    /// <summary>The rows of a tile. With its vectors of columns, their sums fit the registers.</summary>
    public const int Height = 4;

    /// <summary>Three vectors of each row of C, at these offsets. B has those three side by side for each column of A.</summary>
    [MethodImpl(Jit.Hot)]
    public static void SubtractThree<TV>(double** a, double* b, nint depth, double** c, int* offsets)
        where TV : struct, ILanes<TV>
    {
        // Twelve sums, three vectors of B and one number of A fit the registers of every width.
        TV l0 = 0.0, l1 = 0.0, l2 = 0.0, l3 = 0.0, m0 = 0.0, m1 = 0.0, m2 = 0.0, m3 = 0.0, r0 = 0.0, r1 = 0.0, r2 = 0.0, r3 = 0.0;
        double* a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3];
        for (nint k = 0; k < depth; k++, b += 3 * TV.Count)
        {
            TV left = TV.Load(b), middle = TV.Load(b + TV.Count), right = TV.Load(b + (2 * TV.Count));
            Tiles.AddProducts(left, middle, right, a0[k], ref l0, ref m0, ref r0);
            Tiles.AddProducts(left, middle, right, a1[k], ref l1, ref m1, ref r1);
            Tiles.AddProducts(left, middle, right, a2[k], ref l2, ref m2, ref r2);
            Tiles.AddProducts(left, middle, right, a3[k], ref l3, ref m3, ref r3);
        }

        Subtract(c, offsets[0], l0, l1, l2, l3);
        Subtract(c, offsets[1], m0, m1, m2, m3);
        Subtract(c, offsets[2], r0, r1, r2, r3);
    }

    /// <summary>The same for one vector.</summary>
    [MethodImpl(Jit.Inline)]
    public static void SubtractOne<TV>(double** a, double* b, nint depth, double** c, nint offset)
        where TV : struct, ILanes<TV>
    {
        TV s0 = 0.0, s1 = 0.0, s2 = 0.0, s3 = 0.0;
        double* a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3];
        for (nint k = 0; k < depth; k++, b += TV.Count)
        {
            TV vector = TV.Load(b);
            s0 = TV.MultiplyAdd(vector, a0[k], s0);
            s1 = TV.MultiplyAdd(vector, a1[k], s1);
            s2 = TV.MultiplyAdd(vector, a2[k], s2);
            s3 = TV.MultiplyAdd(vector, a3[k], s3);
        }

        Subtract(c, offset, s0, s1, s2, s3);
    }

    [MethodImpl(Jit.Inline)]
    private static void Subtract<TV>(double** rows, nint offset, TV first, TV second, TV third, TV fourth)
        where TV : struct, ILanes<TV>
    {
        TV.Store(TV.Load(rows[0] + offset) - first, rows[0] + offset);
        TV.Store(TV.Load(rows[1] + offset) - second, rows[1] + offset);
        TV.Store(TV.Load(rows[2] + offset) - third, rows[2] + offset);
        TV.Store(TV.Load(rows[3] + offset) - fourth, rows[3] + offset);
    }
}
