using Ipld.Blocks.Batches;
using Ipld.Blocks.Passes;
using Ipld.Blocks.Rows;
using Ipld.Modeling;

namespace Ipld.Blocks.Termination;

/// <summary>
/// Makes the point of a solve that was stopped early feasible, where 0 is: it multiplies x by the largest factor at which no limit is
/// passed. The prices stay, and so does the bound that they prove.
/// </summary>
internal sealed class ScaleDown(RowTerms terms, BlockRunner runner, Solution solution, bool keepsCopy, BufferPool pool)
{
    // The factor is this much less than the limits allow, so that rounding cannot leave a load above its limit.
    private const double Margin = 1e-12;

    private readonly Buffer<double> _loads = pool.TakeRarelyUsed<double>(terms.Count), _prices = pool.TakeRarelyUsed<double>(terms.Count);

    /// <summary>Whether the iterate is as the last solve left it. It is not if it is the solution's own x, and that was scaled.</summary>
    public bool LeftIterate { get; private set; } = true;

    /// <summary>Returns the solution's point as it then is. All ranks must call it.</summary>
    public Assessment Apply(in Assessment point, bool isWanted, double constant)
    {
        LeftIterate = true;
        if (!isWanted || !(point.Violation > 0) || terms.Joint is not [])
            return point;

        solution.GetRows(_loads, _prices);
        Overload overload = default;
        for (int row = 0; row < terms.Count; row++)
        {
            if (terms.Pieces[row] is { IsHard: true } piece)
                overload.Add(_loads[row], piece.Lower, piece.Upper);
        }

        if (double.IsFinite(overload.Largest))
            overload.Add(runner.Run<OverloadPass, Overload>(new(solution.Point)));
        if (overload.Largest is not (>= 1 and < Floats.Huge))
            return point;

        double factor = (1 - Margin) / overload.Largest;
        Vectors.Scale(_loads, factor);
        double value = runner.Run<ScaledValuePass, ObjectiveValue>(new(solution.Point, factor)).Value;
        double objective = value + constant + terms.Assess(_loads, _prices, Operand.Zero, Operand.Zero).Cost;
        if (!double.IsFinite(objective))
            return point;

        Vectors.Scale(solution.Point, factor);
        solution.SetRows(_loads, _prices);
        solution.NoteScaling(factor);
        LeftIterate = keepsCopy;
        return point with { Objective = objective, Violation = 0 };
    }
}
