namespace Ipld.Models.Programs;

/// <summary>
/// Variables sorted into blocks by a Hessian. Each connected component is a block, and the variables that are joined to no
/// other share one more.
/// </summary>
internal sealed class Partition
{
    private readonly (int Block, int Place)[] _homes;

    public Partition(int variables, IEnumerable<(int Row, int Column, double Value)> hessian)
    {
        // Union-find, with path halving.
        int[] leaders = [.. Enumerable.Range(0, variables)];
        int Leader(int j)
        {
            while (leaders[j] != j)
            {
                leaders[j] = leaders[leaders[j]];
                j = leaders[j];
            }

            return j;
        }

        bool[] isJoined = new bool[variables];
        foreach ((int row, int column, _) in hessian.Where(entry => entry.Row != entry.Column && entry.Value != 0))
        {
            leaders[Leader(row)] = Leader(column);
            isJoined[row] = true;
            isJoined[column] = true;
        }

        // Blocks of one size stand together, so that the engine can batch them.
        IEnumerable<IGrouping<int, int>> components = Enumerable.Range(0, variables).GroupBy(j => isJoined[j] ? Leader(j) : -1);
        Blocks = [.. components.Select(block => block.ToArray()).OrderBy(block => block.Length)];
        _homes = new (int, int)[variables];
        foreach ((int block, int[] members) in Blocks.Index())
        {
            foreach ((int place, int variable) in members.Index())
                _homes[variable] = (block, place);
        }
    }

    public int[][] Blocks { get; }

    public int BlockOf(int variable) => _homes[variable].Block;

    public int PlaceOf(int variable) => _homes[variable].Place;
}
