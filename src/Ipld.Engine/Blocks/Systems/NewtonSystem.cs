namespace Ipld.Blocks;

/// <summary>
/// Solves with a run's Newton matrix <c>B = M + Σ weightₖ·aₖaₖᵀ</c>. A subclass inverts M, and the outer forms aₖ are
/// brought in by Woodbury's identity. Every call gets the inverse of the diagonal, which is cheaper to recompute than to store.
/// </summary>
internal abstract class NewtonSystem
{
    private readonly Buffer<double> _capacitance, _saved, _coefficients;
    private readonly LowRankRows[] _outer;

    protected NewtonSystem(IEnumerable<LowRankRows> outer, BufferPool pool)
    {
        _outer = [.. outer.OrderBy(forms => forms.AreEquations)];
        Rows = [.. _outer.SelectMany(forms => Enumerable.Range(0, forms.Count).Select(forms.Row))];
        _capacitance = pool.Take<double>((long)Rank * Rank);
        _saved = pool.Take<double>(Rank > 1 ? (long)Rank * Rank : 0);
        _coefficients = pool.Take<double>(Rank);
    }

    public int Rank => Rows.Length;

    /// <summary>The outer forms, equations last.</summary>
    public Buffer<double>[] Rows { get; }

    /// <summary>The factor L of <c>diag(1/weight) + U·M⁻¹·Uᵀ</c>, by columns.</summary>
    public Buffer<double> Capacitance => _capacitance;

    /// <summary>The c of the last step, which was <c>−M⁻¹(gradient − Uᵀc)</c>.</summary>
    public Buffer<double> Coefficients => _coefficients;

    /// <summary>Factors B as the terms and barriers have left it. Numbers that are not finite give steps that are not.</summary>
    public void Factor(Buffer<double> inverse)
    {
        FactorInner(inverse);
        int k = 0;
        foreach (LowRankRows forms in _outer)
        {
            for (int row = 0; row < forms.Count; row++, k++)
            {
                Buffer<double> column = _capacitance.Slice((k * Rank) + k, Rank - k);
                Project(inverse, Rows[k], column);
                column[0] += forms.AreEquations ? Floats.Tiny : 1 / (forms.Weights[row] + Floats.Tiny);
            }
        }

        if (Rank == 1)
            _capacitance[0] = Math.Sqrt(_capacitance[0]);
        else if (Rank > 1)
            ShiftedCholesky.Factor(ManagedAlgebra.Instance, _capacitance, _saved, Rank);
    }

    /// <summary>step = −B⁻¹·gradient. The two may be one buffer.</summary>
    /// <param name="inverse">The inverse of the diagonal.</param>
    /// <param name="gradient">The right-hand side.</param>
    /// <param name="step">The result.</param>
    /// <param name="shortfalls">What the step must add to each equation's form. By default, nothing.</param>
    public void Step(Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step, ReadOnlySpan<double> shortfalls = default)
    {
        if (Rank > 0)
        {
            Project(inverse, gradient, _coefficients);
            if (!shortfalls.IsEmpty)
                Vectors.AddScaled(_coefficients.Span[^shortfalls.Length..], 1, shortfalls);
            ManagedAlgebra.Instance.Solve(_capacitance, _coefficients);
        }

        Finish(inverse, gradient, step);
    }

    protected virtual void FactorInner(Buffer<double> inverse)
    {
    }

    /// <summary>products = aₖᵀM⁻¹·vector, for the last products.Length forms. A system with no outer forms is never asked.</summary>
    protected virtual void Project(Buffer<double> inverse, Buffer<double> vector, Buffer<double> products)
    {
    }

    /// <summary>step = −M⁻¹(gradient − Uᵀ·<see cref="Coefficients"/>).</summary>
    protected abstract void Finish(Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step);
}
