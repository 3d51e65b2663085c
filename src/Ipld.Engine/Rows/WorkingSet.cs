using Ipld.Modeling;

namespace Ipld.Rows;

/// <summary>
/// The rows that the master sees: those that are priced, past a limit or near one. Each keeps its slot from iteration
/// to iteration, so that the Hessian's pattern and its analysis last as long as no row joins.
/// </summary>
internal sealed class WorkingSet(RowTerms terms, BufferPool pool)
{
    private const double Margin = 0.02;
    private const double Shrink = 0.6;

    // With this few rows, leaving some out saves nothing and risks a wasted step.
    private const int AlwaysAll = 64;

    private readonly Buffer<int> _rows = pool.Take<int>(terms.Count);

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
        (Size, Generation) = (0, Generation + 1);
        foreach (JointTerm term in terms.Joint)
        {
            for (int i = 0; i < term.Count; i++)
                Admit(term.FirstRow + i);
        }
    }

    /// <summary>Admits the rows that matter at the loads now, or after the slaves' step. Starts afresh if few of those it has still do.</summary>
    [MethodImpl(Jit.Hot)]
    public void Update(Buffer<double> prices, Buffer<double> loads, Buffer<double> stepLoads)
    {
        int needed = terms.JointRows;
        for (int row = 0; row < terms.Count; row++)
            needed += Matters(row, prices[row], loads[row], loads[row] + stepLoads[row], 2 * Margin) ? 1 : 0;
        if (needed < Shrink * Size)
            Clear();

        for (int row = 0; row < terms.Count; row++)
        {
            if (Slots[row] < 0 && Matters(row, prices[row], loads[row], loads[row] + stepLoads[row], Margin))
                Admit(row);
        }
    }

    public void AdmitAll()
    {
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

    private void Admit(int row) => (Slots[row], _rows[Size], Size) = (Size, row, Size + 1);

    [MethodImpl(Jit.Inline)]
    private bool Matters(int row, double price, double load, double predicted, double margin)
    {
        ref readonly RowPiece piece = ref terms.Pieces[row];
        double low = double.MinNative(load, predicted), high = double.MaxNative(load, predicted);
        double room = margin * double.MaxNative(high, -low);
        return price != 0 || high + room > piece.Upper || low - room < piece.Lower || terms.Count <= AlwaysAll;
    }
}
