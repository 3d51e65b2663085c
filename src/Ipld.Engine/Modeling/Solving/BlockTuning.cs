namespace Ipld.Modeling;

/// <summary>
/// The rules that make the block method fast and prove nothing. Each can be switched off, so that a study can measure what it earns.
/// </summary>
internal sealed record BlockTuning
{
    public static BlockTuning Default { get; } = new();

    /// <summary>No tuned rule at all: every attempt takes the safeguard's steps, with barriers on the rows.</summary>
    public static BlockTuning Textbook { get; } = new()
    {
        TakesProjectedSteps = false,
        PicksActiveRows = false,
        StartsAtPackingCentre = false,
        TakesBoldSteps = false,
        StretchesCrawls = false,
        EscapesTraps = false,
    };

    /// <summary>Whether a strictly convex problem in boxes first gets whole Newton steps with no barrier.</summary>
    public bool TakesProjectedSteps { get; init; } = true;

    /// <summary>Whether a curved problem first gets primal-dual steps in which the master picks the active rows.</summary>
    public bool PicksActiveRows { get; init; } = true;

    /// <summary>Whether a packing problem first starts near its analytic centre.</summary>
    public bool StartsAtPackingCentre { get; init; } = true;

    /// <summary>Whether any attempt may use the next four rules. Without them t falls by at most a factor of 10 a step.</summary>
    public bool TakesBoldSteps { get; init; } = true;

    /// <summary>
    /// A bold step aims at no less than <c>LeastCut·t</c>, however far the predictor gets. The corrector could not follow a deeper cut.
    /// </summary>
    public double LeastCut { get; init; } = 1e-3;

    /// <summary>
    /// The corrector's term Δs·Δz describes a whole affine step. It has the weight <c>min(1, SecondOrderTrust·α)</c>, where α is the
    /// longest affine step that can be taken.
    /// </summary>
    public double SecondOrderTrust { get; init; } = 3;

    /// <summary>The most of Gondzio's correctors in one step. More than two save iterations, but no time.</summary>
    public int Correctors { get; init; } = 2;

    /// <summary>Whether a step of a large packing problem may pass the few bounds that block it first.</summary>
    public bool Oversteps { get; init; } = true;

    /// <summary>Whether whole steps that each gain the same along a flat direction are lengthened.</summary>
    public bool StretchesCrawls { get; init; } = true;

    /// <summary>Whether a start whose t has fallen before the rows were met is made again at once, from further out.</summary>
    public bool EscapesTraps { get; init; } = true;
}
