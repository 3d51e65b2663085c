namespace Ipld.Blocks.Batches;

/// <summary>
/// <c>B = M + Σ weightₖ·aₖaₖᵀ</c>. A subclass inverts M, and Woodbury's identity brings in the rows aₖ, which make up U.
/// An equation is such a row with an infinite weight.
/// </summary>
internal abstract class WoodburySystem : LocalSystem
{
    private readonly LowRankRows[] _groups;
    private readonly Buffer<double> _saved;

    protected WoodburySystem(IEnumerable<LowRankRows> groups, BufferPool pool)
    {
        _groups = [.. groups.OrderBy(group => group.AreEquations)];
        Rows = [.. _groups.SelectMany(group => Enumerable.Range(0, group.Count).Select(group.Row))];
        Capacitance = pool.Take<double>((long)Rank * Rank);
        _saved = pool.Take<double>(Rank > 1 ? (long)Rank * Rank : 0);
        Coefficients = pool.Take<double>(Rank);
    }

    public int Rank => Rows.Length;

    /// <summary>The rows of U, equations last.</summary>
    public Buffer<double>[] Rows { get; }

    /// <summary>The factor L of <c>diag(1/weight) + U·M⁻¹·Uᵀ</c>, by columns.</summary>
    public Buffer<double> Capacitance { get; }

    /// <summary>The c of the last step, which was <c>−M⁻¹(gradient − Uᵀc)</c>.</summary>
    protected Buffer<double> Coefficients { get; }

    public sealed override void Factor(Buffer<double> inverse, in NewtonModel model)
    {
        FactorInner(inverse, model);
        int k = 0;
        foreach (LowRankRows group in _groups)
        {
            for (int row = 0; row < group.Count; row++, k++)
            {
                Buffer<double> column = Capacitance.Slice((k * Rank) + k, Rank - k);
                Project(inverse, Rows[k], column);
                column[0] += group.AreEquations ? Floats.Tiny : 1 / (group.Weights[row] + Floats.Tiny);
            }
        }

        if (Rank == 1)
            Capacitance[0] = Math.Sqrt(Capacitance[0]);
        else if (Rank > 1)
            ShiftedCholesky.Factor(ManagedAlgebra.Instance, Capacitance, _saved, Rank);
    }

    public sealed override void Solve(
        Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step, ReadOnlySpan<double> equationResiduals = default)
    {
        if (Rank > 0)
        {
            Project(inverse, gradient, Coefficients);
            if (!equationResiduals.IsEmpty)
                Vectors.AddScaled(Coefficients.Span[^equationResiduals.Length..], 1, equationResiduals);
            ManagedAlgebra.Instance.Solve(Capacitance, Coefficients);
        }

        Finish(inverse, gradient, step);
    }

    public sealed override ReadOnlySpan<double> EquationMultipliers(int count) => Coefficients.Span[^count..];

    protected virtual void FactorInner(Buffer<double> inverse, in NewtonModel model)
    {
    }

    /// <summary>products = aₖᵀM⁻¹·vector, for the last products.Length rows.</summary>
    protected abstract void Project(Buffer<double> inverse, Buffer<double> vector, Buffer<double> products);

    /// <summary>step = −M⁻¹(gradient − Uᵀ·<see cref="Coefficients"/>).</summary>
    protected abstract void Finish(Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step);
}
