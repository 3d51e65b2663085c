namespace Ipld;

/// <summary>Why a solve ended in <see cref="SolveStatus.NumericalTrouble"/>.</summary>
public enum Trouble
{
    /// <summary>It did not.</summary>
    None,

    /// <summary>The objective or its derivatives left the range of a double.</summary>
    NotFinite,

    /// <summary>The best point does not meet the constraints, and no proof was found that none can.</summary>
    Constraints,

    /// <summary>The objective may still fall along a variable that nothing stops, and no proof was found that it does.</summary>
    UnprovedBound,

    /// <summary>The gap stopped closing above the tolerance.</summary>
    Gap,

    /// <summary>The gap is closed, but variables that hardly count in a steep objective are not where their prices put them.</summary>
    SteepObjective,

    /// <summary>The steps diverged, and the problem is too large for an earlier point to have been kept.</summary>
    Diverged,
}

/// <summary>What to tell the user of each <see cref="Trouble"/>.</summary>
public static class TroubleAdvice
{
    /// <summary>The reason in words, with what to try; or null if there was no trouble.</summary>
    public static string? Explain(this Trouble trouble) => trouble switch
    {
        Trouble.NotFinite =>
            "The objective or its derivatives left the range of a double. Try units in which the numbers are nearer to 1, "
            + "or a start nearer to the answer.",
        Trouble.Constraints =>
            "The best point passes a limit by more than the tolerance times that row's own limit or terms, however small those are, and "
            + "no proof was found that every point must. The constraints may be nearly contradictory or nearly dependent. Try removing "
            + "repeated rows, giving the limits some room, or a looser tolerance.",
        Trouble.UnprovedBound =>
            "The best point is feasible, but the objective may still fall along a variable that nothing stops, so no bound is proved. "
            + "The problem may be unbounded. Try finite bounds on the variables.",
        Trouble.Gap =>
            "The best point is feasible, but the gap stopped closing above the tolerance. Try a looser tolerance, or remove "
            + "coefficients that are negligible beside the others in their rows.",
        Trouble.SteepObjective =>
            "The gap is closed, but the objective is so steep that it hardly counts the largest variables, and some of those have not "
            + "settled. Try a smaller alpha.",
        Trouble.Diverged =>
            "The steps diverged, and the problem is too large for an earlier point to have been kept. Try a looser tolerance, or an "
            + "iteration limit that ends the solve before they do.",
        _ => null,
    };
}
