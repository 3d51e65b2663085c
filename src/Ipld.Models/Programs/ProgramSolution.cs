namespace Ipld.Models;

/// <summary>
/// A solution in its program's own variables, rows and sense. Unless there is a point, the lists are empty and the numbers NaN.
/// </summary>
public sealed class ProgramSolution
{
    internal ProgramSolution(SolveStatus status, Solution engine)
    {
        Status = status;
        Engine = engine;
    }

    /// <summary>How the solve ended.</summary>
    public SolveStatus Status { get; }

    /// <summary>The engine's own solution, with the iterations, the times, and the reason for any numerical trouble.</summary>
    public Solution Engine { get; }

    /// <summary>The objective at <see cref="Values"/>, its constant included.</summary>
    public double Objective { get; internal init; } = double.NaN;

    /// <summary>The dual objective: no feasible point is better. It is infinite if the duals prove nothing.</summary>
    public double Bound { get; internal init; } = double.NaN;

    /// <summary>The value of each variable.</summary>
    public IReadOnlyList<double> Values { get; internal init; } = [];

    /// <summary>For each variable, the objective's slope less the rows' duals times its column.</summary>
    public IReadOnlyList<double> ReducedCosts { get; internal init; } = [];

    /// <summary>The value of each row.</summary>
    public IReadOnlyList<double> Activities { get; internal init; } = [];

    /// <summary>What one more unit of each row's limit adds to the objective.</summary>
    public IReadOnlyList<double> Duals { get; internal init; } = [];

    /// <summary>
    /// For an infeasible program, a weight for each row, under which the rows contradict each other. For an unbounded one, a
    /// direction for the variables, along which the objective improves for ever. Otherwise empty.
    /// </summary>
    public IReadOnlyList<double> Certificate { get; internal init; } = [];

    /// <summary>Whether it was found on another form of the program, and held on the original with no further step.</summary>
    internal bool IsAsClaimed { get; set; }
}
