using System.Runtime.Intrinsics;

namespace Ipld.Numerics;

/// <summary>Four doubles: AVX2.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly unsafe struct Lanes256(Vector256<double> value) : ILanes<Lanes256>
{
    private readonly Vector256<double> _value = value;

    public static int Count => 4;

    [MethodImpl(Jit.Inline)]
    public static implicit operator Lanes256(double value) => new(Vector256.Create(value));

    [MethodImpl(Jit.Inline)]
    public static Lanes256 operator +(Lanes256 left, Lanes256 right) => new(left._value + right._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes256 operator -(Lanes256 left, Lanes256 right) => new(left._value - right._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes256 operator *(Lanes256 left, Lanes256 right) => new(left._value * right._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes256 operator /(Lanes256 left, Lanes256 right) => new(left._value / right._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes256 operator -(Lanes256 value) => new(-value._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes256 Load(double* source) => new(Vector256.Load(source));

    [MethodImpl(Jit.Inline)]
    public static Lanes256 Load(float* source) =>
        new(Vector256.WidenLower(Vector128.Load(source).ToVector256Unsafe()));

    [MethodImpl(Jit.Inline)]
    public static void Store(Lanes256 value, double* destination) => value._value.Store(destination);

    [MethodImpl(Jit.Inline)]
    public static void Store(Lanes256 value, float* destination) =>
        Vector256.Narrow(value._value, value._value).GetLower().Store(destination);

    [MethodImpl(Jit.Inline)]
    public static Lanes256 Min(Lanes256 left, Lanes256 right) => new(Vector256.MinNative(left._value, right._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes256 Max(Lanes256 left, Lanes256 right) => new(Vector256.MaxNative(left._value, right._value));

    [MethodImpl(Jit.Inline)]
    public static double SumOfLanes(Lanes256 value) => Lanes128.SumOfLanes(new(value._value.GetLower() + value._value.GetUpper()));

    [MethodImpl(Jit.Inline)]
    public static double MaxOfLanes(Lanes256 value) =>
        Lanes128.MaxOfLanes(new(Vector128.MaxNative(value._value.GetLower(), value._value.GetUpper())));

    [MethodImpl(Jit.Inline)]
    public static Lanes256 MultiplyAdd(Lanes256 left, Lanes256 right, Lanes256 addend) =>
        new(Vector256.MultiplyAddEstimate(left._value, right._value, addend._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes256 Abs(Lanes256 value) => new(Vector256.Abs(value._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes256 Sqrt(Lanes256 value) => new(Vector256.Sqrt(value._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes256 Log(Lanes256 value) => new(Vector256.Log(value._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes256 Exp(Lanes256 value) => new(Vector256.Exp(value._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes256 IfLess(Lanes256 left, Lanes256 right, Lanes256 then, Lanes256 otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(left._value, right._value), then._value, otherwise._value));

    [MethodImpl(Jit.Inline)]
    public static uint BitsOfLess(Lanes256 left, Lanes256 right) =>
        Vector256.LessThan(left._value, right._value).ExtractMostSignificantBits();

    [MethodImpl(Jit.Inline)]
    public static Lanes256 IfBit(uint bits, Lanes256 then, Lanes256 otherwise)
    {
        Vector256<long> own = Vector256.Create((long)bits) & Vector256.Create(1L, 2, 4, 8);
        return new(Vector256.ConditionalSelect(Vector256.Equals(own, Vector256<long>.Zero).AsDouble(), otherwise._value, then._value));
    }
}
