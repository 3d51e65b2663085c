namespace Ipld.Columns.Master;

/// <summary>
/// The rows that are in the preconditioner's factor: those with <c>H[r, r] &gt; tightness·Θ[r]</c>. Each has a slot in it.
/// </summary>
internal sealed class TightRows(int rows, BufferPool pool)
{
    private readonly Buffer<int> _rowOfSlot = pool.Take<int>(rows);
    private readonly Buffer<double> _packed = pool.Take<double>(rows), _rowDiagonal = pool.Take<double>(rows);
    private Buffer<double> _ofGroups, _ofRows;

    public int Count { get; private set; }

    /// <summary>The slot of each tight row, and −1 for the others.</summary>
    public Buffer<int> Slots { get; } = pool.Take<int>(rows);

    /// <summary>By row: one over the diagonal of H + Θ, as it was when the rows were chosen.</summary>
    public Buffer<double> InverseDiagonal { get; } = pool.Take<double>(rows);

    /// <summary>By slot: Θ, as it was then.</summary>
    public Buffer<double> RowDiagonal => _rowDiagonal.First(Count);

    /// <summary>Room for one vector by slot.</summary>
    public Buffer<double> Packed => _packed.First(Count);

    /// <summary>Takes an iteration's diagonals. The rows that were last chosen stay until others are.</summary>
    /// <param name="ofGroups">An upper bound on the diagonal of H.</param>
    /// <param name="ofRows">Θ.</param>
    public void TakeDiagonals(Buffer<double> ofGroups, Buffer<double> ofRows) => (_ofGroups, _ofRows) = (ofGroups, ofRows);

    /// <summary>How many rows this tightness would choose.</summary>
    [MethodImpl(Jit.Hot)]
    public int CountAt(double tightness)
    {
        (Buffer<double> ofGroups, Buffer<double> ofRows, int count) = (_ofGroups, _ofRows, 0);
        for (int r = 0; r < ofGroups.Length; r++)
            count += ofGroups[r] > tightness * ofRows[r] ? 1 : 0;
        return count;
    }

    [MethodImpl(Jit.Hot)]
    public void Choose(double tightness)
    {
        (Buffer<double> ofGroups, Buffer<double> ofRows, int count) = (_ofGroups, _ofRows, 0);
        for (int r = 0; r < ofGroups.Length; r++)
        {
            InverseDiagonal[r] = 1 / (ofGroups[r] + ofRows[r]);
            Slots[r] = ofGroups[r] > tightness * ofRows[r] ? count : -1;
            if (Slots[r] >= 0)
                (_rowOfSlot[count], _rowDiagonal[count], count) = (r, ofRows[r], count + 1);
        }

        Count = count;
    }

    public void ChooseNone() => Choose(double.PositiveInfinity);

    /// <summary>Copies the tight rows' entries to <see cref="Packed"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Pack(Buffer<double> byRow)
    {
        for (int slot = 0; slot < Count; slot++)
            _packed[slot] = byRow[_rowOfSlot[slot]];
    }

    /// <summary>The reverse.</summary>
    [MethodImpl(Jit.Hot)]
    public void Unpack(Buffer<double> byRow)
    {
        for (int slot = 0; slot < Count; slot++)
            byRow[_rowOfSlot[slot]] = _packed[slot];
    }
}
