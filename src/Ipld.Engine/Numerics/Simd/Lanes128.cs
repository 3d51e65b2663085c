using System.Runtime.Intrinsics;

namespace Ipld.Numerics;

/// <summary>Two doubles: Arm Neon and SSE.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly unsafe struct Lanes128(Vector128<double> value) : ILanes<Lanes128>
{
    private readonly Vector128<double> _value = value;

    public static int Count => 2;

    [MethodImpl(Jit.Inline)]
    public static implicit operator Lanes128(double value) => new(Vector128.Create(value));

    [MethodImpl(Jit.Inline)]
    public static Lanes128 operator +(Lanes128 left, Lanes128 right) => new(left._value + right._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes128 operator -(Lanes128 left, Lanes128 right) => new(left._value - right._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes128 operator *(Lanes128 left, Lanes128 right) => new(left._value * right._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes128 operator /(Lanes128 left, Lanes128 right) => new(left._value / right._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes128 operator -(Lanes128 value) => new(-value._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes128 Load(double* source) => new(Vector128.Load(source));

    [MethodImpl(Jit.Inline)]
    public static Lanes128 Load(float* source) =>
        new(Vector128.WidenLower(Vector128.CreateScalarUnsafe(Unsafe.ReadUnaligned<double>(source)).AsSingle()));

    [MethodImpl(Jit.Inline)]
    public static void Store(Lanes128 value, double* destination) => value._value.Store(destination);

    [MethodImpl(Jit.Inline)]
    public static void Store(Lanes128 value, float* destination) =>
        Unsafe.WriteUnaligned(destination, Vector128.Narrow(value._value, value._value).AsDouble().ToScalar());

    [MethodImpl(Jit.Inline)]
    public static Lanes128 Min(Lanes128 left, Lanes128 right) => new(Vector128.MinNative(left._value, right._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes128 Max(Lanes128 left, Lanes128 right) => new(Vector128.MaxNative(left._value, right._value));

    [MethodImpl(Jit.Inline)]
    public static double SumOfLanes(Lanes128 value) => value._value[0] + value._value[1];

    [MethodImpl(Jit.Inline)]
    public static double MaxOfLanes(Lanes128 value) => double.MaxNative(value._value[0], value._value[1]);

    [MethodImpl(Jit.Inline)]
    public static Lanes128 MultiplyAdd(Lanes128 left, Lanes128 right, Lanes128 addend) =>
        new(Vector128.MultiplyAddEstimate(left._value, right._value, addend._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes128 Abs(Lanes128 value) => new(Vector128.Abs(value._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes128 Sqrt(Lanes128 value) => new(Vector128.Sqrt(value._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes128 Log(Lanes128 value) => new(Vector128.Log(value._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes128 Exp(Lanes128 value) => new(Vector128.Exp(value._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes128 IfLess(Lanes128 left, Lanes128 right, Lanes128 then, Lanes128 otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(left._value, right._value), then._value, otherwise._value));

    [MethodImpl(Jit.Inline)]
    public static uint BitsOfLess(Lanes128 left, Lanes128 right) =>
        Vector128.LessThan(left._value, right._value).ExtractMostSignificantBits();

    [MethodImpl(Jit.Inline)]
    public static Lanes128 IfBit(uint bits, Lanes128 then, Lanes128 otherwise)
    {
        Vector128<long> own = Vector128.Create((long)bits) & Vector128.Create(1L, 2);
        return new(Vector128.ConditionalSelect(Vector128.Equals(own, Vector128<long>.Zero).AsDouble(), otherwise._value, then._value));
    }
}
