using Ipld.Modeling;

namespace Ipld.Blocks;

/// <summary>
/// What a run's terms and barriers share: the point, its direction, and the pieces of the Newton matrix
/// <c>B = diagonal + Σ weightₖ·aₖaₖᵀ + dense parts</c>, which each registers when it is made and refreshes when it is evaluated.
/// </summary>
internal sealed class BatchParts(BatchLayout layout, Buffer<double> x, BufferPool pool, LinearAlgebra algebra)
{
    private readonly List<BatchParameter> _values = [];

    public BatchLayout Layout => layout;

    public BufferPool Pool => pool;

    public LinearAlgebra Algebra => algebra;

    public int Length => layout.Length;

    public Buffer<double> X => x;

    /// <summary>The Newton direction, built up over an iteration's sweeps.</summary>
    public Buffer<double> Direction { get; } = pool.Take<double>(layout.Length);

    /// <summary>The multipliers of the lower bounds.</summary>
    public Buffer<double> LowerDuals { get; } = pool.TakeReserve<double>(layout.Length);

    /// <summary>A diagonal of B that is a parameter, and so needs no storage.</summary>
    public BatchParameter? FixedCurvature { get; set; }

    /// <summary>The costs of its linear term, if it has one.</summary>
    public BatchParameter? Costs { get; set; }

    /// <summary>The rest of the objective's diagonal: cleared before each evaluation, and empty unless asked for.</summary>
    public Buffer<double> Curvature { get; private set; }

    /// <summary>Made last, once every piece has been registered.</summary>
    public NewtonSystem System { get; set; } = null!;

    /// <summary>The term that the dual bound minimises exactly.</summary>
    public ISeparableTerm? ExactTerm { get; set; }

    /// <summary>Whether the objective is defined only for x ≥ 0.</summary>
    public bool IsNonNegative { get; } = Array.Exists(layout.Blocks[0].Terms, term => term.NeedsNonNegative);

    public List<LowRankRows> LowRankRows { get; } = [];

    /// <summary>The set's symmetric matrices, laid out like <see cref="Blocks.LowRankRows"/>.</summary>
    public List<Buffer<double>> DenseParts { get; } = [];

    /// <summary>The same, of the objective.</summary>
    public List<Buffer<double>> ObjectiveParts { get; } = [];

    /// <summary>Whether the objective is switched off, so that any feasible point will do.</summary>
    public bool IsAimless { get; set; }

    /// <summary>The size that each variable can be expected to have. It is 1 until the problem has been scaled.</summary>
    public Operand Units { get; set; } = Operand.One;

    public void SumDenseParts(Buffer<double> sum)
    {
        sum.Clear();
        for (int k = 0; k < ObjectiveParts.Count && !IsAimless; k++)
            Vectors.AddScaled(sum, 1, ObjectiveParts[k]);
        foreach (Buffer<double> part in DenseParts)
            Vectors.AddScaled(sum, 1, part);
    }

    public Buffer<double> RequireCurvature() => Curvature.IsEmpty ? Curvature = pool.Take<double>(Length) : Curvature;

    public BatchParameter Gather(Func<Block, Parameter> select, int length)
    {
        _values.Add(new(layout, Array.ConvertAll(layout.Blocks, select.Invoke), length, pool));
        return _values[^1];
    }

    public BatchParameter Gather<T>(int position, Func<T, Parameter> select, bool perForm = false)
        where T : Objective =>
        Gather(block => select((T)block.Terms[position]), perForm ? layout.Blocks[0].Terms[position].Rank * layout.Lanes : Length);

    public LowRankRows GatherMatrix<T>(int position, Func<T, Matrix> select)
        where T : Objective =>
        new(Array.ConvertAll(layout.Blocks, block => select((T)block.Terms[position])), pool);

    public LowRankRows AddForms(LowRankRows forms)
    {
        LowRankRows.Add(forms);
        return forms;
    }

    public InvalidOperationException NoInterior(string cause, int lane = 0) => new($"Block {layout.Blocks[lane].Index} has no point to start from: {cause}.");

    /// <summary>Takes up the user's updates.</summary>
    public void Refresh()
    {
        foreach (BatchParameter values in _values)
            values.Refresh();
    }
}
