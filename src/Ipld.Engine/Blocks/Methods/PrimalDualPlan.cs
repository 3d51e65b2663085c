using Ipld.Blocks.Batches;
using Ipld.Blocks.Passes;

namespace Ipld.Blocks.Methods;

/// <summary>What an attempt is looking for. Only the search for the optimum has points that are worth keeping.</summary>
internal enum Goal
{
    Optimum,
    FeasiblePoint,
    Ray,
}

/// <summary>The settings of one attempt by primal-dual steps.</summary>
internal readonly record struct PrimalDualPlan
{
    /// <summary>Whether the rows have barriers. Without, the master picks the active rows itself.</summary>
    public bool HasRowBarriers { get; init; }

    /// <summary>Whether it takes <see cref="StepRule.Overstepping"/> steps.</summary>
    public bool Oversteps { get; init; }

    public Goal Goal { get; init; }

    /// <summary>Whether the objective is left out, and the hard rows may be passed at a cost.</summary>
    public bool SeeksFeasibility => Goal is Goal.FeasiblePoint;

    /// <summary>The t of the last cold start.</summary>
    public double FirstBarrier { get; init; }

    public RestartSettings Restart { get; init; }

    public Attempt Attempt => (Goal, HasRowBarriers) switch
    {
        (Goal.FeasiblePoint, _) => Attempt.Feasibility,
        (Goal.Ray, _) => Attempt.RaySearch,
        (_, true) => Attempt.RowBarriers,
        _ => Attempt.PrimalDual,
    };

    public NewtonModel Model(double regularization = 0) =>
        new() { IgnoresObjective = SeeksFeasibility, Regularization = regularization, RegularizesNorm = Restart.RegularizesNorm };
}

/// <summary>A point at which the blocks have been linearised for a plan, with the model that they used and what they found.</summary>
internal readonly record struct Linearization(PrimalDualPlan Plan, NewtonModel Model, Evaluation Evaluation);
