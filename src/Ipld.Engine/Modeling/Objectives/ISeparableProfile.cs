namespace Ipld.Modeling;

/// <summary>A strictly convex function h of one variable that is not negative.</summary>
internal interface ISeparableProfile
{
    TV Evaluate<TV>(TV x, out TV slope, out TV curvature)
        where TV : struct, ILanes<TV>;

    /// <summary>Where h has this slope; a huge number if it is steeper nowhere.</summary>
    TV WhereSlopeIs<TV>(TV slope)
        where TV : struct, ILanes<TV>;
}
