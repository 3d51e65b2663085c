using System.Runtime.Intrinsics;

namespace Ipld.Numerics;

/// <summary>A formula applied at one position of some arrays.</summary>
internal interface IKernel
{
    void Apply<TV>(nint i, ref Totals<TV> totals)
        where TV : struct, ILanes<TV>;
}

/// <summary>What a kernel may accumulate. Each says what it puts where; maxima start at zero.</summary>
internal struct Totals<T>
{
    public T Sum;
    public T SecondSum;
    public T Max;
    public T SecondMax;
}

/// <summary>The one loop that drives every kernel: the widest vectors that the processor has, then single doubles.</summary>
internal static class Kernel
{
    /// <summary>The bits in a vector.</summary>
    public static int Width
    {
        get
        {
            if (Vector512.IsHardwareAccelerated)
                return 512;
            if (Vector256.IsHardwareAccelerated)
                return 256;
            return Vector128.IsHardwareAccelerated ? 128 : 64;
        }
    }

    /// <summary>The doubles in a vector.</summary>
    public static int Lanes => Width / 64;

    [MethodImpl(Jit.Inline)]
    public static Totals<double> Run<TKernel>(int length, in TKernel kernel)
        where TKernel : struct, IKernel
    {
        // These tests are constants to the compiler, which keeps only one call.
        if (Vector512.IsHardwareAccelerated)
            return Run<TKernel, Lanes512>(length, kernel);
        if (Vector256.IsHardwareAccelerated)
            return Run<TKernel, Lanes256>(length, kernel);
        if (Vector128.IsHardwareAccelerated)
            return Run<TKernel, Lanes128>(length, kernel);
        return Run<TKernel, Lanes64>(length, kernel);
    }

    [MethodImpl(Jit.Inline)]
    public static Totals<double> Run<TKernel, TV>(int length, in TKernel kernel)
        where TKernel : struct, IKernel
        where TV : struct, ILanes<TV>
    {
        Totals<double> totals = default;
        int body = length - (length % TV.Count);
        if (body > 0)
            Loop<TKernel, TV>(kernel, 0, body, ref totals);
        if (body < length)
            Loop<TKernel, Lanes64>(kernel, body, length, ref totals);
        return totals;
    }

    /// <summary>
    /// For a kernel that does a whole block's work in each lane: the last lanes take narrower vectors, not single doubles.
    /// </summary>
    public static Totals<double> RunOnBlocks<TKernel>(int lanes, in TKernel kernel)
        where TKernel : struct, IKernel
    {
        Totals<double> totals = default;
        int done = 0;
        if (Vector512.IsHardwareAccelerated)
            Advance<TKernel, Lanes512>(kernel, ref done, lanes, ref totals);
        if (Vector256.IsHardwareAccelerated)
            Advance<TKernel, Lanes256>(kernel, ref done, lanes, ref totals);
        if (Vector128.IsHardwareAccelerated)
            Advance<TKernel, Lanes128>(kernel, ref done, lanes, ref totals);
        Advance<TKernel, Lanes64>(kernel, ref done, lanes, ref totals);
        return totals;
    }

    /// <summary>Takes as many whole vectors as are left.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Advance<TKernel, TV>(in TKernel kernel, ref int done, int length, ref Totals<double> totals)
        where TKernel : struct, IKernel
        where TV : struct, ILanes<TV>
    {
        int end = length - ((length - done) % TV.Count);
        if (end > done)
            Loop<TKernel, TV>(kernel, done, end, ref totals);
        done = end;
    }

    [MethodImpl(Jit.Hot)]
    private static void Loop<TKernel, TV>(in TKernel shared, nint start, nint end, ref Totals<double> totals)
        where TKernel : struct, IKernel
        where TV : struct, ILanes<TV>
    {
        TKernel kernel = shared; // A local copy stays in registers, where no store can be suspected of changing it.
        Totals<TV> lanes = default;
        for (nint i = start; i < end; i += TV.Count)
            kernel.Apply(i, ref lanes);
        totals.Sum += TV.SumOfLanes(lanes.Sum);
        totals.SecondSum += TV.SumOfLanes(lanes.SecondSum);
        totals.Max = double.MaxNative(totals.Max, TV.MaxOfLanes(lanes.Max));
        totals.SecondMax = double.MaxNative(totals.SecondMax, TV.MaxOfLanes(lanes.SecondMax));
    }
}
