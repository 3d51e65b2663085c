using Ipld.Columns.Groups;
using Ipld.Core;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns.Setup;

/// <summary>The groups of a saved state, each with its key and the columns that it uses. docs/formats.md has the layout.</summary>
internal sealed class SavedGroups
{
    private readonly ColumnProblem _problem;
    private readonly List<SavedGroup> _groups = [];
    private readonly List<Column> _columns = [];
    private readonly ColumnList _entries = new();

    // For each of the problem's groups at that revision, its place among the saved ones or −1.
    private readonly int[] _places;
    private readonly long _revision;

    /// <summary>Reads the groups, and finds them in the problem, which is being read.</summary>
    public SavedGroups(StateReader state, ColumnProblem problem)
    {
        (_problem, _revision) = (problem, problem.Given.Revision);
        while (!state.IsAtEnd)
            ReadGroup(state);
        _places = Match();
        if (_groups.Count > 0 && !Array.Exists(_places, place => place >= 0))
            throw StateReader.Mismatch("none of its groups is in this one");
    }

    /// <summary>Writes a batch's groups that are in use, and still in the problem, which is being read.</summary>
    public static void Write(StateWriter state, ColumnProblem problem, GroupBatch batch, int bestSlot, ColumnScratch scratch)
    {
        Span<int> rows = scratch.Marks(batch.Tree.Count);
        Span<double> entries = scratch.ByNode(batch.Tree.Count);
        for (int g = 0; g < batch.Groups.Length; g++)
        {
            ref Group group = ref batch.Groups[g];
            Span<Column> columns = batch.ColumnsOf(group);
            if (group.Width == 0 || problem.Given[batch.FirstGroup + g].Born > batch.Revision)
                continue;
            int used = 0;
            foreach (ref Column column in columns[1..])
                used += IsUsed(column, bestSlot) ? 1 : 0;
            state.Write(KeyOf(problem, batch.FirstGroup + g));
            state.Write(group.Most);
            state.Write(Math.Max(0, columns[0].X));
            state.Write(used);
            foreach (ref Column column in columns[1..])
            {
                if (!IsUsed(column, bestSlot))
                    continue;
                int start = batch.Tree.Read(column.Leaf, rows, entries);
                state.Write(column.X);
                state.Write(column.Saved[bestSlot]);
                state.Write(column.Cost);
                state.Write(column.IsGenerated ? 1 : 0);
                state.WriteList<int>(rows[start..]);
                state.WriteList<double>(entries[start..].ContainsAnyExcept(1) ? entries[start..] : []);
            }
        }
    }

    /// <summary>Fills a batch from the problem, which is being read. The groups that were saved get their rates.</summary>
    public void Fill(GroupBatch batch, ColumnScratch scratch)
    {
        ReadOnlySpan<int> places = _places.AsSpan(Math.Min(batch.FirstGroup, _places.Length));
        places = places[..Math.Min(places.Length, batch.Capacity)];
        int next = 0, most = 0;
        foreach (int place in places)
            most += place < 0 ? 0 : 1 + _groups[place].Count;

        batch.Clear();
        scratch.Index.Forget();
        (Buffer<Group> groups, Buffer<Column> columns) = (batch.Reopen(places.Length), scratch.Columns(most));
        for (int g = 0; g < places.Length; g++)
        {
            groups[g] = places[g] < 0 ? default : Restore(_groups[places[g]], batch.Tree, scratch.Index, columns.Span[next..]);
            (groups[g].First, groups[g].End) = (next, next += groups[g].End);
        }

        batch.Replace(columns);
        batch.Close(places.Length, isEdited: true, _revision);
        GroupLoader.Load(batch, _problem, editedSince: -1, scratch);
    }

    private static bool IsUsed(in Column column, int bestSlot) => column.X > 0 || column.Saved[bestSlot] > 0;

    private static long KeyOf(ColumnProblem problem, int group)
    {
        if (problem.GroupKey is { } keyOf)
            return keyOf(group);
        (GivenGroup own, ColumnList list, long key) = (problem.Given[group], problem.Given.List, 0);
        for (int column = own.First; column < own.First + own.Count; column++)
        {
            key = Fingerprint.Of<long>([list.RowsOf(column).Length], key);
            foreach (int row in list.RowsOf(column))
                key = Fingerprint.Of<long>([row], key);
        }

        return key;
    }

    private void ReadGroup(StateReader state)
    {
        (long key, double most, double slack, int count) = (state.ReadInt64(), state.ReadSize(), state.ReadSize(), state.ReadInt32());
        if (count < 0)
            throw StateReader.Damaged("a group's number of columns is negative");
        _groups.Add(new(key, most, Math.Min(slack, most), _columns.Count, count));

        // Only a key vouches that a generated column is one that the group may have.
        bool keepsGenerated = _problem is { GroupKey: not null, Pricer: not null };
        for (int index = 0; index < count; index++)
        {
            Column column = new() { X = Math.Min(state.ReadSize(), most) };
            column.Saved[0] = column.Saved[1] = Math.Min(state.ReadSize(), most);
            (column.Cost, column.IsGenerated) = (state.ReadSize(), state.ReadInt32() == 1 && keepsGenerated);
            ReadOnlySpan<int> rows = state.ReadList<int>();
            ReadOnlySpan<double> entries = state.ReadList<double>();
            try
            {
                ColumnProblem.CheckColumn(column.Cost, rows, entries, _problem.Rows);
            }
            catch (ArgumentException)
            {
                throw StateReader.Damaged("a column has a row or an entry that cannot be");
            }

            _columns.Add(column);
            _entries.Add(column.Cost, rows, entries);
        }
    }

    /// <summary>Groups with one key are matched in their order.</summary>
    private int[] Match()
    {
        Dictionary<long, int> first = new(_groups.Count);
        int[] next = new int[_groups.Count], places = new int[_problem.Groups];
        for (int place = _groups.Count - 1; place >= 0; place--)
            (next[place], first[_groups[place].Key]) = (first.GetValueOrDefault(_groups[place].Key, -1), place);
        for (int group = 0; group < places.Length; group++)
        {
            long key = KeyOf(_problem, group);
            if ((places[group] = first.GetValueOrDefault(key, -1)) >= 0)
                first[key] = next[places[group]];
        }

        return places;
    }

    /// <summary>Writes a group's slack and its saved columns, and returns the group as if those were a batch's first.</summary>
    private Group Restore(SavedGroup saved, ColumnTree tree, TreeIndex index, Span<Column> columns)
    {
        columns = columns[..(1 + saved.Count)];
        columns[0] = new() { X = saved.Slack, Reach = 1 };
        for (int j = 1, at = saved.First; j < columns.Length; j++, at++)
            columns[j] = _columns[at] with { Leaf = index.Insert(tree, _entries.RowsOf(at), _entries.EntriesOf(at)) };
        double total = Math.Min(Simplex.Sum(columns[1..]), saved.Most);
        return new() { End = columns.Length, Most = saved.Most, Total = total, Width = Simplex.CountActive(columns) };
    }

    private readonly record struct SavedGroup(long Key, double Most, double Slack, int First, int Count);
}
