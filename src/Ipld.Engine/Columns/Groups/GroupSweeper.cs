namespace Ipld.Columns.Groups;

/// <summary>A row's price while the groups are swept. It follows the load, and is <c>max(Floor, Price)</c>.</summary>
internal struct ElasticRow
{
    public double Price, Floor;

    /// <summary>By how much <see cref="Price"/> rises for each unit of load.</summary>
    public double Stiffness;

    /// <summary>The entry that the present group's cheapest column has in the row.</summary>
    public double OfCheapest;
}

/// <summary>
/// One worker's Gauss-Seidel sweeps. Each group in turn moves rate between its cheapest column and each other one, and then finds its
/// total, by Newton steps in one variable. The rows' prices follow at once, so the next group sees what this one did.
/// </summary>
internal sealed class GroupSweeper(int rowCount, BufferPool pool)
{
    // The entries of the group's cheapest column, and of one other.
    private Buffer<(int Row, double Entry)> _cheapest, _other;

    /// <summary>Its own copy of the rows.</summary>
    public Buffer<ElasticRow> Rows { get; } = pool.TakeRarelyUsed<ElasticRow>(rowCount);

    /// <summary>Sweeps a batch whose columns have been priced.</summary>
    [MethodImpl(Jit.Hot)]
    public void Sweep(GroupBatch batch)
    {
        pool.Reserve(ref _cheapest, batch.Tree.Count);
        pool.Reserve(ref _other, batch.Tree.Count);
        foreach (ref Group group in batch.Groups.Span)
        {
            if (group.Width > 0)
                Sweep(ref group, batch.ColumnsOf(group), batch.Tree, batch.Utility);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Sweep(ref Group group, Span<Column> withSlack, ColumnTree tree, Utility utility)
    {
        Span<Column> columns = withSlack[1..];
        int best = 0;
        for (int j = 1; j < columns.Length; j++)
            best = columns[j].Price < columns[best].Price ? j : best;
        ref Column cheapest = ref columns[best];
        Quote own = Read(tree, cheapest, _cheapest);
        foreach ((int row, double entry) in _cheapest.First(own.Length).Span)
            Rows[row].OfCheapest += entry;

        // What the cheapest column gains reaches its rows only at the end. Until then its effect is added to each price.
        double gain = 0, price = own.Price;
        foreach (ref Column column in columns)
        {
            if (column.X == 0 || Unsafe.AreSame(ref column, ref cheapest))
                continue;
            Quote other = Read(tree, column, _other);
            double excess = other.Price + (gain * other.SharedStiffness) - price, sum = other.Stiffness + own.Stiffness;
            double curvature = double.MaxNative(sum - (2 * other.SharedStiffness), (Floats.Rounding * sum) + Floats.Tiny);
            double moved = double.MinNative(double.MaxNative(excess / curvature, -(cheapest.X + gain)), column.X);
            Load(_other.First(other.Length), -moved);
            (column.X, gain, price) = (column.X - moved, gain + moved, price + (moved * (own.Stiffness - other.SharedStiffness)));
        }

        if (group.IsFlexible)
        {
            double total = double.MaxNative(utility.BestTotal(group, price, own.Stiffness), group.Total - (cheapest.X + gain));
            (gain, group.Total, withSlack[0].X) = (gain + (total - group.Total), total, double.MaxNative(group.Most - total, 0));
        }

        cheapest.X = double.MaxNative(cheapest.X + gain, 0);
        Load(_cheapest.First(own.Length), gain);
        foreach ((int row, _) in _cheapest.First(own.Length).Span)
            Rows[row].OfCheapest = 0;
        foreach (ref Column column in columns)
            column.Age = column.X > 0 ? (byte)0 : byte.CreateSaturating(column.Age + 1);
        cheapest.Age = 0;
    }

    /// <summary>Lists a column's entries, and prices it.</summary>
    [MethodImpl(Jit.Inline)]
    private Quote Read(ColumnTree tree, in Column column, Buffer<(int Row, double Entry)> list)
    {
        (Buffer<ElasticRow> rows, Buffer<TreeNode> nodes, Operand entries) = (Rows, tree.Nodes, tree.Entries);
        (int length, double price, double stiffness, double shared) = (0, column.Cost, 0, 0);
        for (int node = column.Leaf; node > 0; node = nodes[node].Parent)
        {
            (int r, double entry) = list[length++] = (nodes[node].Row, entries[node]);
            ref ElasticRow row = ref rows[r];
            price += entry * double.MaxNative(row.Price, row.Floor);
            stiffness += entry * row.Stiffness * entry;
            shared += entry * row.Stiffness * row.OfCheapest;
        }

        return new(length, price, stiffness, shared);
    }

    [MethodImpl(Jit.Inline)]
    private void Load(Buffer<(int Row, double Entry)> column, double rate)
    {
        Buffer<ElasticRow> rows = Rows;
        foreach ((int row, double entry) in column.Span)
            rows[row].Price += rate * entry * rows[row].Stiffness;
    }

    /// <summary>A column at the present loads.</summary>
    /// <param name="Length">The number of its entries.</param>
    /// <param name="Price">What a unit of its rate costs.</param>
    /// <param name="Stiffness">By how much that rises for each unit of its own rate.</param>
    /// <param name="SharedStiffness">By how much it rises for each unit on the group's cheapest column.</param>
    private readonly record struct Quote(int Length, double Price, double Stiffness, double SharedStiffness);
}
