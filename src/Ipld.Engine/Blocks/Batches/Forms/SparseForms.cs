namespace Ipld.Blocks.Batches;

/// <summary>
/// Rows of the sparse matrix of each lane, all of one pattern. A form of great weight would swamp the gradient, and its change would be
/// lost in the rounding of the step. So the system takes their right-hand sides, and gives their changes, apart from the variables'.
/// </summary>
internal sealed class SparseForms : IForms
{
    private readonly Buffer<double> _ofDirection;

    /// <param name="matrices">Each lane's matrix.</param>
    /// <param name="rows">Which of their rows these are.</param>
    /// <param name="pool">Where the copy is kept.</param>
    public SparseForms(Matrix[] matrices, int[] rows, BufferPool pool)
    {
        Rows = LaneRows.Of(matrices, rows, pool);
        Buffer<double> ByForm() => pool.TakeCleared<double>(rows.Length * matrices.Length);
        (Weights, RightHandSide, Changes, _ofDirection) = (ByForm(), ByForm(), ByForm(), ByForm());
    }

    public LaneRows Rows { get; }

    /// <summary>The forms whose entries are the slopes of <see cref="RowSquares"/>, and so change from one factor to the next.</summary>
    public int[] Changing { get; set; } = [];

    public int Count => Weights.Length;

    public Buffer<double> Weights { get; }

    /// <inheritdoc cref="LowRankRows.AreEquations"/>
    public bool AreEquations { get; init; }

    public bool AreDisjoint => false;

    /// <summary>The coefficients that the next solve is to take, and then clear.</summary>
    public Buffer<double> RightHandSide { get; }

    /// <summary>What the last solve's step adds to each form.</summary>
    public Buffer<double> Changes { get; }

    public Form this[int k] => Rows[k];

    public void BeginDirection() => _ofDirection.Clear();

    public void AddToRightHandSide(Buffer<double> coefficients, Buffer<double> gradient) =>
        Vectors.AddScaled(RightHandSide, 1, coefficients);

    public void SolveFrom(Buffer<double> multipliers, Buffer<double> gradient)
    {
        AddCombination(multipliers, gradient);
        Vectors.AddScaled(RightHandSide, -1, multipliers);
    }

    public void AfterSolve() => Vectors.AddScaled(_ofDirection, 1, Changes);

    public void MultiplyDirection(Buffer<double> direction, Buffer<double> values) => _ofDirection.CopyTo(values);

    public void Multiply(Buffer<double> x, Buffer<double> values) =>
        Kernel.RunOnBlocks(Rows.Lanes, new LaneRows.Product(Rows, x, values, inMagnitude: false));

    /// <summary>valuesₖ = Σ |aₖⱼ·xⱼ|.</summary>
    public void MultiplyMagnitudes(Buffer<double> x, Buffer<double> values) =>
        Kernel.RunOnBlocks(Rows.Lanes, new LaneRows.Product(Rows, x, values, inMagnitude: true));

    public void AddCombination(Buffer<double> coefficients, Buffer<double> sum) =>
        Kernel.RunOnBlocks(Rows.Lanes, new LaneRows.Combination(Rows, coefficients, sum, inMagnitude: false));

    public void AddMagnitudes(Buffer<double> coefficients, Buffer<double> sum)
    {
        if (!sum.IsEmpty)
            Kernel.RunOnBlocks(Rows.Lanes, new LaneRows.Combination(Rows, coefficients, sum, inMagnitude: true));
    }
}
