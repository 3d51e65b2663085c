using Ipld.Interop;

namespace Ipld.Blocks.Schur;

/// <summary>
/// The term U·Uᵀ of the dual Hessian: what variables that load very many rows add to it. In S they would fill the factor,
/// so they are kept apart, and Woodbury's identity brings them into a solve. It serves only masters that see every row.
/// </summary>
internal sealed class DenseColumns(int count, int rows, IDenseAlgebra algebra, BufferPool pool)
{
    // Ten times the machine epsilon: for each row, ten times what a sum over the rows can round away.
    private const double SupportPerRow = 2.2e-15;

    // S alone may be singular, and the identity would then lose every digit. So its factor takes on this fraction of U·Uᵀ's diagonal.
    private readonly double _leastSupport = SupportPerRow * rows;

    // U, S⁻¹U, and the factor of I + UᵀS⁻¹U.
    private readonly Buffer<double> _columns = pool.Take<double>((long)count * rows);
    private readonly Buffer<double> _solved = pool.Take<double>((long)count * rows);
    private readonly Buffer<double> _capacitance = pool.Take<double>((long)count * count);

    private readonly Buffer<double> _coefficients = pool.Take<double>(count);
    private readonly Buffer<double> _diagonal = pool.Take<double>(count > 0 ? rows : 0);

    public int Count => count;

    public Buffer<double> Column(int k) => _columns.Slice(k * rows, rows);

    public double Diagonal(int slot) => count > 0 ? _diagonal[slot] : 0;

    /// <summary>The part of U·Uᵀ's diagonal that is added to S before it is factored with this relative shift.</summary>
    public double Support(int slot, double shift) => (_leastSupport + shift) * Diagonal(slot);

    /// <summary>Computes the diagonal of U·Uᵀ from the columns that the batches have just written.</summary>
    public void Assemble()
    {
        _diagonal.Clear();
        for (int k = 0; k < count; k++)
            TensorPrimitives.MultiplyAdd<double>(Column(k), Column(k), _diagonal, _diagonal);
    }

    /// <summary>product += U·Uᵀ·vector.</summary>
    public void Add(Buffer<double> vector, Buffer<double> product)
    {
        if (count == 0)
            return;
        algebra.MultiplyTransposed(_columns, vector, _coefficients);
        algebra.AddProduct(1, _columns, _coefficients, product);
    }

    /// <summary>Factors <c>I + UᵀS⁻¹U</c> on a face, given the factor of S there.</summary>
    public bool TryFactor(SparseFactor sparse, Buffer<bool> face)
    {
        if (count == 0)
            return true;

        for (int k = 0; k < count; k++)
        {
            Buffer<double> column = Column(k);
            Buffer<double> solved = _solved.Slice(k * rows, rows);
            for (int slot = 0; slot < rows; slot++)
                solved[slot] = face[slot] ? column[slot] : 0;
            sparse.Solve(solved);
        }

        algebra.Multiply(_columns, true, _solved, false, count, _capacitance);
        for (int k = 0; k < count; k++)
            _capacitance[k * (count + 1)] += 1;
        return algebra.TryFactor(_capacitance, count);
    }

    /// <summary>Turns <c>S⁻¹·r</c> into <c>(S + U·Uᵀ)⁻¹·r</c>.</summary>
    public void Correct(Buffer<double> vector)
    {
        if (count == 0)
            return;
        algebra.MultiplyTransposed(_columns, vector, _coefficients);
        algebra.Solve(_capacitance, _coefficients);
        algebra.AddProduct(-1, _solved, _coefficients, vector);
    }
}
