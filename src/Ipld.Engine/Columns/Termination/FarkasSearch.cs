using Ipld.Columns.Groups;
using Ipld.Columns.Passes;
using Ipld.Columns.Rows;
using Ipld.Execution;

namespace Ipld.Columns.Termination;

/// <summary>Looks in the prices for weights on the rows under which the floors need more than the capacities have.</summary>
internal sealed class FarkasSearch(ColumnRows rows, ColumnRunner runner, BufferPool pool)
{
    // A proof needs Σ floor·(least weight) > (1 + LeastMargin)·Σ weight·capacity. Rounding in the two sums explains less than that.
    private const double LeastMargin = 1e-11;

    private readonly Buffer<double> _weights = pool.Take<double>(rows.Count);

    /// <summary>The weights, with 0 for a closed row. No column that loads one of those counts.</summary>
    public Buffer<double> Certificate { get; } = pool.Take<double>(rows.Count);

    // A short proof is the most use, so for each of these in turn, weights below negligible·(the largest) are set to 0.
    private static ReadOnlySpan<double> Negligible => [0.5, 0.1, 1e-2, 1e-4];

    public bool TryProve()
    {
        if (!rows.Term.HasLimits)
            return false;

        // The prices may be no proof yet, while weights of 1 on the dearest rows (a cut) already are.
        if (!Holds(negligible: 0, isCut: false))
            return Holds(Negligible[0], isCut: true) || Holds(Negligible[1], isCut: true);
        foreach (double negligible in Negligible)
        {
            if (Holds(negligible, isCut: true) || Holds(negligible, isCut: false))
                return true;
        }

        return Holds(negligible: 0, isCut: false);
    }

    /// <summary>A group with a floor has no open column, which needs no weights to prove.</summary>
    public void ProveStranded() => Certificate.Clear();

    /// <summary>In a cut, each weight that is kept is 1.</summary>
    private bool Holds(double negligible, bool isCut)
    {
        rows.Y.CopyTo(Certificate);
        double largest = Vectors.MaxAbs(Certificate);
        for (int r = 0; r < rows.Count; r++)
        {
            double share = Certificate[r] / largest;
            Certificate[r] = share > negligible ? (isCut ? 1 : share) : 0;
            _weights[r] = rows.Capacities[r] > 0 ? Certificate[r] : double.PositiveInfinity;
        }

        double? needed = runner.TryRun<FloorsPass, Tally>(new(_weights))?.Sum;
        return needed > (1 + LeastMargin) * Vectors.Dot(Certificate, rows.Capacities);
    }

    /// <summary>Sums each group's floor times the least weight of any column, known or not.</summary>
    private readonly struct FloorsPass(Buffer<double> weights) : IColumnPass<Tally>
    {
        [MethodImpl(Jit.Hot)]
        public void Visit(GroupBatch batch, ColumnWorker worker, ref Tally result)
        {
            Buffer<double> promises = worker.Scratch.ByGroup(batch.Groups.Length);
            promises.Span.Fill(worker.Generator is null ? double.PositiveInfinity : 0);
            worker.Generator?.Generate(batch, weights, costWeight: 0, promises, worker.Scratch, takesOffers: false);
            Buffer<double> byNode = worker.Scratch.ByNode(batch.Tree.Count);
            batch.Tree.Sum(weights, byNode);
            for (int g = 0; g < promises.Length; g++)
            {
                ref Group group = ref batch.Groups[g];
                double least = promises[g];
                foreach (ref Column column in batch.ColumnsOf(group)[1..])
                    least = double.MinNative(least, byNode[column.Leaf]);
                result.Sum += group.Least > 0 ? group.Least * least : 0;
            }
        }
    }
}
