using Ipld.Blocks.Batches;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Blocks.Passes;

/// <summary>Moves x, which is inside a block's set, to where all its logarithms are defined. False if there is no such point.</summary>
/// <remarks>A logarithm with no offset is left out if all of its variables are marked as held at 0.</remarks>
internal delegate bool DomainSearcher(Block block, Span<double> x, ReadOnlySpan<double> sizes, bool[] isHeld);

/// <summary>How a batch gets strictly inside its set.</summary>
internal static class Interior
{
    /// <summary>A cold point keeps this share of its box's width from the bounds.</summary>
    public const double ColdMargin = 0.1;

    /// <summary>A warm point that lies on a bound is moved just far enough inside to have a barrier.</summary>
    public const double WarmMargin = 1e-12;

    /// <summary>Sets x to the wish, kept a margin inside. Where the wish is trusted, it is moved only if it is not inside.</summary>
    public static void Enter(
        this BlockBatch batch, Operand wish, Operand scales, double margin, bool isTrustedInBox, bool isTrustedInSet)
    {
        batch.Degree = Kernel.Run(batch.Length, new BoxStartKernels.Enter(batch.Box, wish, scales, margin, isTrustedInBox)).Sum;
        batch.Barrier?.Enter(isTrustedInSet);
        batch.Degree += batch.Barrier?.Degree ?? 0;
    }

    /// <summary>The sum, over the variables, of what a function with this gradient changes by between each and its nearest bound.</summary>
    public static double ObjectiveRange(this BlockBatch batch, in NewtonModel model, Buffer<double> gradient)
    {
        BatchParts parts = batch.Parts;
        BoxStartKernels.Reach reach = new(batch.Box, parts.Scales, gradient, parts.FixedCurvatureIn(model), parts.Curvature);
        return Kernel.Run(batch.Length, reach).Sum;
    }

    /// <summary>Returns, in the spare vector, a 1 for each variable that its set holds at 0, and a 0 for each other.</summary>
    [MethodImpl(Jit.Hot)]
    public static Buffer<double> MarkHeldAtZero(this BlockBatch batch, Scratch scratch)
    {
        (Buffer<double> isHeld, BoxView box) = (scratch.Spare(batch.Length), batch.Box);
        for (int j = 0; j < isHeld.Length; j++)
            isHeld[j] = box.Upper[j] == 0 && box.Lower[j] == 0 ? 1 : 0;
        batch.Barrier?.MarkHeldAtZero(isHeld);
        return isHeld;
    }
}

/// <summary>
/// Takes up the user's updates. A logarithm or a negative power of what can only be 0 is left out: its member is switched off.
/// </summary>
internal readonly struct RefreshPass : IPass<Done>
{
    public void Visit(BlockBatch batch, Worker worker, ref Done result)
    {
        batch.Parts.Refresh();
        batch.HasFoundStart = false;
        bool mayHoldAtZero = batch.Barrier is not null || !batch.Box.Upper.IsUniform || batch.Box.Upper[0] == 0;
        if (mayHoldAtZero && Array.Exists(batch.Terms, term => term.HasPoleAtZero))
            SwitchOffPoles(batch, worker);
        batch.ExactSlave?.Refresh();
    }

    private static void SwitchOffPoles(BlockBatch batch, Worker worker)
    {
        Buffer<double> isHeld = batch.MarkHeldAtZero(worker.Scratch);
        if (!isHeld.Span.Contains(1))
            return;
        foreach (Term term in batch.Terms)
        {
            if (term.HasPoleAtZero)
                term.SwitchOff(isHeld);
        }
    }
}

/// <summary>Puts the boxes' finite bounds at 0, or back where they were.</summary>
internal readonly struct RecedePass(bool isReceded) : IPass<Done>
{
    public void Visit(BlockBatch batch, Worker worker, ref Done result) => batch.Parts.SetReceded(isReceded);
}

/// <summary>What the cold point is like.</summary>
internal struct ColdPoint : IPartialResult<ColdPoint>
{
    /// <summary>The sum, over the variables, of what the objective changes by between each and its nearest bound.</summary>
    public double ObjectiveRange;

    /// <summary>How many variables the objective alone would push out of their box, or may.</summary>
    public double PressedVariables;

    public void Add(in ColdPoint other)
    {
        ObjectiveRange += other.ObjectiveRange;
        PressedVariables += other.PressedVariables;
    }
}

