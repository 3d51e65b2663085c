using System.Runtime.Intrinsics;
using Ipld.Blocks.Schur;

namespace Ipld.Blocks.Batches;

/// <summary>Products with one batch's columns of A.</summary>
internal abstract class BatchCoupling
{
    /// <summary>An upper bound on the number of rows that the batch loads.</summary>
    public abstract int RowCount { get; }

    /// <summary>result = Aᵀ·prices. The result is a <see cref="Scratch"/> vector, which has a zero before its first element.</summary>
    public abstract void MultiplyTransposed(Buffer<double> prices, Buffer<double> result);

    /// <summary>loads += (A·first, A·second). Most passes need two products, and they cost little more than one.</summary>
    public abstract void Multiply(
        Buffer<double> first, Buffer<double> second, Buffer<Vector128<double>> loads, Scratch scratch, Lookahead ahead = default);

    /// <summary>loads += A·vector.</summary>
    public abstract void Multiply(Buffer<double> vector, Buffer<double> loads, Scratch scratch);

    /// <summary>loads += (A·vector, 0), for a <see cref="Scratch"/> vector that may be overwritten.</summary>
    public abstract void MultiplyInPlace(Buffer<double> vector, Buffer<Vector128<double>> loads, Lookahead ahead);

    /// <summary>Lists one column's entries in the working rows, in <paramref name="room"/>.</summary>
    public abstract Buffer<WorkingEntry> ListColumn(int column, Buffer<int> slots, Buffer<WorkingEntry> room);

    /// <summary>Asks the cache for what listing so many columns will read, if that pays.</summary>
    public virtual void PrefetchFor(int columns)
    {
    }

    /// <summary>Adds what A·diag·Aᵀ takes. False if the coupling has a way to form it that beats any number of products.</summary>
    public virtual bool TrySurvey(HessianSurvey survey) => false;

    /// <summary>result = |A|ᵀ·|prices|, for a result of the same kind as in <see cref="MultiplyTransposed"/>.</summary>
    public abstract void MultiplyMagnitudesTransposed(Buffer<double> prices, Buffer<double> result);

    /// <summary>loads += (A·first, |A|·second). A coupling with no negative entries need not override it.</summary>
    public virtual void MultiplyWithMagnitudes(
        Buffer<double> first, Buffer<double> second, Buffer<Vector128<double>> loads, Scratch scratch) =>
        Multiply(first, second, loads, scratch);

    /// <summary>
    /// For each variable, sums <c>rowSizeᵢ − log₂|aᵢⱼ|</c> over its rows that are known, and counts those. A row that is not has
    /// a size of 0. A coupling whose entries are all 1 need not override it.
    /// </summary>
    public virtual void SumImpliedSizes(Buffer<double> rowSizes, Buffer<double> isKnown, Buffer<double> sums, Buffer<double> counts)
    {
        MultiplyTransposed(rowSizes, sums);
        MultiplyTransposed(isKnown, counts);
    }

    /// <summary>The same the other way: to each row's pair it adds <c>sizeⱼ + log₂|aᵢⱼ|</c> and 1, for each known variable.</summary>
    public virtual void SumTermSizes(Buffer<double> sizes, Buffer<double> isKnown, Buffer<Vector128<double>> loads, Scratch scratch) =>
        Multiply(sizes, isKnown, loads, scratch);

    /// <summary>
    /// On the working rows, adds A·diag(weights)·Aᵀ to the share, and A·(weights∘lowRankRow) to <paramref name="column"/>.
    /// With <paramref name="columnOnly"/> it skips the first, and with an empty row the second.
    /// </summary>
    public abstract void AddHessian(
        Buffer<double> weights, Buffer<double> lowRankRow, Buffer<double> column, bool columnOnly, HessianShare share, Scratch scratch);

    [MethodImpl(Jit.Inline)]
    protected static ref double FirstOf(ref Vector128<double> pair) => ref Unsafe.As<Vector128<double>, double>(ref pair);
}
