namespace Ipld.Modeling;

/// <summary>This rank's blocks and all of the rows, as they stood when a solver last took them up.</summary>
/// <param name="Blocks">The blocks, split into their pieces.</param>
/// <param name="RowGroups">The rows' terms.</param>
/// <param name="Variables">The length of x, with its <see cref="Gaps"/>.</param>
/// <param name="Rows">The number of coupling rows.</param>
/// <param name="PolytopeRows">The length of the polytopes' prices, with their gaps.</param>
/// <param name="Ranks">The processes that share the blocks.</param>
internal sealed record ProblemStatement(Block[] Blocks, RowGroup[] RowGroups, int Variables, int Rows, int PolytopeRows, Ranks Ranks)
{
    /// <summary>The places in x that members have left.</summary>
    public Run[] Gaps { get; init; } = [];

    /// <summary>The same among the polytopes' rows.</summary>
    public Run[] GapsOfRows { get; init; } = [];

    /// <summary>How many blocks had ever been added. Every later one has at least this index.</summary>
    public long BlocksAdded { get; init; }

    /// <summary>The variables that serve the rows' curves. They are the last of x, and their blocks are among the others.</summary>
    public required PaidLoads Paid { get; init; }

    /// <summary>How many variables its blocks have.</summary>
    public int PresentVariables => Variables - Gaps.Sum(gap => gap.Count);
}
