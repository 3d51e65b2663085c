using Ipld.Columns.Groups;
using Ipld.Execution;

namespace Ipld.Columns.Passes;

/// <summary>Takes up the groups' present limits. No later pass of a solve reads the problem.</summary>
internal readonly struct LimitsPass(ColumnProblem problem, Buffer<double> capacities, bool resumes, int bestSlot) : IColumnPass<Done>
{
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result)
    {
        if (worker.Generator is not null && resumes)
            KeepThoseInUse(batch, worker.Scratch);
        TakeUpLimits(batch, worker.Scratch);
    }

    /// <summary>
    /// Keeps only the generated columns that the last answer uses. The last iterate has a rate on every column that ties for cheapest, and
    /// those would pile up from solve to solve.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void KeepThoseInUse(GroupBatch batch, ColumnScratch scratch)
    {
        foreach (ref Group group in batch.Groups.Span)
        {
            Span<Column> columns = batch.ColumnsOf(group);
            double largest = group.Total > 0 ? Simplex.Largest(columns[1..]).X : 0;
            foreach (ref Column column in columns[1..])
            {
                column.X = column.Saved[bestSlot] > 0 || column.X == largest ? column.X + column.Saved[bestSlot] : 0;
                (column.Saved, column.Age) = (default, byte.MaxValue);
            }

            if (group.Width > 0)
                Simplex.SetTotal(ref group, columns, group.Total);
        }

        ColumnGenerator.DropInactive(batch, scratch);
    }

    /// <summary>Scales each group's rates by (new Most)/(old Most), unless it has a curved utility and its total is below Most.</summary>
    [MethodImpl(Jit.Hot)]
    private void TakeUpLimits(GroupBatch batch, ColumnScratch scratch)
    {
        Buffer<double> reaches = scratch.ByNode(batch.Tree.Count);
        batch.Tree.Least(capacities, overEntries: true, reaches);
        for (int g = 0; g < batch.Groups.Length; g++)
        {
            ref Group group = ref batch.Groups[g];
            Span<Column> columns = batch.ColumnsOf(group);
            double before = group.Most;
            (group.Least, group.Most, group.Weight) = problem.TermsOf(batch.FirstGroup + g);
            bool follows = before > 0 && !(batch.Utility.IsCurved(group) && columns[0].X > 0);
            double growth = follows ? group.Most / before : 1;
            group.Total *= growth;
            foreach (ref Column column in columns)
            {
                column.X *= growth;
                column.Reach = Column.ReachOf(reaches[column.Leaf], group);
            }
        }
    }
}

/// <summary>Gives the problem's own columns the caller's rates, and forgets the generated ones.</summary>
internal readonly struct GuessPass(ColumnSolution layout, Buffer<double> rates) : IColumnPass<Done>
{
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result)
    {
        if (worker.Generator is not null)
            ColumnGenerator.DropGenerated(batch, worker.Scratch);

        int next = layout.FirstRate(batch.FirstGroup);
        foreach (ref Group group in batch.Groups.Span)
        {
            Span<Column> columns = batch.ColumnsOf(group);
            foreach (ref Column column in columns[1..])
                column.X = Math.Clamp(rates[next++], 0, group.Most);
            Simplex.SetTotal(ref group, columns, Math.Min(Simplex.Sum(columns[1..]), group.Most));
            group.Width = Simplex.CountActive(columns);
        }
    }
}
