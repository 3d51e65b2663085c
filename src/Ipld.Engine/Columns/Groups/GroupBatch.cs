namespace Ipld.Columns.Groups;

/// <summary>The state of some consecutive groups, few enough to stay in cache while a pass visits them.</summary>
internal sealed class GroupBatch(int firstGroup, int capacity, Utility utility, BufferPool pool)
{
    private readonly Buffer<Group> _groups = pool.Take<Group>(capacity);
    private Buffer<Column> _columns;

    public int FirstGroup => firstGroup;

    /// <summary>The most groups that it can have. Only the last batch has fewer.</summary>
    public int Capacity => capacity;

    public Utility Utility => utility;

    public Buffer<Group> Groups { get; private set; }

    public Buffer<Column> Columns => _columns.First(Groups.IsEmpty ? 0 : Groups[Groups.Length - 1].End);

    public ColumnTree Tree { get; } = new(pool);

    public ActiveColumns Active { get; } = new(pool);

    /// <summary>The revision of the problem whose groups it has.</summary>
    public long Revision { get; set; }

    /// <summary>Whether it has changed since it was filled, so that the order of its sums depends on when that was.</summary>
    public bool IsEdited { get; private set; }

    /// <summary>Whether its columns have been moved along the step that <see cref="Active"/> holds.</summary>
    public bool HasMoved { get; set; }

    /// <summary>Drops all groups and columns.</summary>
    public void Clear()
    {
        Groups = default;
        Tree.Clear();
    }

    /// <summary>
    /// Returns a buffer of <paramref name="count"/> groups that begins with the batch's present ones. The batch then has no groups until
    /// <see cref="Close"/>.
    /// </summary>
    public Buffer<Group> Reopen(int count)
    {
        (Groups, IsEdited) = (default, true);
        return _groups.First(count);
    }

    public void Close(int count, bool isEdited, long revision) => (Groups, IsEdited, Revision) = (_groups.First(count), isEdited, revision);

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
