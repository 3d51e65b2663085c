using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Blocks.Rows;

/// <summary>The rows' share of the objective, the infeasibility and the duality gap, at some loads and prices.</summary>
/// <param name="Cost">φ at the loads, with hard limits counted as met.</param>
/// <param name="Violations">The worst excess over a hard limit.</param>
/// <param name="Dual"><c>pᵀloads − φ*(p)</c>, the rows' part of the Lagrangian.</param>
/// <param name="Mismatch">Σ |each row's cost less its part of the Lagrangian|: the gap that the rows leave, with no cancellation.</param>
internal readonly record struct RowAssessment(double Cost, Violations Violations, double Dual, double Mismatch)
{
    /// <summary>
    /// Σ |price| times the row's load or scale: about what <see cref="Dual"/> is summed from, if the terms are not known.
    /// </summary>
    public double Magnitude { get; init; }

    public static RowAssessment operator +(RowAssessment left, RowAssessment right)
    {
        Violations violations = left.Violations;
        violations.Add(right.Violations);
        return new(left.Cost + right.Cost, violations, left.Dual + right.Dual, left.Mismatch + right.Mismatch)
        {
            Magnitude = left.Magnitude + right.Magnitude,
        };
    }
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
            if (group.Term.Joint is null)
                continue;
            joint.Add(new(group.Term, group.FirstRow, firstSlot: JointRows, group.Count, pool));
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

    /// <summary>Puts every finite limit at 0, until the next <see cref="Refresh"/>.</summary>
    public void Recede()
    {
        foreach (ref RowPiece piece in Pieces.Span)
            piece = new(Floats.Recede(piece.Lower), Floats.Recede(piece.Upper), -piece.MinPrice, piece.MaxPrice, piece.DualCurvature);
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

    /// <summary>Writes what each row's limits or target say of its size.</summary>
    public void WriteAnchors(Buffer<Anchor> anchors)
    {
        for (int row = 0; row < Count; row++)
            anchors[row] = Anchor.OfRow(Pieces[row].Lower, Pieces[row].Upper);
        foreach (JointTerm term in Joint)
        {
            Buffer<double> centre = term.Centre();
            for (int i = 0; i < term.Count; i++)
                anchors[term.FirstRow + i] = Anchor.OfRow(centre[i], centre[i]);
        }
    }

    /// <summary>Adds what each soft row or joint term costs when it is off by its scale.</summary>
    public void AddCosts(Buffer<double> scales, ref GeometricMean costs)
    {
        for (int row = 0; row < Count; row++)
        {
            ref readonly RowPiece piece = ref Pieces[row];
            double cost = scales[row] * Math.Min(Math.Max(piece.MaxPrice, -piece.MinPrice), scales[row] / piece.DualCurvature);
            if (cost is > 0 and < double.PositiveInfinity)
                costs.Add(cost);
        }

        foreach (JointTerm term in Joint)
        {
            if (term.CostOffCentre(term.Rows(scales)) is > 0 and < double.PositiveInfinity and double cost)
                costs.Add(cost);
        }
    }

    /// <summary>Assesses loads and prices, given each row's scale and the magnitudes of its terms where those are known.</summary>
    public RowAssessment Assess(Buffer<double> loads, Buffer<double> prices, Operand scales, Operand magnitudes, double growth = 1)
    {
        RowAssessment total = default;
        foreach (RowGroup group in _groups)
        {
            if (group.Term.Joint is null)
                total += AssessSeparable(group.FirstRow, group.FirstRow + group.Count, loads, prices, scales, magnitudes, growth);
        }

        foreach (JointTerm term in Joint)
            total += term.Assess(term.Rows(loads), term.Rows(prices), scales, magnitudes);
        return total;
    }

    [MethodImpl(Jit.Hot)]
    private RowAssessment AssessSeparable(
        int first, int end, Buffer<double> loads, Buffer<double> prices, Operand scales, Operand magnitudes, double growth)
    {
        double cost = 0, dual = 0, mismatch = 0, magnitude = 0;
        Violations violations = default;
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
                    violations.Add(excess, piece.LimitAt(excess), scales[row], magnitudes[row], growth);
            }
            else
            {
                rowCost = piece.Cost(load);
            }

            // price·load − φ*(price). A price of 0 is kept apart because its limit may be infinite.
            double rowDual = price == 0 ? 0 : price * (load - piece.LimitAt(price) - (0.5 * piece.DualCurvature * price));
            cost += rowCost;
            dual += rowDual;
            mismatch += Math.Abs(rowCost - rowDual);
            magnitude += Math.Abs(price) * Math.Max(Math.Abs(load), scales[row]);
        }

        return new(cost, violations, dual, mismatch) { Magnitude = magnitude };
    }
}
