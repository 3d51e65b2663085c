namespace Ipld.Models.Graphs;

/// <summary>Union-find, by size and with path halving.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] _leaders = [.. Enumerable.Range(0, count)];
    private readonly int[] _sizes = [.. Enumerable.Repeat(1, count)];

    public int LeaderOf(int member)
    {
        while (_leaders[member] != member)
        {
            _leaders[member] = _leaders[_leaders[member]];
            member = _leaders[member];
        }

        return member;
    }

    /// <summary>Returns the size of the set that they are then in.</summary>
    public int Join(int one, int other)
    {
        (one, other) = (LeaderOf(one), LeaderOf(other));
        if (one == other)
            return _sizes[one];
        (int smaller, int larger) = _sizes[one] < _sizes[other] ? (one, other) : (other, one);
        _leaders[smaller] = larger;
        return _sizes[larger] += _sizes[smaller];
    }

    /// <inheritdoc cref="Join"/>
    public int JoinAll(ReadOnlySpan<int> members)
    {
        int size = 0;
        foreach (int member in members)
            size = Join(members[0], member);
        return size;
    }
}
