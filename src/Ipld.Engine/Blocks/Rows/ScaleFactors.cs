namespace Ipld.Blocks.Rows;

/// <summary>The sizes that the data gives the rows and the objective. They change with the user's units, and with nothing else.</summary>
internal sealed class ScaleFactors(int rows, BufferPool pool)
{
    /// <summary>Whether the running solve has them. Many never need them.</summary>
    public bool AreKnown { get; set; }

    /// <summary>Room for <see cref="Rows"/>.</summary>
    public Buffer<double> Storage { get; } = pool.TakeRarelyUsed<double>(rows);

    /// <summary>The sum of the magnitudes of each row's terms, with every variable at its own scale; 0 until they are known.</summary>
    public Operand Rows => AreKnown ? Storage : Operand.Zero;

    /// <summary>What a typical variable or soft row costs at its scale; 0 until they are known, or if none costs anything.</summary>
    public double Objective
    {
        get => AreKnown ? field : 0;
        set;
    }

    /// <summary>
    /// The part of <see cref="Objective"/> that floors force. The rest comes from limits that x is free to keep far from.
    /// </summary>
    public double ForcedCost
    {
        get => Math.Min(field, Objective);
        set;
    }

    /// <summary>A positive size for the objective. One that is 0 everywhere has none, and the feasibility phase's has no units.</summary>
    public double CostIn(bool seeksFeasibility) => seeksFeasibility || Objective == 0 ? 1 : Objective;
}
