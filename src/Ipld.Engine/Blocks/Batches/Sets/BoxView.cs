namespace Ipld.Blocks.Batches;

/// <summary>A point in a box, with a multiplier for each bound. That of an infinite bound or a fixed variable is 0.</summary>
internal readonly record struct BoxView(
    Buffer<double> X, Operand Lower, Operand Upper, Buffer<double> LowerDuals, Buffer<double> UpperDuals)
{
    /// <summary>Multiplies the variables of a form by a factor, if that leaves them all positive and strictly inside the box.</summary>
    public bool TryScale(in Form form, double factor)
    {
        for (int j = form.First; j < form.End; j += form.Stride)
        {
            double scaled = factor * X[j];
            if (!(scaled > Math.Max(0, Lower[j]) && scaled < Upper[j] && form.Entries[j] > 0))
                return false;
        }

        for (int j = form.First; j < form.End; j += form.Stride)
            X[j] *= factor;
        return true;
    }
}

/// <summary>The formulas that the box kernels share, at one position. They hold for infinite and equal bounds without a branch.</summary>
internal readonly struct BoxLanes<TV>
    where TV : struct, ILanes<TV>
{
    public readonly TV X, Lower, Upper;

    /// <summary>The multipliers zl and zu.</summary>
    public readonly TV Zl, Zu;

    /// <summary>1/(x − l) and 1/(u − x), or 0 where that bound has no barrier.</summary>
    public readonly TV Il, Iu;

    [MethodImpl(Jit.Inline)]
    public BoxLanes(in BoxView box, nint i)
    {
        X = box.X.Load<TV>(i);
        Lower = box.Lower.Load<TV>(i);
        Upper = box.Upper.Load<TV>(i);
        Zl = box.LowerDuals.Load<TV>(i);
        Zu = box.UpperDuals.Load<TV>(i);
        Il = TV.IfLess(Lower, X, 1.0 / (X - Lower), 0.0);
        Iu = TV.IfLess(X, Upper, 1.0 / (Upper - X), 0.0);
    }

    /// <summary>τl = centre − weight·Δx·Δzl, for the affine step Δx.</summary>
    [MethodImpl(Jit.Inline)]
    public TV LowerTarget(ComplementarityTarget target, TV affine) =>
        target.Centre + (target.Weight * affine * Zl * (1.0 + (affine * Il)));

    /// <summary>τu = centre + weight·Δx·Δzu.</summary>
    [MethodImpl(Jit.Inline)]
    public TV UpperTarget(ComplementarityTarget target, TV affine) =>
        target.Centre - (target.Weight * affine * Zu * (1.0 - (affine * Iu)));

    /// <summary>Δzl = (τl + shift − zl·Δx)/(x − l) − zl.</summary>
    [MethodImpl(Jit.Inline)]
    public TV LowerDualStep(ComplementarityTarget target, TV shift, TV affine, TV step) =>
        ((LowerTarget(target, affine) + shift - (Zl * step)) * Il) - Zl;

    /// <summary>Δzu = (τu + shift + zu·Δx)/(u − x) − zu.</summary>
    [MethodImpl(Jit.Inline)]
    public TV UpperDualStep(ComplementarityTarget target, TV shift, TV affine, TV step) =>
        ((UpperTarget(target, affine) + shift + (Zu * step)) * Iu) - Zu;

    /// <summary>One over the longest multiple of <paramref name="step"/> that stays in the box.</summary>
    [MethodImpl(Jit.Inline)]
    public TV PrimalRatio(TV step) => TV.Max(-step * Il, step * Iu);
}
