namespace Ipld.Blocks;

/// <summary>h(x) = x·ln x.</summary>
internal readonly struct EntropyProfile : ISeparableProfile
{
    [MethodImpl(Jit.Inline)]
    public TV Evaluate<TV>(TV x, out TV slope, out TV curvature)
        where TV : struct, ILanes<TV>
    {
        TV log = TV.Log(x + Floats.Tiny);
        slope = log + 1.0;
        curvature = 1.0 / x;
        return x * log;
    }

    [MethodImpl(Jit.Inline)]
    public TV WhereSlopeIs<TV>(TV slope)
        where TV : struct, ILanes<TV> => TV.Exp(TV.Min(TV.Max(slope - 1.0, -600.0), 600.0));
}

/// <summary>h(x) = −ln x.</summary>
internal readonly struct LogUtilityProfile : ISeparableProfile
{
    [MethodImpl(Jit.Inline)]
    public TV Evaluate<TV>(TV x, out TV slope, out TV curvature)
        where TV : struct, ILanes<TV> => LogProfile.Evaluate(x, out slope, out curvature);

    [MethodImpl(Jit.Inline)]
    public TV WhereSlopeIs<TV>(TV slope)
        where TV : struct, ILanes<TV> => 1.0 / TV.Max(-slope, Floats.Tiny);
}

/// <summary>h(x) = −x^(1−α)/(1−α).</summary>
internal readonly struct PowerProfile(double alpha) : ISeparableProfile
{
    [MethodImpl(Jit.Inline)]
    public TV Evaluate<TV>(TV x, out TV slope, out TV curvature)
        where TV : struct, ILanes<TV>
    {
        TV power = TV.Exp((1 - alpha) * TV.Log(x)), inverse = 1.0 / x;
        slope = -(power * inverse);
        curvature = alpha * power * inverse * inverse;
        return power * (1 / (alpha - 1));
    }

    [MethodImpl(Jit.Inline)]
    public TV WhereSlopeIs<TV>(TV slope)
        where TV : struct, ILanes<TV> => TV.IfLess(slope, 0.0, TV.Exp(TV.Min(TV.Log(TV.Abs(slope)) * (-1 / alpha), 600.0)), 1e260);
}

/// <summary>h(u) = −ln u.</summary>
internal readonly struct LogProfile : IAffineProfile
{
    [MethodImpl(Jit.Inline)]
    public static TV Evaluate<TV>(TV u, out TV slope, out TV curvature)
        where TV : struct, ILanes<TV>
    {
        slope = -1.0 / u;
        curvature = slope * slope;
        return -TV.Log(u);
    }

    // Newton's method only doubles an argument that has fallen too far, so none may lose more than nine tenths in a step.
    [MethodImpl(Jit.Inline)]
    public static TV StepRatio<TV>(TV u, TV change)
        where TV : struct, ILanes<TV> => -change / (0.9 * u);
}

/// <summary>h(u) = ln(1 + eᵘ).</summary>
internal readonly struct LogisticProfile : IAffineProfile
{
    [MethodImpl(Jit.Inline)]
    public static TV Evaluate<TV>(TV u, out TV slope, out TV curvature)
        where TV : struct, ILanes<TV>
    {
        TV small = TV.Exp(-TV.Abs(u)), share = 1.0 / (1.0 + small);
        slope = TV.IfLess(u, 0.0, small * share, share);
        curvature = small * share * share;
        return TV.Max(u, 0.0) + TV.Log(1.0 + small);
    }

    // All of its curvature is near 0, and a model made far away knows nothing of it. So a step may pass 0 only by a little.
    [MethodImpl(Jit.Inline)]
    public static TV StepRatio<TV>(TV u, TV change)
        where TV : struct, ILanes<TV> => TV.IfLess(u, 0.0, change, -change) / (TV.Abs(u) + 1.5);
}
