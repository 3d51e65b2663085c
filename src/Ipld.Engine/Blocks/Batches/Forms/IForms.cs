namespace Ipld.Blocks.Batches;

/// <summary>Linear forms aₖᵀx over a batch, each of which adds <c>weightₖ·aₖaₖᵀ</c> to the Newton matrix.</summary>
internal interface IForms
{
    /// <summary>One for each form.</summary>
    Buffer<double> Weights { get; }

    /// <summary>Whether no variable is in two of the forms.</summary>
    bool AreDisjoint { get; }

    Form this[int k] { get; }

    /// <summary>valuesₖ = aₖᵀx.</summary>
    void Multiply(Buffer<double> x, Buffer<double> values);

    /// <summary>sum += Σ coefficientsₖ·aₖ.</summary>
    void AddCombination(Buffer<double> coefficients, Buffer<double> sum);

    /// <summary>sum += Σ |coefficientsₖ·aₖ|. An empty sum is left alone.</summary>
    void AddMagnitudes(Buffer<double> coefficients, Buffer<double> sum);

    /// <summary>Adds Σ coefficientsₖ·aₖ to the right-hand side of the next solve, which is otherwise this gradient.</summary>
    void AddToRightHandSide(Buffer<double> coefficients, Buffer<double> gradient) => AddCombination(coefficients, gradient);

    /// <summary>
    /// Has the next solve find only the change of these multipliers, if it finds multipliers at all. The step is the same.
    /// </summary>
    void SolveFrom(Buffer<double> multipliers, Buffer<double> gradient)
    {
    }

    /// <summary>Called after each solve that adds to the direction.</summary>
    void AfterSolve()
    {
    }

    /// <summary>valuesₖ = aₖᵀ·direction.</summary>
    void MultiplyDirection(Buffer<double> direction, Buffer<double> values) => Multiply(direction, values);
}

/// <summary>One form: every <paramref name="Stride"/>-th of a range of entries.</summary>
internal readonly record struct Form(int First, int End, Operand Entries, int Stride = 1)
{
    /// <summary>The position in the batch of each entry. If it is empty, each is at its own index.</summary>
    public Buffer<int> Positions { get; init; }

    public int Count => (End - First + Stride - 1) / Stride;

    [MethodImpl(Jit.Inline)]
    public int PositionOf(int entry) => Positions.IsEmpty ? entry : Positions[entry];
}
