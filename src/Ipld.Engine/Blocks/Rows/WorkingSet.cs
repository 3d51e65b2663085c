using Ipld.Modeling;

namespace Ipld.Blocks.Rows;

/// <summary>
/// The rows that the master sees: equations, and those that are priced, past a limit or near one. Each keeps its slot from
/// iteration to iteration, so that the Hessian's pattern and its analysis last as long as no row joins.
/// </summary>
internal sealed class WorkingSet(RowTerms terms, BufferPool pool)
{
    // A row joins the working set when its distance from a limit is below JoinMargin·|load|. The next step may well make such a row bind.
    private const double JoinMargin = 0.02;

    // It counts as needed up to twice as far, so that rows near the margin do not keep leaving and joining.
    private const double StayMargin = 2 * JoinMargin;

    // Dropping rows costs a new pattern and analysis, so it waits until less than this fraction of the set is needed.
    private const double RebuildFraction = 0.6;

    // With this few rows, leaving some out saves nothing and risks a wasted step.
    private const int AlwaysAll = 64;

    // With this fraction of the rows, the others add a third to H at most, which is about what a new pattern and analysis cost.
    private const double NearlyAll = 0.85;

    private readonly Buffer<int> _rows = pool.Take<int>(terms.Count);
    private bool _isInOrder;

    public int Size { get; private set; }

    /// <summary>Counts the times that slots were given up, which makes everything stored by slot meaningless.</summary>
    public int Generation { get; private set; }

    /// <summary>The row in each slot.</summary>
    public Buffer<int> Rows => _rows.First(Size);

    /// <summary>The slot of each row, or -1.</summary>
    public Buffer<int> Slots { get; } = pool.Take<int>(terms.Count);

    public void Clear()
    {
        Slots.Span.Fill(-1);
        Size = 0;
        _isInOrder = true;
        Generation++;
        foreach (JointTerm term in terms.Joint)
        {
            for (int i = 0; i < term.Count; i++)
                Admit(term.FirstRow + i);
        }
    }

    /// <summary>Admits the rows that matter at the present loads or after the slaves' step. Rebuilds the set if it is too large.</summary>
    [MethodImpl(Jit.Hot)]
    public void Update(Buffer<double> prices, Buffer<double> loads, Buffer<double> stepLoads)
    {
        int needed = terms.JointRows;
        for (int row = 0; row < terms.Count; row++)
            needed += Matters(row, prices[row], loads[row], loads[row] + stepLoads[row], StayMargin) ? 1 : 0;
        if (needed < RebuildFraction * Size)
            Clear();

        for (int row = 0; row < terms.Count; row++)
        {
            if (Slots[row] < 0 && Matters(row, prices[row], loads[row], loads[row] + stepLoads[row], JoinMargin))
                Admit(row);
        }
    }

    /// <summary>Whether it has every row that is priced, or past a limit now or after the slaves' step.</summary>
    [MethodImpl(Jit.Hot)]
    public bool Covers(Buffer<double> prices, Buffer<double> loads, Buffer<double> stepLoads)
    {
        for (int row = 0; row < terms.Count; row++)
        {
            if (Slots[row] < 0 && Matters(row, prices[row], loads[row], loads[row] + stepLoads[row], margin: 0))
                return false;
        }

        return true;
    }

    /// <summary>If it has most rows, admits the rest. They add little to H, and each that joined later would cost a new pattern.</summary>
    public void AdmitLastFew()
    {
        if (Size > NearlyAll * terms.Count)
            AdmitAll(inOrder: false);
    }

    /// <param name="inOrder">Whether each row must have the slot of its own number.</param>
    public void AdmitAll(bool inOrder)
    {
        if (inOrder && !_isInOrder)
            Clear();
        for (int row = 0; Size < terms.Count; row++)
        {
            if (Slots[row] < 0)
                Admit(row);
        }
    }

    /// <summary>Copies a vector's working rows into slot order.</summary>
    public void Gather<T>(Buffer<T> byRow, Buffer<T> bySlot)
        where T : unmanaged
    {
        if (_isInOrder)
        {
            byRow.First(Size).CopyTo(bySlot);
            return;
        }

        for (int slot = 0; slot < Size; slot++)
            bySlot[slot] = byRow[_rows[slot]];
    }

    /// <summary>The reverse of <see cref="Gather"/>, with zeros on the other rows.</summary>
    public void Scatter(Buffer<double> bySlot, Buffer<double> byRow)
    {
        byRow.Clear();
        for (int slot = 0; slot < Size; slot++)
            byRow[_rows[slot]] = bySlot[slot];
    }

    private void Admit(int row)
    {
        _isInOrder &= row == Size;
        Slots[row] = Size;
        _rows[Size] = row;
        Size++;
    }

    [MethodImpl(Jit.Inline)]
    private bool Matters(int row, double price, double load, double predicted, double margin)
    {
        if (price != 0 || terms.Count <= AlwaysAll)
            return true;

        // An equation always binds. If one that holds were left out, a chain of them would join at one link an iteration.
        ref readonly RowPiece piece = ref terms.Pieces[row];
        if (piece.Lower == piece.Upper)
            return true;

        double low = double.MinNative(load, predicted);
        double high = double.MaxNative(load, predicted);
        double room = margin * double.MaxNative(high, -low);
        return high + room > piece.Upper || low - room < piece.Lower;
    }
}
