namespace Ipld.Columns.Groups;

/// <summary>The state of some consecutive groups, few enough to stay in cache while a pass visits them.</summary>
internal sealed class GroupBatch(int firstGroup, int count, Utility utility, BufferPool pool)
{
    private Buffer<Column> _columns;

    public int FirstGroup => firstGroup;

    public Utility Utility => utility;

    public Buffer<Group> Groups { get; } = pool.Take<Group>(count);

    public Buffer<Column> Columns => _columns.First(Groups[count - 1].End);

    public ColumnTree Tree { get; } = new(pool);

    public ActiveColumns Active { get; } = new(pool);

    /// <summary>Takes in the problem's own columns.</summary>
    [MethodImpl(Jit.Hot)]
    public void Load(ColumnProblem problem, ColumnScratch scratch)
    {
        TreeIndex index = scratch.Index;
        int given = problem.ColumnsOf(firstGroup + count - 1).End.Value - problem.ColumnsOf(firstGroup).Start.Value;
        pool.Reserve(ref _columns, (long)count + given);
        for (int g = 0, next = 0; g < count; g++)
        {
            int first = next;
            _columns[next++] = new() { Reach = 1 };
            Range own = problem.ColumnsOf(firstGroup + g);
            for (int column = own.Start.Value; column < own.End.Value; column++)
            {
                int leaf = index.Insert(Tree, problem.RowsOf(column), problem.EntriesOf(column));
                _columns[next++] = new() { Cost = problem.HasCosts ? problem.CostOf(column) : 0, Leaf = leaf };
            }

            Groups[g] = new() { First = first, End = next };
        }

        index.Forget();
        SortTree(scratch);
    }

    /// <summary>Replaces the columns by those that the groups now point into.</summary>
    public void Replace(Buffer<Column> columns)
    {
        pool.Reserve(ref _columns, columns.Length);
        columns.CopyTo(_columns);
    }

    /// <summary>Drops the nodes that no column needs any more.</summary>
    [MethodImpl(Jit.Hot)]
    public void Prune(ColumnScratch scratch)
    {
        Buffer<int> marks = scratch.ClearedMarks(Tree.Count);
        foreach (ref Column column in Columns.Span)
            marks[column.Leaf] = 1;
        Tree.Extract(Tree, marks);
        Renumber(marks);
    }

    public void SortTree(ColumnScratch scratch)
    {
        Buffer<int> numbers = scratch.Marks(Tree.Count);
        Tree.SortByDepth(numbers, scratch);
        Renumber(numbers);
    }

    /// <summary>Sets the price of every column. That of a slack is left as 0.</summary>
    [MethodImpl(Jit.Hot)]
    public void Price(Buffer<double> prices, double costWeight, ColumnScratch scratch)
    {
        Buffer<double> byNode = scratch.ByNode(Tree.Count);
        Tree.Sum(prices, byNode);
        foreach (ref Column column in Columns.Span)
            column.Price = (costWeight * column.Cost) + byNode[column.Leaf];
    }

    /// <summary>The least price among a group's known columns.</summary>
    [MethodImpl(Jit.Inline)]
    public double LeastPrice(in Group group)
    {
        double least = double.PositiveInfinity;
        for (int j = group.First + 1; j < group.End; j++)
            least = double.MinNative(least, _columns[j].Price);
        return least;
    }

    /// <summary>A group's columns, its slack first.</summary>
    [MethodImpl(Jit.Inline)]
    public Span<Column> ColumnsOf(in Group group) => _columns.Slice(group.First, group.End - group.First).Span;

    /// <summary>Adds the loads of the rates in one of the <see cref="Column.Saved"/> slots.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddLoads(int slot, Buffer<double> loads, ColumnScratch scratch)
    {
        Buffer<double> byNode = scratch.ByNode(Tree.Count);
        byNode.Clear();
        foreach (ref Column column in Columns.Span)
            byNode[column.Leaf] += column.Saved[slot];
        Tree.AddLoads(byNode, loads);
    }

    [MethodImpl(Jit.Hot)]
    private void Renumber(Buffer<int> numbers)
    {
        foreach (ref Column column in Columns.Span)
            column.Leaf = numbers[column.Leaf];
    }
}
