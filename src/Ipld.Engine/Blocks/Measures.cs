using Ipld.Execution;

namespace Ipld.Blocks;

/// <summary>The state of the barriers at a point.</summary>
internal struct BarrierMeasures : IPartialResult<BarrierMeasures>
{
    /// <summary>Σ s·z over all slacks and their multipliers.</summary>
    public double Complementarity;

    /// <summary>ν: the number of such products.</summary>
    public double Degree;

    /// <summary>The worst relative breach of a block's own constraints.</summary>
    public double Violation;

    public void Add(in BarrierMeasures other)
    {
        Complementarity += other.Complementarity;
        Degree += other.Degree;
        Violation = Math.Max(Violation, other.Violation);
    }
}

/// <summary>The blocks' part of the dual bound.</summary>
internal struct DualBoundTerms : IPartialResult<DualBoundTerms>
{
    /// <summary>How far the Lagrangian can fall from x within the sets.</summary>
    public double Descent;

    /// <summary>The largest slope of the Lagrangian in a direction where its descent could not be bounded.</summary>
    public double Residual;

    /// <summary>The largest |Aᵀp| in the batches that have such a residual.</summary>
    public double ResidualScale;

    /// <summary>The residual over each variable's own scale, so that a dear variable cannot hide a cheap one.</summary>
    public double RelativeResidual;

    /// <summary>The largest distance from the central path of a barrier that has no multipliers of its own; 0 if there is none.</summary>
    public double Eccentricity;

    public void Add(in DualBoundTerms other)
    {
        Descent += other.Descent;
        Residual = Math.Max(Residual, other.Residual);
        ResidualScale = Math.Max(ResidualScale, other.ResidualScale);
        RelativeResidual = Math.Max(RelativeResidual, other.RelativeResidual);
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

    public void Limit(double primal, double dual)
    {
        Primal = Math.Max(Primal, primal);
        Dual = Math.Max(Dual, dual);
    }

    public void Add(in StepRatios other) => Limit(other.Primal, other.Dual);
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

/// <summary>How the objective changes along a direction that may be a ray.</summary>
internal struct RaySlope : IPartialResult<RaySlope>
{
    public double Slope;

    /// <summary>The slope with its terms added in magnitude.</summary>
    public double Magnitude;

    /// <summary>The relative error by which the direction misses being a ray of the sets on which the objective is linear.</summary>
    public double Error;

    public void Add(in RaySlope other)
    {
        Slope += other.Slope;
        Magnitude += other.Magnitude;
        Error = Math.Max(Error, other.Error);
    }
}
