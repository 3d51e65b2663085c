using Ipld.Modeling;

namespace Ipld.Blocks;

/// <summary>Evaluates <see cref="QuadraticForm"/>: from its dense matrices, or from its sparse one in a run of that kind.</summary>
internal sealed class QuadraticFormTerm : Term
{
    private readonly LowRankRows? _dense;
    private readonly CompressedColumns[] _sparse;
    private readonly Buffer<double> _product;

    public QuadraticFormTerm(BatchParts run, Matrix[] matrices)
    {
        (_sparse, _product) = (Array.ConvertAll(matrices, matrix => matrix.Sparse), run.Pool.Take<double>(run.Length));
        if (run.Layout.Kind is not RunKind.Sparse)
            run.ObjectiveParts.Add((_dense = new(matrices, run.Pool)).Entries);
    }

    public override double Evaluate(Buffer<double> x, Buffer<double> gradient)
    {
        _dense?.Multiply(x, _product);
        for (int j = 0; _dense is null && j < x.Length; j++)
            _product[j] = Multiply(j, x).Sum;
        Vectors.AddScaled(gradient, 1, _product);
        return Vectors.Dot(x, _product) / 2;
    }

    public override void Confine(Buffer<double> ray)
    {
    }

    public override void Follow(Buffer<double> ray, ref Tally tally)
    {
        for (int position = 0; position < ray.Length; position++)
        {
            (double sum, double parts) = Multiply(position, ray);
            tally.Violation = Math.Max(tally.Violation, Math.Abs(sum) / (parts + Floats.Tiny));
        }
    }

    /// <summary>One entry of Q·vector, and the same with its parts added in magnitude.</summary>
    [MethodImpl(Jit.Hot)]
    private (double Sum, double Parts) Multiply(int position, Buffer<double> vector)
    {
        (int j, int lane) = Math.DivRem(position, _sparse.Length);
        (Buffer<int> starts, Buffer<int> rows, Operand values, double sum, double parts) = (_sparse[lane].Starts, _sparse[lane].Rows, _sparse[lane].Values, 0, 0);
        for (int k = starts[j]; k < starts[j + 1]; k++)
        {
            double part = values[k] * vector[(rows[k] * _sparse.Length) + lane];
            (sum, parts) = (sum + part, parts + Math.Abs(part));
        }

        return (sum, parts);
    }
}
