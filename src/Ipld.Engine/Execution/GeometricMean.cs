namespace Ipld.Execution;

/// <summary>Some positive numbers, by what a rough geometric mean needs.</summary>
internal struct GeometricMean : IPartialResult<GeometricMean>
{
    private double _logarithms, _count;

    public readonly bool IsEmpty => _count == 0;

    /// <summary>The mean, or 1 if there are no numbers.</summary>
    public readonly double Value => IsEmpty ? 1 : Floats.RoughExp2(_logarithms / _count);

    public readonly double Count => _count;

    [MethodImpl(Jit.Inline)]
    public void Add(double number) => AddLogarithm(Floats.RoughLog2(number));

    /// <summary>Adds the number that has this logarithm to base 2.</summary>
    [MethodImpl(Jit.Inline)]
    public void AddLogarithm(double logarithm)
    {
        _logarithms += logarithm;
        _count++;
    }

    public void Add(in GeometricMean other)
    {
        _logarithms += other._logarithms;
        _count += other._count;
    }
}
