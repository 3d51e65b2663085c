using Ipld.Modeling;

namespace Ipld.Blocks;

/// <summary>Evaluates <see cref="QuadraticForm"/>, with one matrix for each lane.</summary>
internal sealed class QuadraticFormTerm : Term
{
    private readonly LowRankRows? _dense;
    private readonly CompressedColumns[] _sparse;
    private readonly Buffer<double> _product;

    /// <param name="parts">The batch.</param>
    /// <param name="matrices">Each block's matrix.</param>
    /// <param name="staysSparse">Whether the local system reads the matrix for itself, rather than as a dense part of B.</param>
    public QuadraticFormTerm(BatchParts parts, Matrix[] matrices, bool staysSparse)
    {
        _sparse = Array.ConvertAll(matrices, matrix => matrix.Sparse);
        _product = parts.Pool.Take<double>(parts.Length);
        if (staysSparse)
            return;
        _dense = new(matrices, parts.Pool);
        parts.ObjectiveMatrices.Add(_dense.Entries);
    }

    public override double Evaluate(Buffer<double> x, Buffer<double> gradient)
    {
        if (_dense is not null)
        {
            _dense.Multiply(x, _product);
        }
        else
        {
            for (int j = 0; j < x.Length; j++)
                _product[j] = Multiply(j, x).Sum;
        }

        Vectors.AddScaled(gradient, 1, _product);
        return Vectors.Dot(x, _product) / 2;
    }

    public override void RestrictRay(Buffer<double> ray)
    {
    }

    // The form is flat along the ray if Q·ray is 0.
    public override void AddRaySlope(Buffer<double> ray, ref RaySlope slope)
    {
        for (int position = 0; position < ray.Length; position++)
        {
            (double sum, double magnitude) = Multiply(position, ray);
            slope.Error = Math.Max(slope.Error, Math.Abs(sum) / (magnitude + Floats.Tiny));
        }
    }

    /// <summary>One entry of Q·vector, and the same with its terms added in magnitude.</summary>
    [MethodImpl(Jit.Hot)]
    private (double Sum, double Magnitude) Multiply(int position, Buffer<double> vector)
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
