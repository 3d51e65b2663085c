using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>
/// What a batch's terms, barrier and local system share: the point, its direction, and the pieces of the Newton matrix
/// <c>B = diagonal + Σ weightₖ·aₖaₖᵀ + dense parts</c>. Each registers its pieces when it is made, and refreshes them when it is evaluated.
/// </summary>
internal sealed class BatchParts
{
    private readonly List<BatchParameter> _parameters = [];
    private readonly BatchParameter _lower, _upper;
    private readonly Buffer<double> _upperDuals;
    private Buffer<double> _recededLower, _recededUpper;
    private bool _isReceded;

    public BatchParts(BatchLayout layout, Buffer<double> x, BufferPool pool, LinearAlgebra algebra)
    {
        Layout = layout;
        X = x;
        Pool = pool;
        Algebra = algebra;
        Direction = pool.TakeRarelyUsed<double>(Length);
        LowerDuals = pool.TakeRarelyUsed<double>(Length);
        _upperDuals = pool.TakeRarelyUsed<double>(Length);
        Segments = layout.SegmentStarts is { } starts ? new(layout, starts, pool) : null;
        IsNonNegative = layout.Blocks[0].NeedsNonNegative;
        _lower = Gather(block => block.Set.Bounds.Lower, Length, floor: IsNonNegative ? 0 : double.NegativeInfinity);
        _upper = Gather(block => block.Set.Bounds.Upper, Length);
    }

    public BatchLayout Layout { get; }

    public BufferPool Pool { get; }

    public LinearAlgebra Algebra { get; }

    public int Length => Layout.Length;

    public Buffer<double> X { get; }

    /// <summary>The Newton direction, built up over an iteration's passes.</summary>
    public Buffer<double> Direction { get; }

    /// <summary>The multipliers of the lower bounds.</summary>
    public Buffer<double> LowerDuals { get; }

    public BoxView Box =>
        new(X, _isReceded ? _recededLower : _lower.Value, _isReceded ? _recededUpper : _upper.Value, LowerDuals, _upperDuals);

    /// <summary>Whether the objective is defined only for x ≥ 0.</summary>
    public bool IsNonNegative { get; }

    /// <summary>The size that the data gives each variable. It is infinite until the scales are known.</summary>
    public Operand Sizes { get; set; } = Operand.Infinity;

    /// <summary>The size that this attempt expects each variable to have. If it is infinite, the width of the box stands in.</summary>
    public Operand Scales { get; set; } = Operand.Infinity;

    /// <summary>A diagonal of B that is a parameter, and so needs no storage.</summary>
    public BatchParameter? FixedCurvature { get; set; }

    /// <summary>The rest of the objective's diagonal: cleared before each evaluation, and empty unless asked for.</summary>
    public Buffer<double> Curvature { get; private set; }

    /// <summary>Whether the objective's diagonal is the same at every point, and is not absent.</summary>
    public bool HasOnlyFixedCurvature => FixedCurvature is not null && Curvature.IsEmpty;

    /// <summary>The costs of its linear term, if it has one.</summary>
    public BatchParameter? Costs { get; set; }

    /// <summary>The term that the dual bound minimises exactly.</summary>
    public ISeparableTerm? ExactTerm { get; set; }

    /// <summary>Its segments, if it is made of them. Their forms then stand in for <see cref="LowRankRows"/>.</summary>
    public Segments? Segments { get; }

    /// <summary>Whether a row of one of its polytopes has a square.</summary>
    public bool HasSquares => Array.Exists(Layout.Blocks, block => block.Set is Polytope { Squares: not null });

    public List<LowRankRows> LowRankRows { get; } = [];

    /// <summary>Whether its forms are to stay sparse, as <see cref="SparseForms"/>.</summary>
    public bool KeepsFormsSparse { get; init; }

    public List<SparseForms> SparseForms { get; } = [];

    /// <summary>The solver's threads, if no other batch needs them.</summary>
    public IParallel? Threads { get; init; }

    /// <summary>Says whether a long factorisation is to be given up.</summary>
    public Func<bool>? GivesUp { get; init; }

    /// <summary>The set's symmetric matrices, laid out like <see cref="Batches.LowRankRows"/>.</summary>
    public List<Buffer<double>> BarrierMatrices { get; } = [];

    /// <summary>The same, of the objective.</summary>
    public List<Buffer<double>> ObjectiveMatrices { get; } = [];

