namespace Ipld.Numerics;

/// <summary>The level-one BLAS operations that the engine uses.</summary>
internal static class Vectors
{
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right) => TensorPrimitives.Dot(left, right);

    /// <summary>sum += scale·vector.</summary>
    public static void AddScaled(Span<double> sum, double scale, ReadOnlySpan<double> vector) =>
        TensorPrimitives.MultiplyAdd(vector, scale, sum, sum);

    public static void Scale(Span<double> vector, double scale) => TensorPrimitives.Multiply(vector, scale, vector);

    public static double MaxAbs(ReadOnlySpan<double> vector) => vector.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude(vector));
}
