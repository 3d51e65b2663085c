namespace Ipld.Blocks.Batches;

/// <summary>h(u) = −ln u.</summary>
internal readonly struct LogProfile : IAffineProfile
{
    // Newton's method only doubles an argument that has fallen too far, so none may lose more than this share in a step.
    private const double MostLost = 0.9;

    public static bool IsLogarithm => true;

    [MethodImpl(Jit.Inline)]
    public static TV Evaluate<TV>(TV u, out TV slope, out TV curvature)
        where TV : struct, ILanes<TV>
    {
        slope = -1.0 / u;
        curvature = slope * slope;
        return -TV.Log(u);
    }

    [MethodImpl(Jit.Inline)]
    public static TV StepRatio<TV>(TV u, TV change)
        where TV : struct, ILanes<TV> => -change / (MostLost * u);
}

/// <summary>h(u) = ln(1 + eᵘ).</summary>
internal readonly struct LogisticProfile : IAffineProfile
{
    // All of its curvature is near 0, and a model made far away knows nothing of it. So a step may pass 0 only by this much.
    private const double MostPastZero = 1.5;

    public static bool IsLogarithm => false;

    [MethodImpl(Jit.Inline)]
    public static TV Evaluate<TV>(TV u, out TV slope, out TV curvature)
        where TV : struct, ILanes<TV>
    {
        TV small = TV.Exp(-TV.Abs(u)), share = 1.0 / (1.0 + small);
        slope = TV.IfLess(u, 0.0, small * share, share);
        curvature = small * share * share;
        return TV.Max(u, 0.0) + TV.Log(1.0 + small);
    }

    [MethodImpl(Jit.Inline)]
    public static TV StepRatio<TV>(TV u, TV change)
        where TV : struct, ILanes<TV> => TV.IfLess(u, 0.0, change, -change) / (TV.Abs(u) + MostPastZero);
}
