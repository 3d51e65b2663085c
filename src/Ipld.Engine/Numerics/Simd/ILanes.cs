namespace Ipld.Numerics;

/// <summary>Doubles that are worked on together. A formula written against this interface serves every vector width.</summary>
internal unsafe interface ILanes<TSelf>
    where TSelf : struct, ILanes<TSelf>
{
    static abstract int Count { get; }

    static abstract implicit operator TSelf(double value);

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf operator /(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf value);

    static abstract TSelf Load(double* source);

    static abstract TSelf Load(float* source);

    static abstract void Store(TSelf value, double* destination);

    static abstract void Store(TSelf value, float* destination);

    /// <summary>The processor's own minimum, which may drop a NaN. Sums are what carry a NaN to the caller.</summary>
    static abstract TSelf Min(TSelf left, TSelf right);

    /// <summary>The processor's own maximum, which may drop a NaN.</summary>
    static abstract TSelf Max(TSelf left, TSelf right);

    static abstract double SumOfLanes(TSelf value);

    static abstract double MaxOfLanes(TSelf value);

    /// <summary><c>left·right + addend</c>, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf left, TSelf right, TSelf addend);

    static abstract TSelf Abs(TSelf value);

    static abstract TSelf Sqrt(TSelf value);

    static abstract TSelf Log(TSelf value);

    static abstract TSelf Exp(TSelf value);

    /// <summary>Lane by lane, <c>left &lt; right ? then : otherwise</c>.</summary>
    static abstract TSelf IfLess(TSelf left, TSelf right, TSelf then, TSelf otherwise);

    /// <summary>A bit for each lane, from the lowest, that says whether <c>left &lt; right</c>.</summary>
    static abstract uint BitsOfLess(TSelf left, TSelf right);

    /// <summary>Lane by lane, <c>its bit is set ? then : otherwise</c>.</summary>
    static abstract TSelf IfBit(uint bits, TSelf then, TSelf otherwise);
}
