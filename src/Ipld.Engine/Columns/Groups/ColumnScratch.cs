namespace Ipld.Columns.Groups;

/// <summary>One worker's temporaries. They hold nothing from one batch to the next, and grow with the batches.</summary>
internal sealed class ColumnScratch(BufferPool pool)
{
    private Buffer<double> _byNode, _byPosition, _byGroup;
    private Buffer<int> _marks, _counts;
    private Buffer<TreeNode> _nodes;
    private Buffer<Column> _columns;

    public TreeIndex Index { get; } = new(pool);

    public Buffer<double> ByNode(int count) => Sized(ref _byNode, count);

    public Buffer<double> ByPosition(int count) => Sized(ref _byPosition, count);

    public Buffer<double> ByGroup(int count) => Sized(ref _byGroup, count);

    public Buffer<Column> Columns(int count) => Sized(ref _columns, count);

    public Buffer<int> Marks(int count) => Sized(ref _marks, count);

    public Buffer<TreeNode> Nodes(int count) => Sized(ref _nodes, count);

    public Buffer<int> ClearedMarks(int count) => Cleared(Marks(count));

    public Buffer<int> ClearedCounts(int count) => Cleared(Sized(ref _counts, count));

    private static Buffer<int> Cleared(Buffer<int> buffer)
    {
        buffer.Clear();
        return buffer;
    }

    private Buffer<T> Sized<T>(ref Buffer<T> buffer, int count)
        where T : unmanaged
    {
        pool.Reserve(ref buffer, count);
        return buffer.First(count);
    }
}
