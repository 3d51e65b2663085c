namespace Ipld.Modeling;

/// <summary>This rank's blocks and all of the rows, as they stood when a solver was made.</summary>
internal sealed record ProblemStatement(Block[] Blocks, RowGroup[] RowGroups, int Variables, int Rows, int PolytopeRows, Ranks Ranks);
