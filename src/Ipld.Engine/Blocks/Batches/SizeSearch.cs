namespace Ipld.Blocks.Batches;

/// <summary>A batch's storage for finding the sizes of its variables.</summary>
internal readonly struct SizeSearch(int length, BufferPool pool)
{
    /// <summary>During the search, logarithms to base 2 with NaN for unknown. After it, the sizes.</summary>
    public Buffer<double> Sizes { get; } = pool.Take<double>(length);

    /// <summary>The logarithm of the size that a variable's own start, objective or set suggests, or NaN.</summary>
    public Buffer<double> Hints { get; } = pool.Take<double>(length);

    /// <summary>The magnitude of the objective's linear coefficient.</summary>
    public Buffer<double> Linear { get; } = pool.Take<double>(length);

    /// <summary>The diagonal of the objective's constant Hessian.</summary>
    public Buffer<double> Quadratic { get; } = pool.Take<double>(length);

    /// <summary>About the size at which a variable costs this much, or infinity if it has no cost.</summary>
    [MethodImpl(Jit.Inline)]
    public double SizeAtCost(int j, double cost) =>
        Quadratic[j] == 0 ? cost / Linear[j] : double.MinNative(cost / Linear[j], Math.Sqrt(cost / Quadratic[j]));
}
