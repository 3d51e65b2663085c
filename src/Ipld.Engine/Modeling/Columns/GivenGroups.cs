using System.Runtime.InteropServices;

namespace Ipld.Modeling;

/// <summary>What the user states of a group.</summary>
internal readonly record struct GroupTerms(double Least, double Most, double Weight);

/// <summary>A group as the problem holds it.</summary>
/// <param name="Terms">Its limits and its weight.</param>
/// <param name="First">Where its columns start in the list.</param>
/// <param name="Count">How many it has.</param>
/// <param name="Born">The revision in which it took its number.</param>
/// <param name="Edited">The revision in which its columns last changed.</param>
internal record struct GivenGroup(GroupTerms Terms, int First, int Count, long Born, long Edited);

/// <summary>
/// The groups of a <see cref="ColumnProblem"/> and their columns. A group's columns lie together in a list that is never written over, so a
/// solution can go on reading them after an edit. An edited group is copied to the list's end.
/// </summary>
internal sealed class GivenGroups
{
    private readonly List<GivenGroup> _groups = [];

    public int Count => _groups.Count;

    /// <summary>How many columns the groups have.</summary>
    public int Columns { get; private set; }

    /// <summary>It is replaced by a new one when most of it belongs to no group.</summary>
    public ColumnList List { get; private set; } = new();

    /// <summary>It rises whenever a group or a column comes or goes.</summary>
    public long Revision { get; private set; }

    public ref GivenGroup this[int group] => ref CollectionsMarshal.AsSpan(_groups)[group];

    /// <summary>Puts a group with no columns in the place of another, or after the last.</summary>
    public void Set(int group, GroupTerms terms)
    {
        if (group == Count)
            _groups.Add(default);
        Columns -= this[group].Count;
        this[group] = new(terms, List.Count, Count: 0, Born: ++Revision, Edited: Revision);
        DropUnused();
    }

    public void AddColumn(int group, double cost, ReadOnlySpan<int> rows, ReadOnlySpan<double> entries)
    {
        ref GivenGroup own = ref this[group];
        if (own.First + own.Count < List.Count)
            own.First = List.Copy(List, own.First, own.Count);
        List.Add(cost, rows, entries);
        Resize(ref own, change: 1);
    }

    public void RemoveColumn(int group, int index)
    {
        ref GivenGroup own = ref this[group];
        int first = List.Copy(List, own.First, index);
        List.Copy(List, own.First + index + 1, own.Count - index - 1);
        own.First = first;
        Resize(ref own, change: -1);
    }

    private void Resize(ref GivenGroup group, int change)
    {
        (group.Count, group.Edited, Columns) = (group.Count + change, ++Revision, Columns + change);
        DropUnused();
    }

    /// <summary>It waits until the edits since the last time have cost as much as it does.</summary>
    private void DropUnused()
    {
        if (List.Count - Columns <= (long)Columns + Count)
            return;
        ColumnList kept = new();
        foreach (GivenGroup group in _groups)
            kept.Copy(List, group.First, group.Count);
        for (int group = 0, first = 0; group < Count; first += this[group++].Count)
            this[group].First = first;
        List = kept;
    }
}
