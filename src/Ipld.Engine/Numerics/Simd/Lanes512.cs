using System.Runtime.Intrinsics;

namespace Ipld.Numerics;

/// <summary>Eight doubles: AVX-512.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly unsafe struct Lanes512(Vector512<double> value) : ILanes<Lanes512>
{
    private readonly Vector512<double> _value = value;

    public static int Count => 8;

    [MethodImpl(Jit.Inline)]
    public static implicit operator Lanes512(double value) => new(Vector512.Create(value));

    [MethodImpl(Jit.Inline)]
    public static Lanes512 operator +(Lanes512 left, Lanes512 right) => new(left._value + right._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512 operator -(Lanes512 left, Lanes512 right) => new(left._value - right._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512 operator *(Lanes512 left, Lanes512 right) => new(left._value * right._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512 operator /(Lanes512 left, Lanes512 right) => new(left._value / right._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512 operator -(Lanes512 value) => new(-value._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512 Load(double* source) => new(Vector512.Load(source));

    [MethodImpl(Jit.Inline)]
    public static Lanes512 Load(float* source) =>
        new(Vector512.WidenLower(Vector256.Load(source).ToVector512Unsafe()));

    [MethodImpl(Jit.Inline)]
    public static void Store(Lanes512 value, double* destination) => value._value.Store(destination);

    [MethodImpl(Jit.Inline)]
    public static void Store(Lanes512 value, float* destination) =>
        Vector512.Narrow(value._value, value._value).GetLower().Store(destination);

    [MethodImpl(Jit.Inline)]
    public static Lanes512 Min(Lanes512 left, Lanes512 right) => new(Vector512.MinNative(left._value, right._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes512 Max(Lanes512 left, Lanes512 right) => new(Vector512.MaxNative(left._value, right._value));

    [MethodImpl(Jit.Inline)]
    public static double SumOfLanes(Lanes512 value) => Lanes256.SumOfLanes(new(value._value.GetLower() + value._value.GetUpper()));

    [MethodImpl(Jit.Inline)]
    public static double MaxOfLanes(Lanes512 value) =>
        Lanes256.MaxOfLanes(new(Vector256.MaxNative(value._value.GetLower(), value._value.GetUpper())));

    [MethodImpl(Jit.Inline)]
    public static Lanes512 MultiplyAdd(Lanes512 left, Lanes512 right, Lanes512 addend) =>
        new(Vector512.MultiplyAddEstimate(left._value, right._value, addend._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes512 Abs(Lanes512 value) => new(Vector512.Abs(value._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes512 Sqrt(Lanes512 value) => new(Vector512.Sqrt(value._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes512 Log(Lanes512 value) => new(Vector512.Log(value._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes512 Exp(Lanes512 value) => new(Vector512.Exp(value._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes512 IfLess(Lanes512 left, Lanes512 right, Lanes512 then, Lanes512 otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(left._value, right._value), then._value, otherwise._value));

    [MethodImpl(Jit.Inline)]
    public static uint BitsOfLess(Lanes512 left, Lanes512 right) =>
        (uint)Vector512.LessThan(left._value, right._value).ExtractMostSignificantBits();

    [MethodImpl(Jit.Inline)]
    public static Lanes512 IfBit(uint bits, Lanes512 then, Lanes512 otherwise)
    {
        Vector512<long> own = Vector512.Create((long)bits) & Vector512.Create(1L, 2, 4, 8, 16, 32, 64, 128);
        return new(Vector512.ConditionalSelect(Vector512.Equals(own, Vector512<long>.Zero).AsDouble(), otherwise._value, then._value));
    }
}
