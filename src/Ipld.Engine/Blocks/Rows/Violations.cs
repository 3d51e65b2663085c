using Ipld.Execution;

namespace Ipld.Blocks.Rows;

/// <summary>The worst excess over a limit, by each of the rules that judge it. Only the first depends on units.</summary>
internal struct Violations : IPartialResult<Violations>
{
    // Terms that cancel leave an error in proportion to themselves. So a proof compares a row's excess with at least
    // ProofShareOfTerms·Σ|aᵢxᵢ|.
    private const double ProofShareOfTerms = 1e-2;

    // The same while polishing.
    private const double PolishShareOfTerms = 1e-4;

    // Where the limit is 0 and the terms vanish too, a proof compares the excess with ProofShareOfScale·(the row's scale).
    private const double ProofShareOfScale = 1e-2;

    // The same while polishing.
    private const double PolishShareOfScale = 1e-5;

    /// <summary>Over <c>max(1, |limit|)</c>, as it is reported.</summary>
    public double Reported;

    /// <summary>Over the limit or the row's scale, whichever is larger.</summary>
    public double Estimated;

    /// <summary>As a proof needs it.</summary>
    public double Proved;

    /// <summary>As polishing aims at.</summary>
    public double Polished;

    /// <param name="excess">The distance of a load from its limits, which is not 0.</param>
    /// <param name="limit">The limit that it passes.</param>
    /// <param name="scale">The row's scale, or 0 if that is not known.</param>
    /// <param name="terms">The sum of the magnitudes of the load's terms, or 0 if that is not known.</param>
    /// <param name="growth">The terms count up to this multiple of the scale.</param>
    [MethodImpl(Jit.Inline)]
    public void Add(double excess, double limit, double scale, double terms, double growth = 1)
    {
        (excess, limit) = (Math.Abs(excess), Math.Abs(limit));
        double proof = Yardstick(limit, ProofShareOfScale * scale, ProofShareOfTerms * terms, growth * scale);
        double polish = Yardstick(limit, PolishShareOfScale * scale, PolishShareOfTerms * terms, growth * scale);
        Floats.Raise(ref Reported, excess / double.MaxNative(1, limit));
        Floats.Raise(ref Estimated, excess / double.MaxNative(limit, scale));
        Floats.Raise(ref Proved, excess / proof);
        Floats.Raise(ref Polished, excess / polish);
    }

    /// <summary>Takes in an excess that is already relative, or NaN.</summary>
    public void Add(double relative) => Add(new Violations { Reported = relative, Estimated = relative, Proved = relative });

    public void Add(in Violations other)
    {
        Reported = Math.Max(Reported, other.Reported);
        Estimated = Math.Max(Estimated, other.Estimated);
        Proved = Math.Max(Proved, other.Proved);
        Polished = Math.Max(Polished, other.Polished);
    }

    /// <summary>Terms that have run far beyond the row's scale earn no more: any contradiction would be small beside them.</summary>
    [MethodImpl(Jit.Inline)]
    private static double Yardstick(double limit, double ofScale, double ofTerms, double mostOfTerms) =>
        double.IsNaN(ofTerms) ? ofTerms : double.MaxNative(limit > 0 ? limit : ofScale, double.MinNative(ofTerms, mostOfTerms));
}
