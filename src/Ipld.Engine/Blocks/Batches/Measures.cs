using Ipld.Blocks.Rows;
using Ipld.Execution;

namespace Ipld.Blocks.Batches;

/// <summary>The objective's value, and its size in a sense that no change of units adds a constant to.</summary>
internal struct ObjectiveValue : IPartialResult<ObjectiveValue>
{
    public double Value;

    /// <summary>The value of the terms that have a natural 0, as polynomials do.</summary>
    public double Signed;

    /// <summary>The size of the others, such as the weights of logarithms.</summary>
    public double Size;

    public static implicit operator ObjectiveValue(double value) => new() { Value = value, Signed = value };

    public static ObjectiveValue WithNoOrigin(double value, double size) => new() { Value = value, Size = size };

    public void Add(in ObjectiveValue other)
    {
        Value += other.Value;
        Signed += other.Signed;
        Size += other.Size;
    }
}

/// <summary>The state of the barriers at a point.</summary>
internal struct BarrierMeasures : IPartialResult<BarrierMeasures>
{
    /// <summary>Σ s·z over all slacks and their multipliers.</summary>
    public double Complementarity;

    /// <summary>ν: the number of such products.</summary>
    public double Degree;

    /// <summary>The worst breach of a block's own constraints.</summary>
    public Violations Violations;

    public void Add(in BarrierMeasures other)
    {
        Complementarity += other.Complementarity;
        Degree += other.Degree;
        Violations.Add(other.Violations);
    }
}

/// <summary>The blocks' part of the dual bound.</summary>
internal struct DualBoundTerms : IPartialResult<DualBoundTerms>
{
    /// <summary>How far the Lagrangian can fall from x within the sets, if no variable moves much further than its size.</summary>
    public double Descent;

    /// <summary>How much further it can fall if they do. It is infinite if nothing stops one of them.</summary>
    public double DistantDescent;

    /// <summary>The most that a variable which nothing stops adds to <see cref="Descent"/>.</summary>
    public double LargestUnstopped;

    /// <summary>Under a steep objective, the largest relative distance of a variable from the Lagrangian's minimiser.</summary>
    public double Displacement;

    /// <summary>The largest distance from the central path of a barrier that has no multipliers of its own; 0 if there is none.</summary>
    public double Eccentricity;

    public void Add(in DualBoundTerms other)
    {
        Descent += other.Descent;
        DistantDescent += other.DistantDescent;
        LargestUnstopped = Math.Max(LargestUnstopped, other.LargestUnstopped);
        Displacement = Math.Max(Displacement, other.Displacement);
        Eccentricity = Math.Max(Eccentricity, other.Eccentricity);
    }
}

/// <summary>The outcome of the ratio test.</summary>
internal struct StepRatios : IPartialResult<StepRatios>
{
    /// <summary>One over the longest step that keeps x inside.</summary>
    public double Primal;

    /// <summary>One over the longest step that keeps the multipliers positive.</summary>
    public double Dual;

    /// <summary>The part of <see cref="Primal"/> that is the objective's, which no clamping of single variables can make up for.</summary>
    public double OfObjective;

    public void Limit(double primal, double dual)
    {
        Primal = Math.Max(Primal, primal);
        Dual = Math.Max(Dual, dual);
    }

    public void Add(in StepRatios other)
    {
        Limit(other.Primal, other.Dual);
        OfObjective = Math.Max(OfObjective, other.OfObjective);
    }
}

/// <summary>Where the affine step leads: enough to find the complementarity after any part of it.</summary>
internal struct AffineStep : IPartialResult<AffineStep>
{
    public StepRatios Ratios;

    /// <summary>Σ z·Δs.</summary>
    public double FirstOrder;

    /// <summary>Σ Δz·Δs.</summary>
    public double SecondOrder;

    /// <summary>Takes in what <see cref="BoxKernels.Predict"/> found.</summary>
    public void Add(Totals<double> totals)
    {
        FirstOrder += totals.Sum;
        SecondOrder += totals.SecondSum;
        Ratios.Limit(totals.Max, totals.SecondMax);
    }

    public void Add(in AffineStep other)
    {
        FirstOrder += other.FirstOrder;
        SecondOrder += other.SecondOrder;
        Ratios.Add(other.Ratios);
    }
}

/// <summary>
/// By what factor x must be divided to be within some limits. It is infinite if 0 is not within them, or no factor will do.
/// </summary>
internal struct Overload : IPartialResult<Overload>
{
    public double Largest;

    public void Add(double load, double lower, double upper)
    {
        double factor = load > upper ? load / upper : load < lower ? load / lower : 0;
        Largest = Math.Max(Largest, lower > 0 || upper < 0 ? double.PositiveInfinity : Math.Abs(factor));
    }

    public void Add(in Overload other) => Largest = Math.Max(Largest, other.Largest);
}

/// <summary>How the objective changes along a direction that may be a ray.</summary>
internal struct RaySlope : IPartialResult<RaySlope>
{
    public double Slope;

    /// <summary>The slope with its terms added in magnitude.</summary>
    public double Magnitude;

    /// <summary>The relative error by which the direction misses being a ray of the sets on which the objective is linear.</summary>
    public double Error;

    /// <summary>The share of <see cref="Magnitude"/> that the slope may owe to missing it, where that is more than the error.</summary>
    public double Doubt;

    public void Add(in RaySlope other)
    {
        Doubt = Math.Max(Doubt, other.Doubt);
        Slope += other.Slope;
        Magnitude += other.Magnitude;
        Error = Math.Max(Error, other.Error);
    }
}
