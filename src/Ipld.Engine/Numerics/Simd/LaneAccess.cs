namespace Ipld.Numerics;

/// <summary>Vector loads and stores on buffers.</summary>
internal static unsafe class LaneAccess
{
    [MethodImpl(Jit.Inline)]
    public static TV Load<TV>(this Buffer<double> buffer, nint i)
        where TV : struct, ILanes<TV> => TV.Load(buffer.At(i, TV.Count));

    [MethodImpl(Jit.Inline)]
    public static TV Load<TV>(this Buffer<float> buffer, nint i)
        where TV : struct, ILanes<TV> => TV.Load(buffer.At(i, TV.Count));

    [MethodImpl(Jit.Inline)]
    public static void Store<TV>(this Buffer<double> buffer, nint i, TV value)
        where TV : struct, ILanes<TV> => TV.Store(value, buffer.At(i, TV.Count));

    [MethodImpl(Jit.Inline)]
    public static void Store<TV>(this Buffer<float> buffer, nint i, TV value)
        where TV : struct, ILanes<TV> => TV.Store(value, buffer.At(i, TV.Count));

    [MethodImpl(Jit.Inline)]
    public static void Add<TV>(this Buffer<double> buffer, nint i, TV value)
        where TV : struct, ILanes<TV> => TV.Store(TV.Load(buffer.At(i, TV.Count)) + value, buffer.At(i, TV.Count));

    [MethodImpl(Jit.Inline)]
    private static T* At<T>(this Buffer<T> buffer, nint i, int count)
        where T : unmanaged
    {
        buffer.CheckRange(i, count);
        return buffer.Pointer + i;
    }
}
