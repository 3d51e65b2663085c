using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>
/// A dense symmetric matrix, and then its Cholesky factor L in the same memory. The threads share the work, and the bits do not depend on
/// how many there are. It serves as a preconditioner: a pivot that rounding has wiped out is replaced, and nothing fails.
/// </summary>
internal abstract class DenseCholesky(BufferPool pool)
{
    /// <summary>From this order on, the threads share the work. A smaller factor takes less time than waking them.</summary>
    public const int LeastShared = 192;

    /// <summary>No pivot is less than this share of its diagonal entry.</summary>
    protected const double LeastPivot = 1e-14;

    private Buffer<double> _room;

    /// <summary>The stored numbers. Matrices of one order and kind can be added through them.</summary>
    public Buffer<double> Entries { get; private set; }

    /// <summary>Whether a BLAS has made a factor here.</summary>
    public bool HasCalledBlas { get; protected set; }

    protected int Order { get; private set; }

    protected BufferPool Pool => pool;

    /// <param name="blas">What does the arithmetic, or null for the engine's own kernels.</param>
    /// <param name="threads">The solver's threads.</param>
    /// <param name="givesUp">Is asked between blocks whether to leave the factor unfinished.</param>
    /// <param name="pool">The solver's memory.</param>
    public static DenseCholesky Create(BlasBlocks? blas, IParallel threads, Func<bool> givesUp, BufferPool pool) =>
        blas is null ? new PanelCholesky(threads, givesUp, pool) : new BlasCholesky(blas, threads, givesUp, pool);

    /// <summary>Whether the pool has room for a matrix of this order, with as much again to spare.</summary>
    public bool Fits(int order)
    {
        long length = LengthOf(order);
        return length <= _room.Length || (length <= int.MaxValue && pool.HasRoomFor(2 * sizeof(double) * length));
    }

    /// <summary>Begins a matrix of zeros.</summary>
    public virtual void Begin(int order)
    {
        pool.Reserve(ref _room, LengthOf(order));
        (Order, Entries) = (order, _room.First((int)LengthOf(order)));
        Entries.Clear();
    }

    /// <summary>Adds a row's values up to the diagonal. Threads may add different rows at once.</summary>
    public abstract void AddRow(int row, Buffer<double> values);

    public abstract void AddToDiagonal(int row, double value);

    public abstract void Factor();

    /// <summary>vector = (L·Lᵀ)⁻¹·vector.</summary>
    public abstract void Solve(Buffer<double> vector);

    /// <summary>The entry on L's diagonal, for a pivot that rounding may have wiped out.</summary>
    protected static double RootOf(double pivot, double diagonal) => Math.Sqrt(Math.Max(Math.Abs(pivot), LeastPivot * diagonal));

    /// <summary>How many numbers a matrix of this order takes.</summary>
    protected abstract long LengthOf(int order);
}
