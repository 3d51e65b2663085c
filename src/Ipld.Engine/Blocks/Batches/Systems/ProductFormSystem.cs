namespace Ipld.Blocks.Batches;

/// <summary>
/// <c>B = D + Σ weightₖ·aₖaₖᵀ</c> in each lane, for a few forms aₖ. It is factored as <c>L₁⋯Lₖ·Λ·Lₖᵀ⋯L₁ᵀ</c>, the product form of Goldfarb
/// and Scheinberg. Each L is the Cholesky factor of a rank-one update, and its entry (i, j) below the diagonal is <c>pᵢ·βⱼ</c>. So a solve
/// costs as little as by Woodbury's identity, but loses no digits where an inequality is active.
/// </summary>
internal sealed class ProductFormSystem : LocalSystem
{
    private readonly BatchParts _parts;
    private readonly LowRankRows[] _groups;
    private readonly ProductForm _factor;

    public ProductFormSystem(BatchParts parts)
    {
        (_parts, _groups) = (parts, [.. parts.LowRankRows.Where(rows => rows.Count > 0)]);
        Rank = _groups.Sum(rows => rows.Count);
        Buffer<double> ByForm() => parts.Pool.Take<double>((long)Rank * parts.Length);
        _factor = new(parts.Length, Lanes, ByForm(), ByForm(), parts.Pool.Take<double>(parts.Length));
        (Downdates, InverseDiagonal) = (ByForm(), parts.Pool.Take<double>(parts.Length));
    }

    public int Rank { get; }

    public int Lanes => _parts.Layout.Lanes;

    /// <summary>D⁻¹.</summary>
    public Buffer<double> InverseDiagonal { get; }

    /// <summary>The vectors vₖ, one after another, for which <c>B⁻¹ = D⁻¹ − Σ vₖvₖᵀ</c>.</summary>
    public Buffer<double> Downdates { get; }

    public override void Factor(Buffer<double> inverse, in NewtonModel model)
    {
        inverse.CopyTo(InverseDiagonal);
        inverse.CopyTo(_factor.InversePivots);
        int form = 0;
        foreach (LowRankRows rows in _groups)
        {
            for (int k = 0; k < rows.Count; k++, form++)
            {
                Buffer<double> downdate = Downdates.Slice(form * inverse.Length, inverse.Length);
                Kernel.Run(Lanes, new Update(_factor, form, rows.Row(k), rows.Weights.Slice(k * Lanes, Lanes), downdate));
            }
        }
    }

    public override void Solve(
        Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step, ReadOnlySpan<double> equationResiduals = default) =>
        Kernel.Run(Lanes, new Substitute(_factor, Rank, gradient, step));

    public override IHessianAssembler? CreateAssembler(BatchCoupling coupling, int rows)
    {
        if (coupling is not SparseCoupling columns)
            return null;
        if (GramAssembler.Suits(columns, _parts.Length, Lanes))
            return new GramAssembler(this, columns, _parts.Algebra.Dense, _parts.Pool);
        return Array.TrueForAll(_parts.Layout.Blocks, LaneAssembler.Suits) ? new LaneAssembler(
            this, columns, _parts.Length / Lanes, Lanes) : null;
    }

    /// <summary>Takes one more form into the factor, and writes its downdate.</summary>
    internal readonly struct Update(
        ProductForm factor, int form, Buffer<double> row, Buffer<double> weights, Buffer<double> downdate) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            (Buffer<double> p, Buffer<double> beta) = factor.Of(form);
            Buffer<double> source = row;
            for (int earlier = 0; earlier < form; earlier++, source = p)
                factor.SolveLower<TV>(earlier, source, p, i);

            // The sum ends as 1/weight + aᵀB⁻¹a, for the B before this form. All of its terms are positive.
            TV sum = (1.0 / (weights.Load<TV>(i) + Floats.Tiny)) + Floats.Tiny;
            for (nint j = i; j < factor.Length; j += factor.Lanes)
            {
                TV entry = source.Load<TV>(j), inverse = factor.InversePivots.Load<TV>(j), scaled = inverse * entry, before = sum;
                sum += scaled * entry;
                TV reciprocal = 1.0 / sum;
                p.Store(j, entry);
                beta.Store(j, scaled * reciprocal);
                factor.InversePivots.Store(j, inverse * (before * reciprocal));
                downdate.Store(j, scaled);
            }

            for (int earlier = form - 1; earlier >= 0; earlier--)
                factor.SolveUpper<TV>(earlier, downdate, i);
            TV scale = 1.0 / TV.Sqrt(sum);
            for (nint j = i; j < factor.Length; j += factor.Lanes)
                downdate.Store(j, scale * downdate.Load<TV>(j));
        }
    }

    /// <summary>step = −B⁻¹·gradient.</summary>
    internal readonly struct Substitute(ProductForm factor, int rank, Buffer<double> gradient, Buffer<double> step) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            for (int form = 0; form < rank; form++)
                factor.SolveLower<TV>(form, form == 0 ? gradient : step, step, i);
            for (nint j = i; j < factor.Length; j += factor.Lanes)
                step.Store(j, -step.Load<TV>(j) * factor.InversePivots.Load<TV>(j));
            for (int form = rank - 1; form >= 0; form--)
                factor.SolveUpper<TV>(form, step, i);
        }
    }
}

/// <summary>The numbers of a factor in product form, for all lanes of a batch.</summary>
/// <param name="Length">The batch's variables.</param>
/// <param name="Lanes">Its lanes.</param>
/// <param name="P">Each form's p, one after another.</param>
/// <param name="Beta">Each form's β.</param>
/// <param name="InversePivots">Λ⁻¹.</param>
internal readonly record struct ProductForm(int Length, int Lanes, Buffer<double> P, Buffer<double> Beta, Buffer<double> InversePivots)
{
    [MethodImpl(Jit.Inline)]
    public (Buffer<double> P, Buffer<double> Beta) Of(int form) => (P.Slice(form * Length, Length), Beta.Slice(form * Length, Length));

    /// <summary>result = L⁻¹·vector for one form's L, in the lanes from this one on. The two may be the same buffer.</summary>
    [MethodImpl(Jit.Inline)]
    public void SolveLower<TV>(int form, Buffer<double> vector, Buffer<double> result, nint lane)
        where TV : struct, ILanes<TV>
    {
        (Buffer<double> p, Buffer<double> beta) = Of(form);
        TV sum = 0.0;
        for (nint j = lane; j < Length; j += Lanes)
        {
            TV value = TV.MultiplyAdd(-p.Load<TV>(j), sum, vector.Load<TV>(j));
            sum = TV.MultiplyAdd(beta.Load<TV>(j), value, sum);
            result.Store(j, value);
        }
    }

    /// <summary>vector = L⁻ᵀ·vector, in the same way.</summary>
    [MethodImpl(Jit.Inline)]
    public void SolveUpper<TV>(int form, Buffer<double> vector, nint lane)
        where TV : struct, ILanes<TV>
    {
        (Buffer<double> p, Buffer<double> beta) = Of(form);
        TV sum = 0.0;
        for (nint j = Length - Lanes + lane; j >= 0; j -= Lanes)
        {
            TV value = TV.MultiplyAdd(-beta.Load<TV>(j), sum, vector.Load<TV>(j));
            sum = TV.MultiplyAdd(p.Load<TV>(j), value, sum);
            vector.Store(j, value);
        }
    }
}
