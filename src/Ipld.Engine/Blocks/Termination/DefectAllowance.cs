using Ipld.Modeling;

namespace Ipld.Blocks.Termination;

/// <summary>
/// Restates a result for the matrices that the user gave, where a <see cref="QuadraticForm"/> had its diagonal raised to make it convex.
/// The given objective is below the raised one by <c>½ Σ raiseⱼ·xⱼ²</c>, so the bound is lowered by the most that this can be.
/// </summary>
internal sealed class DefectAllowance
{
    // If the box does not limit that sum, the bound is made to hold for all points up to Reach times as large as the answer. No finite
    // bound holds beyond some such size.
    private const double Reach = 10;

    private readonly (Block Block, QuadraticForm Form)[] _raised;
    private readonly Ranks _ranks;

    public DefectAllowance(ProblemStatement problem)
    {
        _ranks = problem.Ranks;
        List<(Block, QuadraticForm)> raised = [];
        foreach (Block block in problem.Blocks)
        {
            foreach (Objective term in block.Terms)
            {
                if (term is QuadraticForm { Defect: > 0 } form)
                    raised.Add((block, form));
            }
        }

        _raised = [.. raised];
        IsNeeded = _ranks.Any(_raised.Length > 0);
    }

    public bool IsNeeded { get; }

    public Assessment Restate(in Assessment point, Buffer<double> x)
    {
        if (!IsNeeded)
            return point;

        double atPoint = 0, most = 0;
        foreach ((Block block, QuadraticForm form) in _raised)
        {
            double here = 0, inSet = 0;
            for (int j = 0; j < block.Size; j++)
            {
                double halfRaise = form.RaisedBy(j) / 2;
                here += halfRaise * Math.Pow(x[block.FirstVariable + j], 2);
                inSet += halfRaise > 0 ? halfRaise * Math.Pow(block.Set.Extent(j), 2) : 0;
            }

            atPoint += here;
            most += inSet < Floats.Huge ? inSet : Reach * Reach * here;
        }

        return point with { Objective = point.Objective - _ranks.Sum(atPoint), ProvedBound = point.ProvedBound - _ranks.Sum(most) };
    }
}
