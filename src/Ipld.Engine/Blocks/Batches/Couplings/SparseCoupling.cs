using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Ipld.Blocks.Schur;
using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>Some consecutive columns of a sparse matrix whose first row is the problem's row <paramref name="firstRow"/>.</summary>
internal sealed class SparseCoupling(CompressedColumns matrix, int firstColumn, int count, int firstRow) : BatchCoupling
{
    public override int RowCount => Starts[count] - Starts[0];

    public int FirstRow => firstRow;

    /// <summary>Where each of its columns starts in <see cref="Rows"/> and <see cref="Values"/>, and then where the last ends.</summary>
    public Buffer<int> Starts => matrix.Starts.Slice(firstColumn, count + 1);

    public Buffer<int> Rows => matrix.Rows;

    public Operand Values => matrix.Values;

    public bool HasOnlyOnes => matrix.HasOnlyOnes;

    /// <summary>Writes out the columns of a batch's blocks, in the batch's order.</summary>
    public static SparseCoupling Gather(BatchLayout layout)
    {
        List<int> starts = [0];
        List<int> rows = [];
        List<double> values = [];
        foreach ((Block block, int column) in layout.Positions())
        {
            block.Coupling.AppendColumn(column, rows, values);
            starts.Add(rows.Count);
        }

        CompressedColumns columns = CompressedColumns.Tidy(
            CollectionsMarshal.AsSpan(starts), CollectionsMarshal.AsSpan(rows), CollectionsMarshal.AsSpan(values));
        return new(columns, 0, layout.Length, 0);
    }

    /// <summary>The rows of the entries of some columns, counted from <see cref="FirstRow"/>.</summary>
    public ReadOnlySpan<int> RowsOf(int first, int end) => Rows.Span[Starts[first]..Starts[end]];

