namespace Ipld.Modeling;

/// <summary>A strictly convex function h(x) on x ≥ 0.</summary>
internal interface ISeparableProfile
{
    /// <summary>The multiple of x²·h″(x) that is the size of h. The value is none: a change of units may add a constant to it.</summary>
    double SizeFactor { get; }

    /// <summary>Whether h flattens so fast that large variables hardly count in the gap.</summary>
    bool IsSteep { get; }

    TV Evaluate<TV>(TV x, out TV slope, out TV curvature)
        where TV : struct, ILanes<TV>;

    /// <summary>The x at which h has this slope, or a huge number if its slope is smaller everywhere.</summary>
    TV WhereSlopeIs<TV>(TV slope)
        where TV : struct, ILanes<TV>;
}
