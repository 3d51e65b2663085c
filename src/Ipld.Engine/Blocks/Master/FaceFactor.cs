using Ipld.Execution;

namespace Ipld.Blocks.Master;

/// <summary>A factor of the master's matrix on a face: the rows whose prices are free. It is reused while few rows change.</summary>
internal abstract class FaceFactor(MasterProblem problem, PhaseClock clock, BufferPool pool)
{
    // If rounding stops the factorisation, the diagonal is multiplied by 1 + shift. The first shift is near rounding error.
    private const double FirstShift = 1e-14;

    // Each further try multiplies the shift by this. It grows fast, because every try costs a factorisation.
    private const double ShiftGrowth = 100;

    // With a shift this large, the factor would be of little but the diagonal.
    private const double ShiftLimit = 100;

    private readonly Buffer<bool> _factored = pool.Take<bool>(problem.Capacity);
    private int _version = -1;

    public int Factorizations { get; set; }

    /// <summary>Whether the present factor is of a matrix with its diagonal raised.</summary>
    public bool IsShifted { get; private set; }

    /// <summary>About how many products with H one factorisation costs.</summary>
    public abstract double CostInProducts { get; }

    /// <summary>Whether it is a factor of all of H, so that iterating only makes up for rounding.</summary>
    public virtual bool IsExact => true;

    /// <summary>Whether the last factor was that of a narrow band.</summary>
    public virtual bool IsBand => false;

    protected MasterProblem Problem => problem;

    /// <summary>How many rows differ between this face and the factor's. All do, if the factor is of another matrix.</summary>
    public int Staleness(Buffer<bool> face) =>
        _version == problem.Version ? TensorPrimitives.HammingDistance<bool>(face, _factored.First(face.Length)) : int.MaxValue;

    /// <summary>Factors the face, raising the diagonal as far as rounding makes it necessary.</summary>
    public bool TryFactor(Buffer<bool> face)
    {
        using PhaseClock.Scope phase = clock.Enter(Phase.Factorization);
        _version = -1;
        for (double shift = 0; shift < ShiftLimit; shift = NextShift(shift))
        {
            Factorizations++;
            if (!TryFactor(face, shift))
                continue;
            face.CopyTo(_factored);
            _version = problem.Version;
            IsShifted = shift > 0;
            return true;
        }

        return false;
    }

    /// <summary>result = M⁻¹·residual on the face. Rows that joined it after the factorisation are divided by their diagonal.</summary>
    [MethodImpl(Jit.Hot)]
    public void Precondition(Buffer<bool> face, Buffer<double> residual, Buffer<double> result)
    {
        for (int slot = 0; slot < face.Length; slot++)
            result[slot] = _factored[slot] ? residual[slot] : 0;
        Solve(result);
        for (int slot = 0; slot < face.Length; slot++)
        {
            if (!face[slot])
                result[slot] = 0;
            else if (!_factored[slot])
                result[slot] = residual[slot] / Diagonal(slot, 0);
        }
    }

    /// <summary>
    /// Makes later factors closer to the matrix, if one would cost about as much as the products spent on iterating so far.
    /// True if the face must now be factored again.
    /// </summary>
    public virtual bool TryLowerDropTolerance(int productsSpent) => false;

    protected virtual double NextShift(double shift) => Math.Max(FirstShift, ShiftGrowth * shift);

    [MethodImpl(Jit.Inline)]
    protected double Diagonal(int slot, double shift) =>
        (problem.Hessian.Sparse.Diagonal(slot) * (1 + shift)) + problem.Pieces[slot].DualCurvature
        + problem.Hessian.Dense.Support(slot, shift);

    protected abstract bool TryFactor(Buffer<bool> face, double shift);

    /// <summary>Solves in place. Rows off the face come in as 0, and may leave as anything.</summary>
    protected abstract void Solve(Buffer<double> vector);
}
