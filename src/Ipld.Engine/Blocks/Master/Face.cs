using Ipld.Modeling;

namespace Ipld.Blocks.Master;

/// <summary>The face that some prices lie in, written out once so that each step on it is measured in vectors.</summary>
internal sealed class Face(MasterProblem problem, BufferPool pool)
{
    private readonly Buffer<bool> _isFree = pool.Take<bool>(problem.Capacity);
    private readonly Buffer<double> _numbers = pool.Take<double>((long)FaceRows.Arrays * problem.Capacity);

    public Buffer<bool> IsFree => _isFree.First(problem.Size);

    private FaceRows Rows => new(_numbers, problem.Size);

    [MethodImpl(Jit.Hot)]
    public void FindAt(Buffer<double> prices)
    {
        (FaceRows rows, Buffer<RowPiece> pieces) = (Rows, problem.Pieces);
        for (int slot = 0; slot < prices.Length; slot++)
        {
            ref readonly RowPiece piece = ref pieces[slot];
            double price = prices[slot];
            bool isFree = _isFree[slot] = piece.IsFreeAt(price), hasKink = piece.Lower != piece.Upper;
            rows.Curvature[slot] = piece.DualCurvature;
            rows.Stiffness[slot] = isFree ? Math.Abs(problem.Hessian.Sparse.Diagonal(slot)) : -1;
            rows.LeastLoad[slot] = price > piece.MinPrice ? piece.LimitAt(price) : double.NegativeInfinity;
            rows.MostLoad[slot] = price < piece.MaxPrice ? (price >= 0 ? piece.Upper : piece.Lower) : double.PositiveInfinity;
            rows.LeastPrice[slot] = hasKink && price > 0 ? 0 : piece.MinPrice;
            rows.MostPrice[slot] = hasKink && price < 0 ? 0 : piece.MaxPrice;
        }
    }

    /// <summary>
    /// Writes the residual on the face. Returns its largest entry, and the largest error that only another face can remove: a free
    /// price past the end of its piece, or a fixed price that should move. Both are multiples of the tolerance.
    /// </summary>
    public (double OnFace, double OffFace) Measure(Buffer<double> prices, Buffer<double> loads, Buffer<double> residual)
    {
        Totals<double> totals = Kernel.Run(prices.Length, new Errors(Rows, problem.Tolerances, prices, loads, residual));
        return (totals.Max, totals.SecondMax);
    }

    /// <summary>dᵀ(H + Θ)·d, given the product H·d.</summary>
    public double Curvature(Buffer<double> direction, Buffer<double> product) =>
        Kernel.Run(direction.Length, new Energy(Rows.Curvature, direction, product)).Sum;

    /// <summary>The kernel of <see cref="Measure"/>, with its two errors as the maxima.</summary>
    internal readonly struct Errors(
        FaceRows rows, Buffer<double> tolerances, Buffer<double> prices, Buffer<double> loads, Buffer<double> residual) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV price = prices.Load<TV>(i), stiffness = rows.Stiffness.Load<TV>(i), tolerance = tolerances.Load<TV>(i);
            TV net = loads.Load<TV>(i) - (rows.Curvature.Load<TV>(i) * price);
            TV excess = net - TV.Min(TV.Max(net, rows.LeastLoad.Load<TV>(i)), rows.MostLoad.Load<TV>(i));
            TV overshoot = price - TV.Min(TV.Max(price, rows.LeastPrice.Load<TV>(i)), rows.MostPrice.Load<TV>(i));
            TV onFace = TV.IfLess(stiffness, 0.0, 0.0, excess), offFace = TV.IfLess(stiffness, 0.0, excess, overshoot * stiffness);
            residual.Store(i, onFace);
            totals.Max = TV.Max(totals.Max, TV.Abs(onFace) / tolerance);
            totals.SecondMax = TV.Max(totals.SecondMax, TV.Abs(offFace) / tolerance);
        }
    }

    /// <summary>Sum: Σ direction·(product + curvature·direction).</summary>
    internal readonly struct Energy(Buffer<double> curvature, Buffer<double> direction, Buffer<double> product) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV> =>
            totals.Sum += direction.Load<TV>(i) * (product.Load<TV>(i) + (curvature.Load<TV>(i) * direction.Load<TV>(i)));
    }
}

/// <summary>The working rows as a <see cref="Face"/> sees them, by slot.</summary>
internal readonly struct FaceRows(Buffer<double> numbers, int size)
{
    public const int Arrays = 6;

    /// <summary>Θ.</summary>
    public readonly Buffer<double> Curvature = numbers.Slice(0, size);

    /// <summary>The diagonal of S if the row's price is free, and otherwise −1.</summary>
    public readonly Buffer<double> Stiffness = numbers.Slice(size, size);

    /// <summary>The range of <c>load − Θ·price</c> that agrees with the price. For a free price it is one number.</summary>
    public readonly Buffer<double> LeastLoad = numbers.Slice(2 * size, size), MostLoad = numbers.Slice(3 * size, size);

    /// <summary>The ends of the smooth piece that the price is in.</summary>
    public readonly Buffer<double> LeastPrice = numbers.Slice(4 * size, size), MostPrice = numbers.Slice(5 * size, size);
}
