namespace Ipld.Core;

/// <summary>What a loop knows of one point's gap. All but the displacement are in the objective's units.</summary>
internal readonly record struct GapEvidence
{
    /// <summary>The proved gap. Its parts are added in magnitude, so that a breach of a limit cannot pay for a shortfall.</summary>
    public required double Gap { get; init; }

    /// <summary>The objective, with its constant.</summary>
    public required double Objective { get; init; }

    public required double Bound { get; init; }

    /// <summary>The objective's size without its constant. A logarithm has no natural zero, so it counts as its weight.</summary>
    public required double Size { get; init; }

    /// <summary>The sum of the magnitudes of the terms that the gap was computed from, or 0 if that is not known.</summary>
    public required double Terms { get; init; }

    /// <summary>What a variable of typical size costs.</summary>
    public required double TypicalCost { get; init; }

    /// <summary>The part of that cost which floors force. The rest comes from limits that x is free to keep far from.</summary>
    public double ForcedCost { get; init; }

    /// <summary>Under α-fairness with α > 1, the largest of <c>|x − x(price)|/x</c>, where x(price) is best at its price.</summary>
    public double Displacement { get; init; }
}

/// <summary>How far a point is from optimal, apart from its constraints. Each number is the least tolerance that it would meet.</summary>
/// <param name="Gap">The gap's part of the proof.</param>
/// <param name="Proof">The point is optimal if this is within the tolerance. It does not depend on units.</param>
/// <param name="Polish">A stricter measure, which includes the gap as it is reported. A solve goes on while this falls.</param>
internal readonly record struct OptimalityErrors(double Gap, double Proof, double Polish);

/// <summary>The rule for <see cref="SolveStatus.Optimal"/>, which both loops follow. docs/method.md states it.</summary>
internal readonly record struct Optimality(double Tolerance)
{
    // A gap is compared with the objective's size. If size < ClearlyNotZero·gap, the optimum may be 0, and then has no size of its own.
    private const double ClearlyNotZero = 10;

    // The gap of such an optimum is compared with ZeroShareOfTerms·Terms, since terms that cancel leave an error in proportion to them.
    private const double ZeroShareOfTerms = 1e-3;

    // Polishing compares it with PolishShareOfTerms·Terms, to tell a small optimum from 0.
    private const double PolishShareOfTerms = 1e-6;

    // Any other optimum counts as at least LeastShareOfTerms·Terms. At the default tolerance that allows a gap of 1e-14·Terms: rounding.
    private const double LeastShareOfTerms = 1e-7;

    // If the terms vanish too, as at x = 0, the gap is compared with LeastShareOfCost·ForcedCost.
    private const double LeastShareOfCost = 1e-9;

    // If no floor forces a cost, it is compared with this multiple of TypicalCost. That is tiny, since loose limits inflate TypicalCost.
    private const double ProofShareOfLooseCost = 1e-20;

    // The same while polishing.
    private const double PolishShareOfLooseCost = 1e-30;

    /// <summary>
    /// The largest displacement of an optimal point. Under a steep utility the largest variables hardly count in the gap, so they are
    /// tested apart. A relative error of √tolerance in every variable would cost about the tolerance; rounding may allow only 2%.
    /// </summary>
    public double MostDisplacement => Math.Max(0.02, Math.Sqrt(Tolerance));

    /// <summary>Only the check of the point that is returned can make a solve optimal, and it does so however the solve ended.</summary>
    public static SolveStatus FinalStatus(SolveStatus reached, bool isProved) => reached switch
    {
        SolveStatus.Infeasible or SolveStatus.Unbounded => reached,
        _ when isProved => SolveStatus.Optimal,
        SolveStatus.Optimal => SolveStatus.NumericalTrouble,
        _ => reached,
    };

    /// <summary>part/whole, which is 0 if both are.</summary>
    public static double Share(double part, double whole) => part == 0 ? 0 : part / whole;

    public OptimalityErrors ErrorsOf(in GapEvidence point)
    {
        double gap = Share(point.Gap, ProofScale(point)), proof = Math.Max(gap, Tolerance * point.Displacement / MostDisplacement);
        double reported = point.Gap / Math.Max(1, Math.Min(Math.Abs(point.Objective), Math.Abs(point.Bound)));
        double polish = Math.Max(Math.Max(Share(point.Gap, PolishScale(point)), reported), point.Displacement * point.Displacement);
        return new(gap, proof, Math.Max(proof, polish));
    }

    /// <summary>The largest gap that a proof allows.</summary>
    public double AllowedGap(in GapEvidence point) => Tolerance * ProofScale(point);

    /// <summary>The gap that polishing aims at.</summary>
    public double TargetGap(in GapEvidence point) => Tolerance * Math.Min(PolishScale(point), Math.Max(1, Math.Abs(point.Objective)));

    /// <summary>What most keeps a finite point from being optimal.</summary>
    public Trouble Blame(bool isFeasible, in OptimalityErrors errors) =>
        !isFeasible ? Trouble.Constraints : errors.Gap > Tolerance ? Trouble.Gap : Trouble.SteepObjective;

    private static double ProofScale(in GapEvidence point) => Math.Max(point.Size, Floor(point, ZeroShareOfTerms, ProofShareOfLooseCost));

    /// <summary>Where a constant cancels most of the objective, polishing goes on to the digits that are left.</summary>
    private static double PolishScale(in GapEvidence point) => Math.Max(
        Math.Clamp(Math.Abs(point.Objective), PolishShareOfTerms * point.Size, point.Size),
        Floor(point, PolishShareOfTerms, PolishShareOfLooseCost));

    /// <summary>The least that a gap is compared with.</summary>
    private static double Floor(in GapEvidence point, double shareOfTermsAtZero, double shareOfLooseCost)
    {
        double shareOfTerms = point.Size < ClearlyNotZero * point.Gap ? shareOfTermsAtZero : LeastShareOfTerms;
        double ofCost = Math.Max(LeastShareOfCost * point.ForcedCost, shareOfLooseCost * point.TypicalCost);
        return Math.Max(Math.Min(shareOfTerms * point.Terms, point.TypicalCost), ofCost);
    }
}
