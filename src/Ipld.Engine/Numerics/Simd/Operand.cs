namespace Ipld.Numerics;

/// <summary>
/// A kernel's input that is either an array or one number for all positions. The number is stored a vector wide,
/// and a mask of zero folds every position onto it, so that kernels do not branch.
/// </summary>
internal readonly unsafe struct Operand : IOperand<Operand>
{
    /// <summary>How many copies of a constant the widest vector loads.</summary>
    public const int Width = 8;

    private static readonly double[] Constants = Pinned.Allocate<double>(4 * Width);

    private readonly double* _values;
    private readonly nint _mask;
#if BOUNDS_CHECKS
    private readonly Buffer<double> _storage;
#endif

    private Operand(Buffer<double> storage, nint mask)
    {
        _values = storage.Pointer;
        _mask = mask;
#if BOUNDS_CHECKS
        _storage = storage;
#endif
    }

    public static Operand Zero { get; } = Shared(0, 0);

    public static Operand One { get; } = Shared(1, 1);

    public static Operand Infinity { get; } = Shared(2, double.PositiveInfinity);

    /// <summary>Positive, and negligible beside any number that a problem has.</summary>
    public static Operand Negligible { get; } = Shared(3, 1 / Floats.Huge);

    public bool IsUniform => _mask == 0;

    /// <summary>Its array, or null if it is a constant.</summary>
    public double* Array => IsUniform ? null : _values;

    public double this[nint i]
    {
        [MethodImpl(Jit.Inline)]
        get
        {
#if BOUNDS_CHECKS
            _storage.CheckRange(i & _mask, 1);
#endif
            return _values[i & _mask];
        }
    }

    /// <summary>An empty buffer stands for zeros.</summary>
    public static implicit operator Operand(Buffer<double> values) => values.IsEmpty ? Zero : new(values, -1);

    public static Operand From(Operand operand) => operand;

    /// <summary>A constant, kept in <see cref="Width"/> doubles of the caller's.</summary>
    public static Operand Constant(double value, Buffer<double> storage)
    {
        storage.First(Width).Span.Fill(value);
        return new(storage, 0);
    }

    [MethodImpl(Jit.Inline)]
    public TV Load<TV>(nint i)
        where TV : struct, ILanes<TV>
    {
#if BOUNDS_CHECKS
        _storage.CheckRange(i & _mask, TV.Count);
#endif
        return TV.Load(_values + (i & _mask));
    }

    [MethodImpl(Jit.Inline)]
    public TV LoadInverse<TV>(nint i)
        where TV : struct, ILanes<TV> => 1.0 / Load<TV>(i);

    private static Operand Shared(int place, double value) => Constant(value, Pinned.View(Constants).Slice(place * Width, Width));
}
