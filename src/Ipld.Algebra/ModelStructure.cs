using static System.FormattableString;

namespace Ipld.Algebra;

/// <summary>How a model was given to the engine, when it was last set up as a whole.</summary>
public sealed class ModelStructure
{
    internal ModelStructure(int blocks, int largestBlock, int looseVariables, int sharedRows, string[] notes) =>
        (Blocks, LargestBlock, LooseVariables, SharedRows, Notes) = (blocks, largestBlock, looseVariables, sharedRows, notes);

    /// <summary>The number of blocks that were marked or found.</summary>
    public int Blocks { get; }

    /// <summary>The most variables of one block, with those that stand for functions.</summary>
    public int LargestBlock { get; }

    /// <summary>The number of variables that are in no block, and so have only their bounds and the shared rows.</summary>
    public int LooseVariables { get; }

    /// <summary>The number of rows that join the blocks. The fewer there are, the faster each iteration is.</summary>
    public int SharedRows { get; }

    /// <summary>What puts the model on a slow path, and what to do about it.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>A summary, and then a line for each note.</summary>
    public override string ToString()
    {
        string blocks = Blocks == 0 ? "no blocks" : $"{Count(Blocks, "block")} of at most {Count(LargestBlock, "variable")}";
        string loose = LooseVariables == 0 ? "" : $" and {Count(LooseVariables, "loose variable")}";
        return string.Join('\n', [$"{blocks}{loose} under {Count(SharedRows, "shared row")}", .. Notes]);
    }

    private static string Count(int count, string noun) => Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}
