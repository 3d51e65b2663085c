namespace Ipld.Blocks;

// The slave with no barrier, for blocks that Block.CanLeap. It leaves the multipliers' memory untouched.
internal sealed partial class Run
{
    private bool _isLeaping;

    private bool HasOnlyFixedCurvature => _parts.FixedCurvature is not null && _parts.Curvature.IsEmpty;

    /// <summary>Puts on their bounds the variables that belong there at these prices, which a barrier had kept just inside.</summary>
    public void IdentifyActiveSet(Buffer<double> prices, Worker worker)
    {
        if (!HasOnlyFixedCurvature)
            return;

        Buffer<double> gradient = worker.Scratch.Gradient(Length);
        _coupling.MultiplyTransposed(prices, gradient);
        EvaluateTerms(gradient);
        Kernel.Run(Length, new ProjectedKernels.IdentifyActiveSet(Box, FixedCurvature, gradient, _parts.X));
    }

    /// <summary>As <see cref="Linearize"/>, with bounds that hold a variable or leave it free.</summary>
    public void LinearizeHeld(Buffer<double> prices, Worker worker)
    {
        (Buffer<double> gradient, Buffer<double> inverse) = (Evaluate(prices, worker), worker.Scratch.Inverse(Length));
        _isLeaping = true;
        worker.Tally.PositiveVariables += _parts.IsNonNegative ? Length : 0;
        Invert(inverse);
        _system.Factor(inverse);
        Step(inverse, gradient);
        Bound(prices, gradient, worker);
        Kernel.Run(Length, new ProjectedKernels.KeepFree(Box, _parts.Direction, gradient));
        _coupling.Multiply(_parts.X, gradient, worker.Loads, worker.Scratch);
    }

    /// <summary>Completes that step, and takes all of it.</summary>
    public void Leap(Buffer<double> priceChange, Worker worker)
    {
        Buffer<double> change = worker.Scratch.Gradient(Length), inverse = Inverse(worker.Scratch);
        _coupling.MultiplyTransposed(priceChange, change);
        _system.Step(inverse, change, change);
        if (_parts.IsNonNegative)
            worker.Tally.Drift = Math.Max(worker.Tally.Drift, Kernel.Run(Length, new ProjectedKernels.MovePositive(Box, _parts.Direction, change)).Max);
        else
            Kernel.Run(Length, new ProjectedKernels.Move(Box, _parts.Direction, change));
    }
}
