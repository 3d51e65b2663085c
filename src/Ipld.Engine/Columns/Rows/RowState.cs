namespace Ipld.Columns.Rows;

/// <summary>What every row has, whatever its φ.</summary>
internal class RowState(int count, BufferPool pool)
{
    public int Count => count;

    /// <summary>A row with a capacity of 0 is closed, and takes no part in the steps.</summary>
    public Buffer<double> Capacities { get; } = pool.TakeCleared<double>(count);

    public Buffer<double> Loads { get; } = pool.TakeCleared<double>(count);

    /// <summary>The prices y, with 0 for a closed row. Under a curve they are counted from <see cref="FirstSlopes"/>.</summary>
    public Buffer<double> Y { get; } = pool.TakeCleared<double>(count);

    /// <summary>The weight ω of each row's barriers.</summary>
    public Buffer<double> Weights { get; } = pool.TakeCleared<double>(count);

    /// <summary>What the first unit of each row's load costs. It is 0 unless φ is a curve.</summary>
    public Buffer<double> FirstSlopes { get; } = pool.TakeCleared<double>(count);

    /// <summary>The rows on which a curve is a straight line. Their y stays 0.</summary>
    protected Buffer<bool> AreStraight { get; } = pool.TakeCleared<bool>(count);

    /// <summary>Whether the steps move a row's price: it is neither closed nor straight.</summary>
    [MethodImpl(Jit.Inline)]
    public bool IsOpen(int row) => Capacities[row] > 0 && !AreStraight[row];

    /// <summary>The largest <c>load/capacity</c> among the open rows.</summary>
    [MethodImpl(Jit.Hot)]
    public double LargestUtilisation(Buffer<double> loads)
    {
        double largest = 0;
        for (int r = 0; r < count; r++)
            largest = Math.Max(largest, IsOpen(r) ? loads[r] / Capacities[r] : 0);
        return largest;
    }

    /// <summary>Σ y·capacity: what the capacities are worth at the prices.</summary>
    [MethodImpl(Jit.Hot)]
    public double Worth()
    {
        double worth = 0;
        for (int r = 0; r < count; r++)
            worth += Y[r] * Capacities[r];
        return worth;
    }
}
