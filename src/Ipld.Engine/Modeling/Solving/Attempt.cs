namespace Ipld;

/// <summary>One way of going about a solve. The adaptive method makes several in turn, each only if the one before it falters.</summary>
public enum Attempt
{
    /// <summary>None has begun.</summary>
    None,

    /// <summary>Whole Newton steps with no barrier, projected onto the bounds.</summary>
    ProjectedNewton,

    /// <summary>Predictor-corrector steps with barriers on the blocks' sets. The master picks the active rows.</summary>
    PrimalDual,

    /// <summary>Predictor-corrector steps with barriers on the rows too.</summary>
    RowBarriers,

    /// <summary>The same with no objective: a search for a feasible point, or for a proof that there is none.</summary>
    Feasibility,

    /// <summary>The paper's method, which runs only when <see cref="Method.ShortStep"/> is asked for.</summary>
    ShortStep,

    /// <summary>Row barriers with every finite limit and bound put at 0: a search for a ray along which the objective falls.</summary>
    RaySearch,
}
