using static System.FormattableString;

namespace Ipld.Algebra;

/// <summary>
/// The outcome of a solve, in the model's own sense. Values and duals are read from the variables and constraints. A solver reuses one
/// instance.
/// </summary>
public sealed class ModelResult
{
    private readonly Model _model;
    private int _sense = 1;

    internal ModelResult(Model model) => _model = model;

    /// <summary>How the solve ended.</summary>
    public SolveStatus Status => Engine.Status;

    /// <summary>The objective at the point that was found.</summary>
    public double Objective => _sense * Engine.Objective;

    /// <summary>A proved bound on the optimum: below it when minimising, and above it when maximising.</summary>
    public double Bound => _sense * Engine.Bound;

    /// <summary>The engine's own result, with the gap, the violation, the iterations and the times. It always minimises.</summary>
    public Solution Engine { get; private set; } = Solution.Stopped(SolveStatus.Cancelled);

    /// <summary>For an infeasible model, the constraints that its proof uses, besides the bounds. Fewer of them may conflict too.</summary>
    public IReadOnlyList<Constraint> Conflict =>
        [.. _model.Blocks.Prepend<ModelScope>(_model).SelectMany(scope => scope.Constraints).Where(one => one.IsInConflict)];

    /// <summary>The status and the objective.</summary>
    public override string ToString() => Invariant($"{Status}, with the objective {Objective:G8} after {Engine.Iterations} iterations");

    internal ModelResult Take(Solution solution)
    {
        (Engine, _model.Solution, _sense) = (solution, solution, _model.Sense);
        return this;
    }
}
