using System.Runtime.InteropServices;

namespace Ipld.Models.MultiPath;

/// <summary>The candidate paths of some consecutive groups, as rows.</summary>
internal sealed class PathList
{
    private readonly List<int> _rows = [], _starts = [0], _firstPaths = [0];

    public int Groups => _firstPaths.Count - 1;

    public ReadOnlySpan<int> this[int path] => CollectionsMarshal.AsSpan(_rows)[_starts[path].._starts[path + 1]];

    public static double Sum(ReadOnlySpan<int> path, ReadOnlySpan<double> byRow)
    {
        double sum = 0;
        foreach (int row in path)
            sum += byRow[row];
        return sum;
    }

    /// <summary>The numbers of a group's first path, and of the one after its last.</summary>
    public (int First, int End) PathsOf(int group) => (_firstPaths[group], _firstPaths[group + 1]);

    public void Add(ReadOnlySpan<int> path)
    {
        _rows.AddRange(path);
        _starts.Add(_rows.Count);
    }

    public void AddAll(List<int[]> paths) => paths.ForEach(path => Add(path));

    public void Clear()
    {
        _rows.Clear();
        _starts.RemoveRange(1, _starts.Count - 1);
        _firstPaths.RemoveRange(1, Groups);
    }

    public void EndGroup() => _firstPaths.Add(_starts.Count - 1);
}
