namespace Ipld.Numerics;

/// <summary>One double: the tail of every loop, and the scalar form of every kernel.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly unsafe struct Lanes64(double value) : ILanes<Lanes64>
{
    private readonly double _value = value;

    public static int Count => 1;

    [MethodImpl(Jit.Inline)]
    public static implicit operator Lanes64(double value) => new(value);

    [MethodImpl(Jit.Inline)]
    public static Lanes64 operator +(Lanes64 left, Lanes64 right) => new(left._value + right._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes64 operator -(Lanes64 left, Lanes64 right) => new(left._value - right._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes64 operator *(Lanes64 left, Lanes64 right) => new(left._value * right._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes64 operator /(Lanes64 left, Lanes64 right) => new(left._value / right._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes64 operator -(Lanes64 value) => new(-value._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes64 Load(double* source) => new(*source);

    [MethodImpl(Jit.Inline)]
    public static Lanes64 Load(float* source) => new(*source);

    [MethodImpl(Jit.Inline)]
    public static void Store(Lanes64 value, double* destination) => *destination = value._value;

    [MethodImpl(Jit.Inline)]
    public static void Store(Lanes64 value, float* destination) => *destination = (float)value._value;

    [MethodImpl(Jit.Inline)]
    public static Lanes64 Min(Lanes64 left, Lanes64 right) => new(double.MinNative(left._value, right._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes64 Max(Lanes64 left, Lanes64 right) => new(double.MaxNative(left._value, right._value));

    [MethodImpl(Jit.Inline)]
    public static double SumOfLanes(Lanes64 value) => value._value;

    [MethodImpl(Jit.Inline)]
    public static double MaxOfLanes(Lanes64 value) => value._value;

    [MethodImpl(Jit.Inline)]
    public static Lanes64 MultiplyAdd(Lanes64 left, Lanes64 right, Lanes64 addend) =>
        new(double.MultiplyAddEstimate(left._value, right._value, addend._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes64 Abs(Lanes64 value) => new(Math.Abs(value._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes64 Sqrt(Lanes64 value) => new(Math.Sqrt(value._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes64 Log(Lanes64 value) => new(Math.Log(value._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes64 Exp(Lanes64 value) => new(Math.Exp(value._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes64 IfLess(Lanes64 left, Lanes64 right, Lanes64 then, Lanes64 otherwise) =>
        new(left._value < right._value ? then._value : otherwise._value);

    [MethodImpl(Jit.Inline)]
    public static uint BitsOfLess(Lanes64 left, Lanes64 right) => left._value < right._value ? 1u : 0;

    [MethodImpl(Jit.Inline)]
    public static Lanes64 IfBit(uint bits, Lanes64 then, Lanes64 otherwise) => (bits & 1) != 0 ? then : otherwise;
}
