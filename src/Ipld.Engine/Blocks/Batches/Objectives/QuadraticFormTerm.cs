using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>Evaluates <see cref="QuadraticForm"/>, with one matrix for each lane.</summary>
internal sealed class QuadraticFormTerm : Term
{
    // A variable disturbs the slopes by the root of its own cost, so that cost must be this much smaller than a multiplier's.
    private const double Smallness = 1e-9;

    // The root of the rounding of doubles: if Q·ray is less than this share of its terms, the curvature along the ray can round to 0.
    private const double FlatShare = 1e-8;

    // Along a flat direction the terms of a slope grow while it stays the same. They count only up to this many times their size.
    private const double MostGrowth = 1e3;

    private readonly BatchParts _parts;
    private readonly LowRankRows? _dense;
    private readonly CompressedColumns[] _sparse;
    private readonly Buffer<double> _product;

    /// <param name="parts">The batch.</param>
    /// <param name="matrices">Each block's matrix.</param>
    /// <param name="staysSparse">Whether the local system reads the matrix for itself, rather than as a dense part of B.</param>
    public QuadraticFormTerm(BatchParts parts, Matrix[] matrices, bool staysSparse)
    {
        _parts = parts;
        _sparse = Array.ConvertAll(matrices, matrix => matrix.Sparse);
        _product = parts.Pool.Take<double>(parts.Length);
        if (staysSparse)
            return;
        _dense = new(matrices, parts.Pool);
        parts.ObjectiveMatrices.Add(_dense.Entries);
    }

    public override ObjectiveValue Evaluate(Buffer<double> x, Buffer<double> gradient)
    {
        MultiplyQuickly(x);
        Vectors.AddScaled(gradient, 1, _product);
        return Vectors.Dot(x, _product) / 2;
    }

    // The tangent is taken where the entries of x that are on their way to 0 have got there, so that they leave no slope.
    public override double AddTangent(Buffer<double> x, in Slopes slopes)
    {
        Buffer<double> touching = _product;
        for (int position = 0; position < x.Length; position++)
            touching[position] = Diagonal(position) * x[position] * x[position] < slopes.Negligible * Smallness ? 0 : x[position];
        for (int position = 0; position < x.Length; position++)
        {
            double magnitude = Multiply(position, touching).Magnitude;
            slopes.Gradient[position] += MultiplyExactly(position, touching);
            slopes.Magnitudes[position] += Math.Min(magnitude, MostGrowth * Multiply(position, _parts.Sizes).Magnitude);
        }

        Buffer<double> offset = touching;
        TensorPrimitives.Subtract(x.Span, touching.Span, offset.Span);
        double twice = 0;
        for (int position = 0; position < x.Length; position++)
            twice += offset[position] == 0 ? 0 : offset[position] * Multiply(position, offset).Sum;
        return twice / 2;
    }

    public override void AddCoefficients(Buffer<double> linear, Buffer<double> quadratic)
    {
        for (int position = 0; position < quadratic.Length; position++)
            quadratic[position] += Diagonal(position);
    }

    public override void RestrictRay(Buffer<double> ray)
    {
    }

    // The form is flat along the ray if Q·ray is 0. Its curvature there is of second order in that, and so must be mere rounding.
    public override void AddRaySlope(Buffer<double> ray, ref RaySlope slope)
    {
        double curvature = 0, terms = 0, worst = 0;
        for (int position = 0; position < ray.Length; position++)
        {
            (double sum, double magnitude) = Multiply(position, ray);
            worst = Math.Max(worst, Math.Abs(sum) / (magnitude + Floats.Tiny));
            curvature += ray[position] * sum;
            terms += Math.Abs(ray[position]) * magnitude;
        }

        bool isFlat = worst < FlatShare && Math.Abs(curvature) <= Floats.Rounding * terms;
        slope.Error = Math.Max(slope.Error, isFlat ? 0 : worst);
        slope.Doubt = Math.Max(slope.Doubt, worst);
    }

    public override double RoundingOfValue(Buffer<double> x)
    {
        MultiplyQuickly(x);
        double twice = 0;
        for (int position = 0; position < x.Length; position++)
            twice += x[position] * (_product[position] - MultiplyExactly(position, x));
        return twice / 2;
    }

    private void MultiplyQuickly(Buffer<double> x)
    {
        if (_dense is not null)
        {
            _dense.Multiply(x, _product);
            return;
        }

        for (int j = 0; j < x.Length; j++)
            _product[j] = Multiply(j, x).Sum;
    }

    /// <summary>One entry of Q·vector, with the rounding of each product and each sum carried along.</summary>
    [MethodImpl(Jit.Hot)]
    private double MultiplyExactly(int position, Buffer<double> vector)
    {
        (int j, int lane) = Math.DivRem(position, _sparse.Length);
        Buffer<int> starts = _sparse[lane].Starts, rows = _sparse[lane].Rows;
        Operand values = _sparse[lane].Values;
        double sum = 0, lost = 0;
        for (int k = starts[j]; k < starts[j + 1]; k++)
        {
            double entry = vector[(rows[k] * _sparse.Length) + lane];
            double product = values[k] * entry;
            double next = sum + product;
            double added = next - sum;
            lost += Math.FusedMultiplyAdd(values[k], entry, -product) + (sum - (next - added)) + (product - added);
            sum = next;
        }

        return sum + lost;
    }

    private double Diagonal(int position)
    {
        (int j, int lane) = Math.DivRem(position, _sparse.Length);
        return _sparse[lane][j, j];
    }

    /// <summary>One entry of Q·vector, and the same with its terms added in magnitude.</summary>
    [MethodImpl(Jit.Hot)]
    private (double Sum, double Magnitude) Multiply(int position, Operand vector)
    {
        (int j, int lane) = Math.DivRem(position, _sparse.Length);
        Buffer<int> starts = _sparse[lane].Starts, rows = _sparse[lane].Rows;
        Operand values = _sparse[lane].Values;
        double sum = 0, magnitude = 0;
        for (int k = starts[j]; k < starts[j + 1]; k++)
        {
            double product = values[k] * vector[(rows[k] * _sparse.Length) + lane];
            sum += product;
            magnitude += Math.Abs(product);
        }

        return (sum, magnitude);
    }
}