/// <summary>Picks a point well inside the sets and the objective's domain.</summary>
internal readonly struct ColdStartPass(NewtonModel model, DomainSearcher search) : IPass<ColdPoint>
{
    public void Visit(BlockBatch batch, Worker worker, ref ColdPoint result)
    {
        BatchParts parts = batch.Parts;
        Buffer<double> gradient = worker.Scratch.Gradient(batch.Length);
        parts.Scales = parts.Sizes;
        bool isInDomain = Place(batch, model, gradient);
        if (!isInDomain && !batch.HasFoundStart && TryFindStart(batch, batch.MarkHeldAtZero(worker.Scratch)))
            Place(batch, model, gradient);

        result.ObjectiveRange += batch.ObjectiveRange(model, gradient);
        if (parts.HasOnlyFixedCurvature)
        {
            ProjectedKernels.IdentifyActiveSet count = new(batch.Box, parts.FixedCurvatureIn(model), gradient, gradient);
            result.PressedVariables += Kernel.Run(batch.Length, count).Sum;
        }
        else if (batch.Layout.Blocks[0].Start is null)
        {
            // Newton's method on a power needs a start of the right size, which only the user can know.
            result.PressedVariables += batch.Length;
        }
    }

    private static Operand Wish(BlockBatch batch)
    {
        if (batch.HasFoundStart)
            return batch.FoundStart;

        if (batch.Layout.Blocks[0].Start is not null)
            batch.Layout.ImportStarts(batch.X);
        else if (batch.Parts.ExactTerm?.Minimizer is { } minimizer)
            return minimizer;
        else
            Kernel.Run(batch.Length, new BoxStartKernels.Middle(batch.Box, batch.Parts.Scales));
        return batch.X;
    }

    /// <summary>Sets x and writes the objective's gradient there. False if the objective is not finite.</summary>
    public static bool Place(BlockBatch batch, in NewtonModel model, Buffer<double> gradient)
    {
        bool isTrusted = batch.HasFoundStart || batch.Layout.Blocks[0].Start is not null;
        batch.Enter(Wish(batch), batch.Parts.Scales, Interior.ColdMargin, isTrusted, isTrusted);
        gradient.Clear();
        return double.IsFinite(batch.EvaluateObjective(model, gradient).Value);
    }

    /// <summary>Looks for a point at which the blocks' logarithms are defined. False if the objective has none to blame.</summary>
    private bool TryFindStart(BlockBatch batch, Buffer<double> isHeld)
    {
        Objective[] terms = batch.Layout.Blocks[0].Terms;
        if (!Array.Exists(terms, term => term.PositiveForms is not null))
        {
            if (Array.Exists(terms, term => term.HasUnknownDomain))
                throw batch.Parts.NoInterior("its objective is not finite at the starting point. Give the block a start at which it is");
            return false;
        }

        if (batch.FoundStart.IsEmpty)
            batch.FoundStart = batch.Parts.Pool.Take<double>(batch.Length);
        BatchLayout layout = batch.Layout;
        for (int member = 0, first = 0; member < layout.Blocks.Length; member++)
        {
            if (!TryFindStart(batch, layout.Blocks[member], first, isHeld))
                throw batch.Parts.NoInterior("no point of its set makes all of its logarithms' arguments positive", member);
            first += layout.Extent(layout.Blocks[member]);
        }

        batch.HasFoundStart = true;
        return true;
    }

    /// <summary>
    /// Searches one block, from its first position in the batch. Its variables in other batches count as held at 0.
    /// </summary>
    private bool TryFindStart(BlockBatch batch, Block block, int first, Buffer<double> isHeld)
    {
        BatchLayout layout = batch.Layout;
        BoxView box = batch.Box;
        double SizeAt(int position) => Math.Min(batch.Parts.Scales[position], box.Upper[position] - box.Lower[position]);
        double[] x = new double[block.Size], sizes = [.. Enumerable.Repeat(SizeAt(first), block.Size)];
        bool[] isLeftOut = [.. Enumerable.Repeat(true, block.Size)];
        for (int j = 0; j < layout.CountOf(block); j++)
        {
            int position = first + (j * layout.Lanes);
            x[layout.Offset + j] = batch.X[position];
            sizes[layout.Offset + j] = SizeAt(position);
            isLeftOut[layout.Offset + j] = isHeld[position] > 0;
        }

        if (!search(block, x, sizes, isLeftOut))
            return false;
        for (int j = 0; j < layout.CountOf(block); j++)
            batch.FoundStart[first + (j * layout.Lanes)] = x[layout.Offset + j];
        return true;
    }
}

/// <summary>Picks a cold point as if every scale were 1. The range is NaN if the objective is not finite there, and otherwise 0.</summary>
internal readonly struct UnitStartPass : IPass<ColdPoint>
{
    public void Visit(BlockBatch batch, Worker worker, ref ColdPoint result)
    {
        Buffer<double> spare = worker.Scratch.Gradient(batch.Length);
        spare.Span.Fill(1);
        batch.Parts.Scales = Operand.One;
        if (double.IsInfinity(batch.Parts.Sizes[0]))
            batch.Barrier?.FinishSizes(spare);
        result.ObjectiveRange += ColdStartPass.Place(batch, NewtonModel.Exact, spare) ? 0 : double.NaN;
    }
}
