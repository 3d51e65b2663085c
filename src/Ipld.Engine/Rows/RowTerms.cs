using Ipld.Modeling;

namespace Ipld.Rows;

/// <summary>The rows' share of the objective, the infeasibility and the duality gap, at some loads and prices.</summary>
/// <param name="Cost">φ at the loads, with hard limits counted as met.</param>
/// <param name="Violation">The worst excess over a hard limit, relative to max(1, |limit|).</param>
/// <param name="Dual"><c>pᵀloads − φ*(p)</c>, the rows' part of the Lagrangian.</param>
/// <param name="Mismatch">Σ |each row's cost less its part of the Lagrangian|: the gap that the rows leave, with no cancellation.</param>
internal readonly record struct RowAssessment(double Cost, double Violation, double Dual, double Mismatch)
{
    public static RowAssessment operator +(RowAssessment left, RowAssessment right) =>
        new(left.Cost + right.Cost, Math.Max(left.Violation, right.Violation), left.Dual + right.Dual, left.Mismatch + right.Mismatch);
}

/// <summary>The function φ on all rows.</summary>
internal sealed class RowTerms
{
    private readonly RowGroup[] _groups;

    public RowTerms(RowGroup[] groups, int count, BufferPool pool)
    {
        _groups = groups;
        Count = count;
        Pieces = pool.Take<RowPiece>(count);

        List<JointTerm> joint = [];
        foreach (RowGroup group in groups)
        {
            if (group.Term.Joint is not { } function)
                continue;
            joint.Add(new(function, group.FirstRow, firstSlot: JointRows, group.Count, pool));
            JointRows += group.Count;
        }

        Joint = [.. joint];
    }

    public int Count { get; }

    /// <summary>Each row's own term. The rows of a joint term have none, and look free here.</summary>
    public Buffer<RowPiece> Pieces { get; }

    public JointTerm[] Joint { get; }

    public int JointRows { get; }

    /// <summary>A hash of the rows' own terms.</summary>
    public long Fingerprint => Execution.Fingerprint.Of<RowPiece>(Pieces);

    /// <summary>Reads the rows' terms again, which the user may have updated.</summary>
    public void Refresh()
    {
        foreach (RowGroup group in _groups)
        {
            for (int i = 0; i < group.Count; i++)
                Pieces[group.FirstRow + i] = group.Term.Piece(i);
        }
    }

    /// <summary>Moves arbitrary prices into the domain of φ*, given the loads that are expected with them.</summary>
    public void ProjectPrices(Buffer<double> prices, Buffer<double> loads)
    {
        foreach (RowGroup group in _groups)
        {
            if (group.Term.Joint is not null)
                continue;
            for (int row = group.FirstRow; row < group.FirstRow + group.Count; row++)
                prices[row] = Pieces[row].Clamp(prices[row]);
        }

        foreach (JointTerm term in Joint)
        {
            term.Forget();
            term.Settle(term.Rows(prices), term.Rows(loads));
        }
    }

    public RowAssessment Assess(Buffer<double> loads, Buffer<double> prices)
    {
        RowAssessment total = default;
        foreach (RowGroup group in _groups)
        {
            if (group.Term.Joint is null)
                total += AssessSeparable(group.FirstRow, group.FirstRow + group.Count, loads, prices);
        }

        foreach (JointTerm term in Joint)
            total += term.Assess(term.Rows(loads), term.Rows(prices));
        return total;
    }

    [MethodImpl(Jit.Hot)]
    private RowAssessment AssessSeparable(int first, int end, Buffer<double> loads, Buffer<double> prices)
    {
        double cost = 0, violation = 0, dual = 0, mismatch = 0;
        for (int row = first; row < end; row++)
        {
            ref readonly RowPiece piece = ref Pieces[row];
            double load = loads[row];
            double price = prices[row];
            double rowCost = 0;
            if (piece.IsHard)
            {
                double excess = piece.Excess(load);
                if (excess != 0)
                    violation = Math.Max(violation, Math.Abs(excess) / Math.Max(1, Math.Abs(piece.LimitAt(excess))));
            }
            else
            {
                rowCost = piece.Cost(load);
            }

            // price·load − φ*(price). A price of 0 is kept apart because its limit may be infinite.
            double rowDual = price == 0 ? 0 : price * (load - piece.LimitAt(price) - (0.5 * piece.Softness * price));
            cost += rowCost;
            dual += rowDual;
            mismatch += Math.Abs(rowCost - rowDual);
        }

        return new(cost, violation, dual, mismatch);
    }
}
