namespace Ipld.Blocks.Batches;

/// <summary>Says which Newton matrix B is meant. The passes of one iteration must all be given the same.</summary>
internal readonly record struct NewtonModel
{
    /// <summary>The model of a projected Newton step.</summary>
    public static NewtonModel Projected => new() { IsProjected = true };

    /// <summary>The objective and the barriers as they are.</summary>
    public static NewtonModel Exact => new() { Regularization = Floats.Tiny };

    /// <summary>Whether the objective is left out, as it is in the feasibility phase.</summary>
    public bool IgnoresObjective { get; init; }

    /// <summary>Whether bounds have no barrier, and each is simply active or not.</summary>
    public bool IsProjected { get; init; }

    /// <summary>The primal regularisation: the least curvature that a variable is given, for one of size 1.</summary>
    public double Regularization { get; init; }

    /// <summary>Whether the regularisation penalises the size of x rather than of the step, and so has a gradient too.</summary>
    public bool RegularizesNorm { get; init; }

    /// <summary>The regularisation for a barrier parameter t: the curvature of a barrier whose bound is ten times x away.</summary>
    public static double RegularizationAt(double t) => 1e-2 * t;
}
