using Ipld.Models.Graphs;

namespace Ipld.Models.Programs;

/// <summary>Sorts variables into blocks by a Hessian.</summary>
internal static class Partition
{
    /// <summary>Each connected component is a block, and the variables that are joined to no other share one more.</summary>
    public static int[][] ByHessian(SparseProgram program, int[] variables)
    {
        if (program.Hessian.Entries == 0)
            return variables is [] ? [] : [variables];

        DisjointSets sets = new(program.Variables);
        bool[] isJoined = new bool[program.Variables];
        foreach (int variable in variables)
        {
            foreach (int other in program.Hessian.IndicesOf(variable))
            {
                sets.Join(variable, other);
                isJoined[variable] |= other != variable;
                isJoined[other] |= other != variable;
            }
        }

        // Blocks of one size stand together, so that the engine can batch them.
        IEnumerable<int[]> blocks = variables.GroupBy(j => isJoined[j] ? sets.LeaderOf(j) : -1).Select(block => block.ToArray());
        return [.. blocks.OrderBy(block => block.Length)];
    }
}
