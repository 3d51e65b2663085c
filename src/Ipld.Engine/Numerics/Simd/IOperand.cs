namespace Ipld.Numerics;

/// <summary>An input for which a kernel is compiled twice: as any <see cref="Operand"/>, and as a <see cref="Uniform"/> one.</summary>
internal interface IOperand<TSelf>
    where TSelf : struct, IOperand<TSelf>
{
    static abstract TSelf From(Operand operand);

    TV Load<TV>(nint i)
        where TV : struct, ILanes<TV>;

    TV LoadInverse<TV>(nint i)
        where TV : struct, ILanes<TV>;
}

/// <summary>One number for all positions. It stays in a register, and is inverted only once.</summary>
internal readonly struct Uniform(double value) : IOperand<Uniform>
{
    private readonly double _inverse = 1 / value;

    [MethodImpl(Jit.Inline)]
    public static Uniform From(Operand operand) => new(operand[0]);

    [MethodImpl(Jit.Inline)]
    public TV Load<TV>(nint i)
        where TV : struct, ILanes<TV> => value;

    [MethodImpl(Jit.Inline)]
    public TV LoadInverse<TV>(nint i)
        where TV : struct, ILanes<TV> => _inverse;
}
