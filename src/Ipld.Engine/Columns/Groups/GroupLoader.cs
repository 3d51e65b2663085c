using Ipld.Modeling;

namespace Ipld.Columns.Groups;

/// <summary>Gives a batch the problem's present groups and columns. Those that it had already keep their rates.</summary>
internal static class GroupLoader
{
    /// <param name="batch">The batch. If it is empty, all of its groups are new.</param>
    /// <param name="problem">The problem, which is being read.</param>
    /// <param name="editedSince">Groups that have not been edited after this revision are left as they are.</param>
    /// <param name="scratch">The worker's temporaries.</param>
    [MethodImpl(Jit.Hot)]
    public static void Load(GroupBatch batch, ColumnProblem problem, long editedSince, ColumnScratch scratch)
    {
        GivenGroups given = problem.Given;
        int known = batch.Groups.Length, count = Math.Min(batch.Capacity, given.Count - batch.FirstGroup), more = 0;
        for (int g = 0; g < count; g++)
            more += g >= known || given[batch.FirstGroup + g].Edited > editedSince ? 1 + given[batch.FirstGroup + g].Count : 0;
        if (more == 0)
        {
            batch.Revision = given.Revision;
            return;
        }

        // The batch counts as empty until it is whole again, in case memory runs out.
        Buffer<Column> old = batch.Columns, merged = scratch.Columns(old.Length + more);
        Buffer<Group> groups = batch.Reopen(count);
        scratch.Index.Forget();
        int next = 0;
        for (int g = 0; g < count; g++)
        {
            ref Group group = ref groups[g];
            ref GivenGroup own = ref given[batch.FirstGroup + g];
            if (g >= known || own.Born > batch.Revision)
                group = default;
            Span<Column> had = old.Span[group.First..group.End];
            group.First = next;
            if (had.IsEmpty || own.Edited > editedSince)
                next += Rebuild(ref group, had, problem, own, batch.Tree, scratch.Index, merged.Span[next..]);
            else
                next += Copy(had, merged.Span[next..]);
            group.End = next;
        }

        scratch.Index.Forget();
        batch.Replace(merged.First(next));
        batch.Close(count, isEdited: known > 0, given.Revision);
        if (known > 0)
            batch.Prune(scratch);
        if (batch.Tree.NeedsSorting)
            batch.SortTree(scratch);
    }

    [MethodImpl(Jit.Inline)]
    private static int Copy(Span<Column> from, Span<Column> to)
    {
        from.CopyTo(to);
        return from.Length;
    }

    /// <summary>Writes a group's slack, its given columns, and the generated ones that it had. Returns how many that is.</summary>
    [MethodImpl(Jit.Hot)]
    private static int Rebuild(
        ref Group group, Span<Column> had, ColumnProblem problem, in GivenGroup own, ColumnTree tree, TreeIndex index, Span<Column> columns)
    {
        ColumnList list = problem.Given.List;
        columns[0] = had.IsEmpty ? new() { Reach = 1 } : had[0];
        Span<Column> unmatched = had.IsEmpty ? had : had[1..];
        int count = 1;
        for (int at = own.First; at < own.First + own.Count; at++)
        {
            int leaf = index.Insert(tree, list.RowsOf(at), list.EntriesOf(at));
            columns[count++] = Take(ref unmatched, new() { Cost = problem.HasCosts ? list.CostOf(at) : 0, Leaf = leaf });
        }

        foreach (ref Column column in unmatched)
        {
            if (column.IsGenerated)
                columns[count++] = column;
        }

        // A group that has lost all of its rate starts anew.
        if (group.Total > 0 && Simplex.CountActive(columns[1..count]) == 0)
            (group.Total, group.Width, columns[0].X) = (0, 0, 0);
        return count;
    }

    /// <summary>Takes a given column out of those that the group had, if it is among them.</summary>
    [MethodImpl(Jit.Inline)]
    private static Column Take(ref Span<Column> unmatched, Column wanted)
    {
        foreach (ref Column column in unmatched)
        {
            if (column.Leaf != wanted.Leaf || column.Cost != wanted.Cost)
                continue;
            (wanted, column) = (column with { IsGenerated = false }, unmatched[0]);
            unmatched = unmatched[1..];
            break;
        }

        return wanted;
    }
}
