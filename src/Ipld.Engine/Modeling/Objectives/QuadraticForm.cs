using Ipld.Blocks;
using Ipld.Modeling;

namespace Ipld;

/// <summary>The objective <c>½ xᵀQx</c>.</summary>
public sealed class QuadraticForm : Objective
{
    /// <param name="matrix">Q, with both its triangles: symmetric and positive semidefinite. A large sparse one gets a sparse factor.</param>
    public QuadraticForm(Matrix matrix)
    {
        Matrix = matrix ?? throw new ArgumentNullException(nameof(matrix));
        if (Convexity.FindFault(matrix) is { } fault)
            throw new ArgumentException(fault, nameof(matrix));
        IsCurved = Enumerable.Range(0, matrix.Rows).All(j => matrix.Sparse[j, j] > 0);
    }

    internal Matrix Matrix { get; }

    internal override bool IsDense => true;

    internal override bool IsCurved { get; }

    /// <summary>Whether a sparse factor of it is likely to cost less than a dense one.</summary>
    internal bool IsSparse => Matrix.Rows > 64 && Matrix.Sparse.Rows.Length < 0.1 * Matrix.Rows * Matrix.Rows;

    internal override string? FindMisfit(int size) => Matrix.Rows == size ? null : $"its QuadraticForm has {Matrix.Rows} rows";

    internal override double SelfConcordance(Block block) => 0;

    internal override Term Bind(BatchParts run, int position) =>
        new QuadraticFormTerm(run, Array.ConvertAll(run.Layout.Blocks, block => ((QuadraticForm)block.Terms[position]).Matrix));
}
