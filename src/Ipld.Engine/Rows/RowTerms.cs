using Ipld.Modeling;

namespace Ipld.Rows;

/// <summary>What φ makes of some loads and prices.</summary>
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
        (_groups, Count, Pieces) = (groups, count, pool.Take<RowPiece>(count));
        int slots = 0;
        Joint = [.. groups.Where(group => group.Term.Joint is not null)
            .Select(group => new JointTerm(group.Term.Joint!, group.FirstRow, (slots += group.Count) - group.Count, group.Count, pool))];
        JointRows = slots;
    }

    public int Count { get; }

    /// <summary>Each row's own term. The rows of a joint term have none, and look free here.</summary>
    public Buffer<RowPiece> Pieces { get; }

    public JointTerm[] Joint { get; }

    public int JointRows { get; }

    /// <summary>A hash of the rows' own terms.</summary>
    public long Fingerprint => Execution.Fingerprint.Of<RowPiece>(Pieces);

    /// <summary>Takes up the user's updates.</summary>
    public void Refresh()
    {
        foreach (RowGroup group in _groups)
        {
            for (int i = 0; i < group.Count; i++)
                Pieces[group.FirstRow + i] = group.Term.Piece(i);
        }
    }

    /// <summary>Brings prices that may be anything into the domain of φ*, given the loads that are expected with them.</summary>
    public void Admit(Buffer<double> prices, Buffer<double> loads)
    {
        foreach (RowGroup group in _groups)
        {
            for (int row = group.FirstRow; row < group.FirstRow + group.Count && group.Term.Joint is null; row++)
                prices[row] = Pieces[row].Clamp(prices[row]);
        }

        foreach (JointTerm term in Joint)
        {
            term.Forget();
            term.Settle(term.Rows(prices), term.Rows(loads));
        }
    }

    public RowAssessment Judge(Buffer<double> loads, Buffer<double> prices)
    {
        RowAssessment verdict = default;
        foreach (RowGroup group in _groups)
            verdict += group.Term.Joint is null ? Judge(group.FirstRow, group.FirstRow + group.Count, loads, prices) : default;
        foreach (JointTerm term in Joint)
            verdict += term.Judge(term.Rows(loads), term.Rows(prices));
        return verdict;
    }

    [MethodImpl(Jit.Hot)]
    private RowAssessment Judge(int first, int end, Buffer<double> loads, Buffer<double> prices)
    {
        (double cost, double violation, double dual, double mismatch) = (0, 0, 0, 0);
        for (int row = first; row < end; row++)
        {
            ref readonly RowPiece piece = ref Pieces[row];
            (double load, double price, double own) = (loads[row], prices[row], 0);
            if (!piece.IsHard)
                own = piece.Cost(load);
            else if (piece.Excess(load) is not 0 and double excess)
                violation = Math.Max(violation, Math.Abs(excess) / Math.Max(1, Math.Abs(piece.LimitAt(excess))));

            double part = price == 0 ? 0 : price * (load - piece.LimitAt(price) - (0.5 * piece.Softness * price));
            (cost, dual, mismatch) = (cost + own, dual + part, mismatch + Math.Abs(own - part));
        }

        return new(cost, violation, dual, mismatch);
    }
}
