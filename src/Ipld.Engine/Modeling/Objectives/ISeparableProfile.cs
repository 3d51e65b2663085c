namespace Ipld.Modeling;

/// <summary>A strictly convex function h(x) on x ≥ 0.</summary>
internal interface ISeparableProfile
{
    TV Evaluate<TV>(TV x, out TV slope, out TV curvature)
        where TV : struct, ILanes<TV>;

    /// <summary>The x at which h has this slope, or a huge number if its slope is smaller everywhere.</summary>
    TV WhereSlopeIs<TV>(TV slope)
        where TV : struct, ILanes<TV>;
}