    public IEnumerable<(int Row, int Column, double Value)> Entries()
    {
        for (int j = 0; j < count; j++)
        {
            for (int k = Starts[j]; k < Starts[j + 1]; k++)
                yield return (firstRow + matrix.Rows[k], j, matrix.Values[k]);
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void MultiplyTransposed(Buffer<double> prices, Buffer<double> result)
    {
        Buffer<int> starts = Starts;
        Buffer<int> rows = matrix.Rows;
        Operand values = matrix.Values;
        prices = FromFirstRow(prices);
        nint k = starts[0];
        for (nint j = 0; j < result.Length; j++)
        {
            double sum = 0;
            for (nint end = starts[j + 1]; k < end; k++)
                sum += values[k] * prices[rows[k]];
            result[j] = sum;
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void Multiply(
        Buffer<double> first, Buffer<double> second, Buffer<Vector128<double>> loads, Scratch scratch, Lookahead ahead = default)
    {
        Buffer<int> starts = Starts;
        Buffer<int> rows = matrix.Rows;
        Operand values = matrix.Values;
        loads = FromFirstRow(loads);
        nint k = starts[0];
        for (nint j = 0; j < first.Length; j++)
        {
            Vector128<double> pair = Vector128.Create(first[j], second[j]);
            for (nint end = starts[j + 1]; k < end; k++)
                loads[rows[k]] += pair * values[k];
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void Multiply(Buffer<double> vector, Buffer<double> loads, Scratch scratch)
    {
        Buffer<int> starts = Starts;
        Buffer<int> rows = matrix.Rows;
        Operand values = matrix.Values;
        loads = FromFirstRow(loads);
        nint k = starts[0];
        for (nint j = 0; j < vector.Length; j++)
        {
            double own = vector[j];
            for (nint end = starts[j + 1]; k < end; k++)
                loads[rows[k]] += own * values[k];
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void MultiplyInPlace(Buffer<double> vector, Buffer<Vector128<double>> loads, Lookahead ahead)
    {
        Buffer<int> starts = Starts;
        Buffer<int> rows = matrix.Rows;
        Operand values = matrix.Values;
        loads = FromFirstRow(loads);
        nint k = starts[0];
        for (nint j = 0; j < vector.Length; j++)
        {
            double own = vector[j];
            for (nint end = starts[j + 1]; k < end; k++)
                FirstOf(ref loads[rows[k]]) += own * values[k];
        }
    }

    [MethodImpl(Jit.Hot)]
    public override Buffer<WorkingEntry> ListColumn(int column, Buffer<int> slots, Buffer<WorkingEntry> room)
    {
        int found = 0;
        for (int k = Starts[column], end = Starts[column + 1]; k < end; k++)
        {
            room[found] = new(slots[firstRow + matrix.Rows[k]], matrix.Values[k]);
            found += ~room[found].Slot >>> 31;
        }

        return room.First(found);
    }

    public override bool TrySurvey(HessianSurvey survey)
    {
        survey.ProductCost += RowCount + count;
        for (int j = 0; j < count; j++)
            survey.AddClique(RowsOf(j, j + 1), firstRow);
        return true;
    }

    /// <summary>result = A·vector, in the order of the slots. Every row must have one.</summary>
    [MethodImpl(Jit.Hot)]
    public void MultiplyBySlot(Buffer<double> vector, Buffer<int> slots, Buffer<double> result)
    {
        Buffer<int> starts = Starts;
        Buffer<int> rows = matrix.Rows;
        Operand values = matrix.Values;
        result.Clear();
        for (int j = 0; j < count; j++)
        {
            if (vector[j] == 0)
                continue;
            for (int k = starts[j]; k < starts[j + 1]; k++)
                result[slots[firstRow + rows[k]]] += values[k] * vector[j];
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void MultiplyMagnitudesTransposed(Buffer<double> prices, Buffer<double> result)
    {
        Buffer<int> starts = Starts;
        Buffer<int> rows = matrix.Rows;
        Operand values = matrix.Values;
        result.Clear();
        for (int j = 0; j < count; j++)
        {
            for (int k = starts[j]; k < starts[j + 1]; k++)
                result[j] += Math.Abs(values[k] * prices[firstRow + rows[k]]);
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void MultiplyWithMagnitudes(
        Buffer<double> first, Buffer<double> second, Buffer<Vector128<double>> loads, Scratch scratch)
    {
        Buffer<int> starts = Starts;
        Buffer<int> rows = matrix.Rows;
        Operand values = matrix.Values;
        for (int j = 0; j < count; j++)
        {
            for (int k = starts[j]; k < starts[j + 1]; k++)
                loads[firstRow + rows[k]] += Vector128.Create(values[k] * first[j], Math.Abs(values[k]) * second[j]);
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void SumImpliedSizes(Buffer<double> rowSizes, Buffer<double> isKnown, Buffer<double> sums, Buffer<double> counts)
    {
        Buffer<int> starts = Starts;
        Buffer<int> rows = matrix.Rows;
        Operand values = matrix.Values;
        for (int j = 0; j < count; j++)
        {
            double sum = 0, known = 0;
            for (int k = starts[j]; k < starts[j + 1]; k++)
            {
                int row = firstRow + rows[k];
                sum += rowSizes[row] - (isKnown[row] * Floats.RoughLog2(values[k]));
                known += isKnown[row];
            }

            sums[j] = sum;
            counts[j] = known;
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void SumTermSizes(Buffer<double> sizes, Buffer<double> isKnown, Buffer<Vector128<double>> loads, Scratch scratch)
    {
        Buffer<int> starts = Starts;
        Buffer<int> rows = matrix.Rows;
        Operand values = matrix.Values;
        for (int j = 0; j < count; j++)
        {
            if (isKnown[j] == 0)
                continue;
            for (int k = starts[j]; k < starts[j + 1]; k++)
                loads[firstRow + rows[k]] += Vector128.Create(sizes[j] + Floats.RoughLog2(values[k]), 1);
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void AddHessian(
        Buffer<double> weights, Buffer<double> lowRankRow, Buffer<double> column, bool columnOnly, HessianShare share, Scratch scratch)
    {
        if (share.IsDiagonalOnly && column.IsEmpty)
        {
            AddDiagonal(weights, FromFirstRow(share.Diagonal));
            return;
        }

        Buffer<int> starts = Starts;
        Buffer<int> rows = matrix.Rows;
        Operand values = matrix.Values;
        Buffer<int> slots = FromFirstRow(share.Slots);
        Buffer<WorkingEntry> working = scratch.WorkingEntries;
        nint k = starts[0];
        for (nint j = 0; j < weights.Length; j++)
        {
            // List the entries in working rows without a branch: write every entry, and move on only if its slot is not negative.
            int found = 0;
            for (nint end = starts[j + 1]; k < end; k++)
            {
                int slot = slots[rows[k]];
                working[found] = new(slot, values[k]);
                found += ~slot >>> 31;
            }

            for (int a = 0; a < found; a++)
            {
                int slot = working[a].Slot;
                double weighted = working[a].Value * weights[j];
                if (!column.IsEmpty)
                    column[slot] += weighted * lowRankRow[j];
                if (!columnOnly)
                    share.AddDiagonal(slot, weighted * working[a].Value);
            }

            if (!columnOnly)
                share.AddPairs(working.First(found), weights[j]);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void AddDiagonal(Buffer<double> weights, Buffer<double> diagonal)
    {
        Buffer<int> starts = Starts;
        Buffer<int> rows = matrix.Rows;
        Operand values = matrix.Values;
        nint k = starts[0];
        for (nint j = 0; j < weights.Length; j++)
        {
            double weight = weights[j];
            for (nint end = starts[j + 1]; k < end; k++)
                diagonal[rows[k]] += weight * values[k] * values[k];
        }
    }

    private Buffer<T> FromFirstRow<T>(Buffer<T> byRow)
        where T : unmanaged => byRow.Slice(firstRow, byRow.Length - firstRow);
}