    /// <summary><see cref="FixedCurvature"/> as this model has it.</summary>
    public Operand FixedCurvatureIn(in NewtonModel model) =>
        model.IgnoresObjective || FixedCurvature is null ? Operand.Zero : FixedCurvature.Value;

    public void SumDenseParts(in NewtonModel model, Buffer<double> sum)
    {
        sum.Clear();
        if (!model.IgnoresObjective)
        {
            foreach (Buffer<double> matrix in ObjectiveMatrices)
                Vectors.AddScaled(sum, 1, matrix);
        }

        foreach (Buffer<double> matrix in BarrierMatrices)
            Vectors.AddScaled(sum, 1, matrix);
    }

    public Buffer<double> RequireCurvature()
    {
        if (Curvature.IsEmpty)
            Curvature = Pool.Take<double>(Length);
        return Curvature;
    }

    /// <summary>Brings one parameter of all the blocks together, as so many numbers of which none is below the floor.</summary>
    public BatchParameter Gather(Func<Block, Parameter> select, int length, double floor = double.NegativeInfinity)
    {
        BatchParameter parameter = new(Layout, Array.ConvertAll(Layout.Blocks, select.Invoke), length, floor, Pool);
        _parameters.Add(parameter);
        return parameter;
    }

    /// <summary>The same for a parameter that has a number for each of these rows.</summary>
    public BatchParameter Gather(BlockRow[] rows, Func<Block, Parameter> select)
    {
        BatchParameter parameter = new(Layout, Array.ConvertAll(rows, row => select(row.Block)), rows.Length, double.NegativeInfinity, Pool)
        {
            Picks = Array.ConvertAll(rows, row => row.Row),
        };
        _parameters.Add(parameter);
        return parameter;
    }

    /// <summary>Registers the inequalities of its polytopes, or their equations, and says which rows those are.</summary>
    public (IForms Forms, BlockRow[] Rows) TakePolytopeForms(bool areEquations)
    {
        static Polytope Of(Block block) => (Polytope)block.Set;
        if (Segments is not null)
            return Segments.Take(block => Of(block).Matrix, row => Of(row.Block).IsEquation(row.Row) == areEquations, areEquations);

        int[] rows = Of(Layout.Blocks[0]).RowsWhere(areEquations);
        Matrix[] matrices = Array.ConvertAll(Layout.Blocks, block => Of(block).Matrix);
        IForms forms = KeepsFormsSparse
            ? RegisterSparse(new(matrices, rows, Pool) { AreEquations = areEquations })
            : Register(Batches.LowRankRows.OfRows(matrices, rows, areEquations, mayChange: HasSquares, Pool));
        return (forms, [.. rows.SelectMany(row => Layout.Blocks.Select(block => new BlockRow(block, row)))]);
    }

    public LowRankRows Register(LowRankRows rows)
    {
        LowRankRows.Add(rows);
        return rows;
    }

    public InvalidOperationException NoInterior(string cause, int member = 0) =>
        new($"Block {Layout.Blocks[member].Index} has no point to start from: {cause}.");

    /// <summary>Makes <see cref="Box"/> the box's recession cone, or the box itself again.</summary>
    public void SetReceded(bool isReceded)
    {
        _isReceded = isReceded;
        if (!isReceded)
            return;
        if (_recededLower.IsEmpty)
            (_recededLower, _recededUpper) = (Pool.Take<double>(Length), Pool.Take<double>(Length));
        for (int j = 0; j < Length; j++)
        {
            _recededLower[j] = Floats.Recede(_lower.Value[j]);
            _recededUpper[j] = Floats.Recede(_upper.Value[j]);
        }
    }

    [MethodImpl(Jit.Hot)]
    public bool BoxHoldsZero()
    {
        (Operand lower, Operand upper) = (_lower.Value, _upper.Value);
        for (int j = 0; j < Length; j++)
        {
            if (lower[j] > 0 || upper[j] < 0)
                return false;
        }

        return true;
    }

    /// <summary>Gives a variable whose lower bound is 0 that upper bound too, until the next <see cref="Refresh"/>.</summary>
    public void FixAtZero(int position) => _upper.Replace(position, 0);

    /// <summary>Takes up the user's updates.</summary>
    public void Refresh()
    {
        foreach (BatchParameter parameter in _parameters)
            parameter.Refresh();
    }

    private SparseForms RegisterSparse(SparseForms forms)
    {
        SparseForms.Add(forms);
        return forms;
    }
}
