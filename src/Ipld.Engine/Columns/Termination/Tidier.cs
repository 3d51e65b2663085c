using Ipld.Columns.Groups;
using Ipld.Columns.Passes;
using Ipld.Columns.Rows;
using Ipld.Execution;

namespace Ipld.Columns.Termination;

/// <summary>
/// Interior points spread a rate over every column that is as good as the best. This moves rates, one at a time, to shorter columns that
/// cost no more and have room, and clears away dust. It gives any room that is left to groups that want more, since one whose weight is
/// tiny hardly counts in the gap. No load passes its limit, and the objective stays within the tolerance.
/// </summary>
internal sealed class Tidier(
    ColumnProblem problem, ColumnRows rows, ColumnRunner runner, ColumnIncumbent best, Interrupt interrupt, double tolerance,
    BufferPool pool)
{
    // A rate below Dust·x̄ is dust: the barrier's trace on a column that the optimum does not use. A row with less than Dust·limit of room
    // is full. It is ten times the default tolerance.
    private const double Dust = 1e-6;

    // Another round follows if this one cut Σ load·length by more than max(LeastGain, tolerance) times that sum, or raised a total
    // by more than the tolerance times itself.
    private const double LeastGain = 1e-4;

    // Each round costs a call to the pricer, so tidying may cost at most about as much as the solve did.
    private const int MostRounds = 24;

    // While looking for shorter columns, the pricer sees a full row as longer by L·(1 + DearestRow·price/(the largest price)), where L is
    // the sum of all lengths. So it minimises the price first, then the number of full rows, and then the length.
    private const double DearestRow = 1e3;

    // A move leaves Rounding·limit of a row free, so that the row's sum fits in whatever order it is added up.
    private const double Rounding = 1e-13;

    private readonly Buffer<double> _lengths = LengthsOf(problem, pool);
    private readonly Buffer<double> _loads = pool.Take<double>(rows.Count), _room = pool.Take<double>(rows.Count);
    private readonly Buffer<double> _limits = pool.Take<double>(rows.Count);
    private readonly Buffer<double> _prices = pool.Take<double>(rows.Count), _difference = pool.TakeCleared<double>(rows.Count);
    private double _budget, _gain, _length;
    private bool _hasFilled;

    /// <summary>Tidies the best point, for as long as there is time.</summary>
    public void Tidy()
    {
        // Under a curve no row has room that is free.
        if (rows.Term.Curve is not null)
        {
            runner.Run<DustPass, Done>(new(best.Slot));
            return;
        }

        for (int round = 0; round < MostRounds && best.IsFeasible && !interrupt.Poll(); round++)
        {
            best.Revalue(_loads);
            for (int r = 0; r < rows.Count; r++)
            {
                _limits[r] = rows.Term.FreeLimit(r, _loads[r], best.Objective);
                _room[r] = ((1 - Rounding) * _limits[r]) - _loads[r];
            }

            if (problem.Pricer is not null)
                AskForShorterColumns();

            (_budget, _gain, _length) = (0.5 * (best.TargetGap - best.Gap) / problem.Ranks.Count, 0, Vectors.Dot(_loads, _lengths));
            _hasFilled = false;
            TakeTurns();
            if (!(problem.Ranks.Sum(_gain) > Math.Max(LeastGain, tolerance) * _length) && !problem.Ranks.Any(_hasFilled))
                break;
        }
    }

    private static Buffer<double> LengthsOf(ColumnProblem problem, BufferPool pool)
    {
        Buffer<double> lengths = pool.Take<double>(problem.Rows);
        for (int r = 0; r < lengths.Length; r++)
            lengths[r] = problem.Lengths?[r] ?? 1;
        return lengths;
    }

    [MethodImpl(Jit.Inline)]
    private bool IsFull(int row) => _room[row] < Dust * _limits[row];

    /// <summary>The ranks share the room, so each in turn works while the others wait.</summary>
    private void TakeTurns()
    {
        for (int rank = 0; rank < problem.Ranks.Count; rank++)
        {
            if (rank != problem.Ranks.Rank)
                _room.Clear();
            for (int index = 0; rank == problem.Ranks.Rank && index < runner.Batches.Count && !interrupt.IsDue; index++)
                Tidy(runner.Batches[index], runner.Workers[0].Scratch);
            problem.Ranks.Sum(_room);
        }
    }

    /// <summary>Full rows keep their prices, so the pricer finds the shortest of the columns that are as good as those in use.</summary>
    private void AskForShorterColumns()
    {
        double all = TensorPrimitives.Sum<double>(_lengths), dearest = Vectors.MaxAbs(best.Prices) + Floats.Tiny;
        for (int r = 0; r < rows.Count; r++)
        {
            double surcharge = IsFull(r) ? all * (1 + (DearestRow * best.Prices[r] / dearest)) : 0;
            _prices[r] = rows.Capacities[r] > 0 ? _lengths[r] + surcharge : double.PositiveInfinity;
        }

        runner.TryRun<ShorterColumnsPass, Done>(new(_prices));
    }

    [MethodImpl(Jit.Hot)]
    private void Tidy(GroupBatch batch, ColumnScratch scratch)
    {
        // From here on a column's price is its length.
        batch.Price(_lengths, costWeight: 0, scratch);
        Buffer<int> fullRows = SketchFullRows(batch.Tree, scratch);
        int slot = best.Slot;
        foreach (ref Group group in batch.Groups.Span)
        {
            Span<Column> columns = batch.ColumnsOf(group)[1..];
            double dust = Dust * batch.Utility.Scale(group);
            foreach (ref Column from in columns)
            {
                if (from.Saved[slot] > 0)
                    Shorten(batch.Tree, columns, ref from, dust, fullRows);
            }

            foreach (ref Column from in columns)
            {
                if (from.Saved[slot] > 0 && from.Saved[slot] < Dust * batch.Utility.MostRate(group, from))
                    Sweep(batch, group, ref from);
            }

            if (group.Width > 0 && group.IsFlexible && group.Weight > 0)
                Fill(batch, group, fullRows);
        }
    }

    /// <summary>
    /// For each node, a 32-bit Bloom filter of the full rows above it. If a column has a bit that another lacks, it has a full row that the
    /// other does not, so no rate can move to it.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private Buffer<int> SketchFullRows(ColumnTree tree, ColumnScratch scratch)
    {
        (Buffer<int> bits, Buffer<TreeNode> nodes) = (scratch.Marks(tree.Count), tree.Nodes);
        bits[0] = 0;
        for (int node = 1; node < bits.Length; node++)
        {
            int row = nodes[node].Row, isFull = IsFull(row) ? 1 : 0;
            bits[node] = bits[nodes[node].Parent] | (isFull << row);
        }

        return bits;
    }

    /// <summary>Moves a rate to the shorter columns, the shortest first. No move makes dust.</summary>
    [MethodImpl(Jit.Inline)]
    private void Shorten(ColumnTree tree, Span<Column> columns, ref Column from, double dust, Buffer<int> fullRows)
    {
        int slot = best.Slot;
        double shorter = (1 - Rounding) * from.Price;
        for (int to = Next(columns, -1); to >= 0 && columns[to].Price < shorter && from.Saved[slot] > 0; to = Next(columns, to))
        {
            if (columns[to].Cost > from.Cost || (fullRows[columns[to].Leaf] & ~fullRows[from.Leaf]) != 0)
                continue;
            double rate = from.Saved[slot], most = MostMove(tree, from.Leaf, columns[to].Leaf);
            if (most >= rate || most > 2 * dust)
                Move(tree, ref from, ref columns[to], most >= rate ? rate : Math.Min(most, rate - dust));
        }
    }

    /// <summary>Raises a group's total on its columns that have no full row, the shortest first, for as long as that gains.</summary>
    [MethodImpl(Jit.Inline)]
    private void Fill(GroupBatch batch, in Group group, Buffer<int> fullRows)
    {
        Span<Column> columns = batch.ColumnsOf(group)[1..];
        (int slot, double total, bool hasRoom) = (best.Slot, 0, false);
        foreach (ref Column column in columns)
            (total, hasRoom) = (total + column.Saved[slot], hasRoom || fullRows[column.Leaf] == 0);
        if (!hasRoom || total >= (1 - Dust) * group.Most)
            return;

        for (int to = Next(columns, -1); to >= 0; to = Next(columns, to))
        {
            ref Column column = ref columns[to];
            double wanted = batch.Utility.Demand(group, column.Cost) - total;
            double rate = fullRows[column.Leaf] == 0 ? Math.Min(wanted, MostMove(batch.Tree, from: 0, column.Leaf)) : 0;
            if (!(rate > Dust * batch.Utility.MostRate(group, column)))
                continue;
            batch.Tree.AddColumn(column.Leaf, -rate, _room);
            (column.Saved[slot], total) = (column.Saved[slot] + rate, total + rate);
            _hasFilled |= rate > tolerance * total;
        }
    }

    /// <summary>The column after this one in the order of length, or −1.</summary>
    [MethodImpl(Jit.Inline)]
    private static int Next(ReadOnlySpan<Column> columns, int last)
    {
        int next = -1;
        double after = last < 0 ? -1 : columns[last].Price, least = double.PositiveInfinity;
        for (int j = 0; j < columns.Length; j++)
        {
            double length = columns[j].Price;
            if (length < least && (length > after || (length == after && j > last)))
                (next, least) = (j, length);
        }

        return next;
    }

    /// <summary>Moves dust to a column that has more, or else drops it, if the gap can afford that.</summary>
    private void Sweep(GroupBatch batch, in Group group, ref Column dusty)
    {
        int slot = best.Slot;
        double rate = dusty.Saved[slot], total = 0;
        foreach (ref Column to in batch.ColumnsOf(group)[1..])
        {
            total += to.Saved[slot];
            double loss = Math.Max(0, to.Cost - dusty.Cost) * rate;
            if (to.Saved[slot] > rate && loss <= Math.Max(0, _budget) && MostMove(batch.Tree, dusty.Leaf, to.Leaf) >= rate)
            {
                _budget -= loss;
                Move(batch.Tree, ref dusty, ref to, rate);
                return;
            }
        }

        double worth = rate * batch.Utility.Slope(group, total - rate);
        if (!group.IsFlexible || total - rate < group.Least || !(worth <= _budget))
            return;
        _budget -= worth;
        batch.Tree.AddColumn(dusty.Leaf, rate, _room);
        dusty.Saved[slot] = 0;
    }

    /// <summary>The most rate that can move from one column to another.</summary>
    [MethodImpl(Jit.Hot)]
    private double MostMove(ColumnTree tree, int from, int to)
    {
        Buffer<TreeNode> nodes = tree.Nodes;
        tree.AddColumn(to, 1, _difference);
        tree.AddColumn(from, -1, _difference);
        double most = double.PositiveInfinity;
        for (int node = to; node > 0; node = nodes[node].Parent)
        {
            int row = nodes[node].Row;
            if (_difference[row] > 0)
                most = double.MinNative(most, rows.Capacities[row] > 0 ? _room[row] / _difference[row] : -1);
            _difference[row] = 0;
        }

        for (int node = from; node > 0; node = nodes[node].Parent)
            _difference[nodes[node].Row] = 0;
        return most;
    }

    private void Move(ColumnTree tree, ref Column from, ref Column to, double rate)
    {
        if (!(rate > 0))
            return;
        tree.AddColumn(from.Leaf, rate, _room);
        tree.AddColumn(to.Leaf, -rate, _room);
        from.Saved[best.Slot] -= rate;
        to.Saved[best.Slot] += rate;
        _gain += rate * (from.Price - to.Price);
    }

    /// <summary>Moves each group's dust to its largest column.</summary>
    private readonly struct DustPass(int slot) : IColumnPass<Done>
    {
        [MethodImpl(Jit.Hot)]
        public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result)
        {
            foreach (ref Group group in batch.Groups.Span)
            {
                Span<Column> columns = batch.ColumnsOf(group)[1..];
                int largest = 0;
                for (int j = 1; j < columns.Length; j++)
                    largest = columns[j].Saved[slot] > columns[largest].Saved[slot] ? j : largest;
                foreach (ref Column column in columns)
                {
                    double dust = column.Saved[slot] < Dust * batch.Utility.MostRate(group, column) ? column.Saved[slot] : 0;
                    column.Saved[slot] -= dust;
                    columns[largest].Saved[slot] += dust;
                }
            }
        }
    }

    /// <summary>Asks for columns that are cheaper than any known.</summary>
    private readonly struct ShorterColumnsPass(Buffer<double> prices) : IColumnPass<Done>
    {
        [MethodImpl(Jit.Hot)]
        public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result)
        {
            batch.Price(prices, costWeight: 0, worker.Scratch);
            worker.Generator!.AskForCheaper(batch, prices, costWeight: 0, worker.Scratch);
        }
    }
}
