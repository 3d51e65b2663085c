namespace Ipld.Blocks.Schur;

/// <summary>
/// The Schur complement <c>H = A·B⁻¹·Aᵀ</c> on the working rows, held as <c>S + U·Uᵀ − W·Wᵀ</c>: a sparse matrix, the dense
/// columns, and the blocks' low-rank terms.
/// </summary>
internal sealed class DualHessian(SparsePart sparse, DenseColumns dense, LowRankPart lowRank)
{
    public SparsePart Sparse => sparse;

    public DenseColumns Dense => dense;

    public LowRankPart LowRank => lowRank;

    /// <inheritdoc cref="HessianShare.Filter"/>
    public void Filter(Buffer<double> thresholds, bool isDiagonalOnly) => sparse.Filter(thresholds, isDiagonalOnly);

    /// <summary>Sums the shares that the workers have just written.</summary>
    public void Assemble(int size)
    {
        sparse.Assemble(size);
        dense.Assemble();
    }

    /// <summary>A diagonal entry of <c>S + U·Uᵀ</c>, which is at least that of H.</summary>
    public double Diagonal(int slot) => sparse.Diagonal(slot) + dense.Diagonal(slot);

    /// <summary>product = H·vector.</summary>
    public void Multiply(Buffer<double> vector, Buffer<double> product)
    {
        sparse.Multiply(vector, product);
        dense.Add(vector, product);
        lowRank.Subtract(vector, product);
    }
}
