namespace Ipld.Modeling;

/// <summary>What is known of one point and its prices, on the caller's own data. The three errors do not depend on units.</summary>
internal readonly record struct Assessment
{
    public static Assessment None { get; } = new()
    {
        Objective = double.NaN,
        Bound = double.NaN,
        ProvedBound = double.NaN,
        Violation = double.NaN,
        DualResidual = double.NaN,
        Error = double.NaN,
        ProofError = double.NaN,
        PolishError = double.NaN,
        Trouble = Trouble.NotFinite,
    };

    /// <summary>The prices that the bounds are for. Those of the iterate may have had their noise set to 0.</summary>
    public Buffer<double> Prices { get; init; }

    /// <summary>g(x) + φ(Ax).</summary>
    public double Objective { get; init; }

    /// <summary>The dual function at the prices, if no variable can move much further than its size.</summary>
    public double Bound { get; init; }

    /// <summary>The dual function at the prices, which may be −∞.</summary>
    public double ProvedBound { get; init; }

    /// <inheritdoc cref="SolveResult.Violation"/>
    public double Violation { get; init; }

    /// <inheritdoc cref="Solution.DualResidual"/>
    public double DualResidual { get; init; }

    /// <summary>The size of the objective that a gap is compared with while steering. It is positive.</summary>
    public double Scale { get; init; }

    /// <summary>The constraints' part of <see cref="Error"/>.</summary>
    public double Infeasibility { get; init; }

    /// <summary>The constraints' part of <see cref="ProofError"/>.</summary>
    public double ProvedInfeasibility { get; init; }

    /// <summary>An estimate of the relative error that falls smoothly, to steer by. It is NaN if any number is not finite.</summary>
    public double Error { get; init; }

    /// <summary>The least tolerance at which the point is proved optimal.</summary>
    public double ProofError { get; init; }

    /// <summary>The same under stricter rules, which a solve goes on to meet for as long as it gains.</summary>
    public double PolishError { get; init; }

    /// <summary>What most keeps the point from being proved optimal.</summary>
    public Trouble Trouble { get; init; }

    public double Gap => RelativeGap(Objective, Bound);

    /// <summary>Proved points come first, by their polish; and then the others, by their error. A tie goes to this one.</summary>
    public bool IsBetterThan(in Assessment other, double tolerance)
    {
        if (ProofError <= tolerance)
            return !(other.ProofError <= tolerance) || PolishError <= Math.Max(other.PolishError, tolerance);
        if (other.ProofError <= tolerance)
            return false;
        return Math.Max(Error, tolerance) == Math.Max(other.Error, tolerance)
            ? ProofError <= other.ProofError
            : Error < other.Error || double.IsNaN(other.Error);
    }

    /// <inheritdoc cref="SolveResult.Gap"/>
    public static double RelativeGap(double objective, double bound) => Math.Abs(objective - bound) / Math.Max(1, Math.Abs(objective));
}
