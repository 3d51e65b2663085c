namespace Ipld.Blocks;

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
}

/// <summary>One form: its entries by the batch's positions, of which it has every <paramref name="Stride"/>-th in a range.</summary>
internal readonly record struct Form(int First, int End, Operand Entries, int Stride = 1)
{
    public int Count => (End - First + Stride - 1) / Stride;
}
