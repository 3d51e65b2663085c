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
