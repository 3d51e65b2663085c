namespace Ipld.Modeling;

/// <summary>
/// How blocks serve the rows that have a <see cref="CurveCost"/>. Each such row is restated as <c>load ≤ y</c>, where the paid load y ≥ 0
/// is a variable that costs what the curve says, or is the sum of one variable for each straight piece. No curve falls, so the optimum is
/// the same, and minimising over y gives the curve's conjugate in the bound. The first rank has these variables, after all of the user's.
/// </summary>
internal sealed class PaidLoads
{
    private readonly RowGroup[] _groups;
    private readonly Ranks _ranks;

    // Their first variables count from the first paid load.
    private readonly List<(Block Block, RowGroup Group, int Piece)> _blocks = [];
    private readonly double[] _paid, _loads;

    public PaidLoads(IEnumerable<RowGroup> groups, int rows, Ranks ranks)
    {
        (_groups, _ranks) = ([.. groups.Where(group => group.Term is CurveCost)], ranks);
        foreach (RowGroup group in ranks.Rank == 0 ? _groups : [])
        {
            foreach ((int piece, (Objective cost, Box bounds)) in ((CurveCost)group.Term).Pieces().Index())
            {
                Block block = new(Index: -1, Variables, group.Count, [cost], bounds, Coupling.Identity(group.FirstRow, -1), Start: null);
                _blocks.Add((block, group, piece));
                Variables = checked(Variables + group.Count);
            }
        }

        (_paid, _loads) = _groups is [] ? ([], []) : (new double[rows], new double[rows]);
    }

    public int Variables { get; }

    /// <summary>Their blocks, after so many variables of the user's.</summary>
    public IEnumerable<Block> BlocksAfter(int variables) =>
        _blocks.Select(own => own.Block with { FirstVariable = variables + own.Block.FirstVariable });

    /// <summary>Writes the paid loads that go with some prices, or with none, for a start that has only the user's variables.</summary>
    public void Guess(Solution solution, ReadOnlySpan<double> prices)
    {
        Span<double> paid = solution.Point.Span[^Variables..];
        foreach ((Block block, RowGroup group, int piece) in _blocks)
        {
            for (int i = 0; i < group.Count; i++)
                paid[block.FirstVariable + i] = ((CurveCost)group.Term).LoadAt(i, piece, prices.IsEmpty ? 0 : prices[group.FirstRow + i]);
        }
    }

    /// <summary>Gives a finished solution the loads of the user's own blocks, and the objective at those.</summary>
    public void Restate(Solution solution, double tolerance)
    {
        if (_groups is [] || !solution.HasPoint)
            return;
        Array.Clear(_paid);
        double change = _ranks.Sum(-AddUp(solution.Point.Span[^Variables..]));
        _ranks.Sum(_paid);
        TensorPrimitives.Add(solution.WritableLoads, _paid, _loads);
        foreach (RowGroup group in _groups)
        {
            CurveCost term = (CurveCost)group.Term;
            for (int i = 0; i < group.Count; i++)
                change += term.Curve.Cost(i, Math.Max(0, _loads[group.FirstRow + i]), term.Capacities[i]);
        }

        solution.Restate(_loads, solution.Objective + change, tolerance);
    }

    /// <summary>Sums each row's paid load, and returns what they all cost.</summary>
    private double AddUp(ReadOnlySpan<double> paid)
    {
        double cost = 0;
        foreach ((Block block, RowGroup group, _) in _blocks)
        {
            for (int i = 0; i < group.Count; i++)
            {
                double load = paid[block.FirstVariable + i];
                _paid[group.FirstRow + i] += load;
                cost += block.Terms[0] is CurveObjective smooth
                    ? smooth.Evaluate(i, load, out _, out _)
                    : ((Linear)block.Terms[0]).Costs[i] * load;
            }
        }

        return cost;
    }
}
