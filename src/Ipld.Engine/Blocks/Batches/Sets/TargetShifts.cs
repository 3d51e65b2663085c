namespace Ipld.Blocks.Batches;

/// <summary>What is added to the complementarity target of each lower and upper bound.</summary>
internal readonly record struct BoundShifts(Operand Lower, Operand Upper)
{
    public static BoundShifts None => new(Operand.Zero, Operand.Zero);
}

/// <summary>
/// What Gondzio's correctors have added to a box's targets in this iteration. It remembers the shifts before the last corrector's, so
/// that one can be taken back.
/// </summary>
internal sealed class TargetShifts(int length, BufferPool pool)
{
    private Buffer<double> _storage;

    // The correctors that stand. Their sums are in the two halves of the storage by turns.
    private int _count;

    public BoundShifts Present => After(_count);

    public void Clear() => _count = 0;

    /// <summary>
    /// Shifts each target by what brings its product after a trial step near the centre, and writes the gradient of that.
    /// </summary>
    public void Add(in BoxView box, Buffer<double> direction, Buffer<float> affine, StepLengths trial, Buffer<double> gradient)
    {
        if (_storage.IsEmpty)
            _storage = pool.Take<double>(4L * length);
        Kernel.Run(length, new Recentre(box, direction, affine, trial, Present, Part(_count + 1, 0), Part(_count + 1, 1)));
        Kernel.Run(length, new GradientOfChange(box, Present, After(_count + 1), gradient));
        _count++;
    }

    /// <summary>Takes back the last shift, and writes the gradient of that.</summary>
    public void TakeBack(in BoxView box, Buffer<double> gradient)
    {
        Kernel.Run(length, new GradientOfChange(box, Present, After(_count - 1), gradient));
        _count--;
    }

    private BoundShifts After(int count) => count == 0 ? BoundShifts.None : new(Part(count, 0), Part(count, 1));

    private Buffer<double> Part(int count, int side) => _storage.Slice(((2 * (count % 2)) + side) * length, length);

    /// <summary>Adds to each shift the way from its product after the trial step to the range around the centre.</summary>
    internal readonly struct Recentre(
        BoxView box, Buffer<double> direction, Buffer<float> affine, StepLengths trial, BoundShifts shifts, Buffer<double> lower,
        Buffer<double> upper) : IKernel
    {
        // Products within this factor of the centre are left alone. A large one is drawn down by no more than the range's top.
        private const double Spread = 10;

        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            BoxLanes<TV> at = new(box, i);
            TV estimate = affine.Load<TV>(i), step = direction.Load<TV>(i);
            TV lowerShift = shifts.Lower.Load<TV>(i), upperShift = shifts.Upper.Load<TV>(i);
            TV lowerDual = at.Zl + (trial.Dual * at.LowerDualStep(trial.Target, lowerShift, estimate, step));
            TV upperDual = at.Zu + (trial.Dual * at.UpperDualStep(trial.Target, upperShift, estimate, step));
            TV moved = at.X + (trial.Primal * step);
            lower.Store(i, TV.IfLess(0.0, at.Il, lowerShift + WayToRange((moved - at.Lower) * lowerDual), 0.0));
            upper.Store(i, TV.IfLess(0.0, at.Iu, upperShift + WayToRange((at.Upper - moved) * upperDual), 0.0));
        }

        [MethodImpl(Jit.Inline)]
        private TV WayToRange<TV>(TV product)
            where TV : struct, ILanes<TV>
        {
            double least = trial.Target.Centre / Spread, most = trial.Target.Centre * Spread;
            return TV.Max(TV.Min(TV.Max(product, least), most) - product, -most);
        }
    }

    /// <summary>gradient = Δτu/(u − x) − Δτl/(x − l), for a change of the shifts.</summary>
    internal readonly struct GradientOfChange(BoxView box, BoundShifts from, BoundShifts to, Buffer<double> gradient) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            BoxLanes<TV> at = new(box, i);
            TV lower = to.Lower.Load<TV>(i) - from.Lower.Load<TV>(i), upper = to.Upper.Load<TV>(i) - from.Upper.Load<TV>(i);
            gradient.Store(i, (upper * at.Iu) - (lower * at.Il));
        }
    }
}
