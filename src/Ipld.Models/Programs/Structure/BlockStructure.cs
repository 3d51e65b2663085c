using Ipld.Models.Graphs;

namespace Ipld.Models.Programs;

/// <summary>
/// A program's rows in blocks, and what follows for its variables. One that is in the rows of several blocks links them, and one that is in
/// none is loose.
/// </summary>
internal sealed class BlockStructure
{
    public const int Linking = -1, Loose = -2;

    /// <param name="program">The program.</param>
    /// <param name="rowLabels">
    /// For each row, <see cref="Linking"/> or a number that its block's rows share. Blocks that Q joins become one.
    /// </param>
    public BlockStructure(SparseProgram program, int[] rowLabels)
    {
        Program = program;
        rowLabels = WithEmptyRowsLinking(program, rowLabels);
        int labels = rowLabels.Append(Linking).Max() + 1;
        DisjointSets sets = JoinByHessian(program, rowLabels, labels);
        int[] numbers = new int[labels + program.Variables];
        Array.Fill(numbers, Loose);
        RowBlocks = Array.ConvertAll(rowLabels, label => label < 0 ? Linking : Number(ref numbers[sets.LeaderOf(label)]));
        VariableBlocks = new int[program.Variables];
        Sizes = new int[Blocks];
        for (int j = 0; j < program.Variables; j++)
        {
            int block = numbers[sets.LeaderOf(labels + j)];
            foreach (int row in program.Columns.IndicesOf(j))
            {
                if (RowBlocks[row] < 0)
                    continue;
                block = block == Loose || block == RowBlocks[row] ? RowBlocks[row] : Linking;
                Sizes[RowBlocks[row]]++;
            }

            VariableBlocks[j] = block;
        }

        (LinkingRows, LinkingColumns) = (RowBlocks.AsSpan().Count(Linking), VariableBlocks.AsSpan().Count(Linking));
    }

    public SparseProgram Program { get; }

    public int Blocks { get; private set; }

    /// <summary>Each row's block, or <see cref="Linking"/>.</summary>
    public int[] RowBlocks { get; }

    /// <summary>Each variable's block, <see cref="Linking"/> or <see cref="Loose"/>.</summary>
    public int[] VariableBlocks { get; }

    /// <summary>The entries in each block's rows.</summary>
    public int[] Sizes { get; }

    public int LinkingRows { get; }

    public int LinkingColumns { get; }

    /// <summary>Whether each block is one row with positive entries.</summary>
    public bool AreSimplices { get; init; }

    public override string ToString()
    {
        if (Blocks == 0)
            return "none, so every row goes to the master";
        if (Blocks == 1 && LinkingRows == 0)
            return "one block, with a sparse factor of its whole KKT system";
        string columns = LinkingColumns > 0 ? $" and {Count(LinkingColumns, "linking column")}" : "";
        string blocks = AreSimplices ? Invariant($"{Blocks:N0} simplices") : Count(Blocks, "block");
        return $"{blocks} under {Count(LinkingRows, "linking row")}{columns}";
    }

    public static string Count(int count, string noun) => Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>An empty row has no variable to make a block with.</summary>
    private static int[] WithEmptyRowsLinking(SparseProgram program, int[] rowLabels)
    {
        int[] labels = Places.Of([], rowLabels.Length);
        foreach (int row in program.Columns.Indices.AsSpan(0, program.Columns.Entries))
            labels[row] = rowLabels[row];
        return labels;
    }

    /// <summary>The sets are of the labels, and then of the variables.</summary>
    private static DisjointSets JoinByHessian(SparseProgram program, int[] rowLabels, int labels)
    {
        DisjointSets sets = new(labels + program.Variables);
        for (int j = 0; j < program.Variables && program.Hessian.Entries > 0; j++)
        {
            if (!program.IsJoined(j))
                continue;
            foreach (int other in program.Hessian.IndicesOf(j))
                sets.Join(labels + j, labels + other);
            foreach (int row in program.Columns.IndicesOf(j))
            {
                if (rowLabels[row] >= 0)
                    sets.Join(labels + j, rowLabels[row]);
            }
        }

        return sets;
    }

    private int Number(ref int number) => number < 0 ? number = Blocks++ : number;
}
