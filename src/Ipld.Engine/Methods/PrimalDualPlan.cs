using Ipld.Blocks;
using Ipld.Passes;

namespace Ipld.Methods;

/// <summary>The settings of one attempt by primal-dual steps.</summary>
internal readonly record struct PrimalDualPlan
{
    /// <summary>Whether the rows have barriers. Without, the master picks the active rows itself.</summary>
    public bool HasRowBarriers { get; init; }

    /// <summary>Whether the objective is left out, and the hard rows may be passed at a cost.</summary>
    public bool SeeksFeasibility { get; init; }

    /// <summary>The t of the last cold start.</summary>
    public double FirstBarrier { get; init; }

    public RestartSettings Restart { get; init; }

    public Attempt Attempt => (SeeksFeasibility, HasRowBarriers) switch
    {
        (true, _) => Attempt.Feasibility,
        (_, true) => Attempt.RowBarriers,
        _ => Attempt.PrimalDual,
    };

    public NewtonModel Model(double regularization = 0) =>
        new() { IgnoresObjective = SeeksFeasibility, Regularization = regularization, RegularizesNorm = Restart.RegularizesNorm };
}

/// <summary>A point at which the blocks have been linearised for a plan, with the model that they used and what they found.</summary>
internal readonly record struct Linearization(PrimalDualPlan Plan, NewtonModel Model, Evaluation Evaluation);
