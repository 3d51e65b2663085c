using static Ipld.Blocks.Batches.FormAccuracy;

namespace Ipld.Blocks.Batches;

/// <summary>
/// Blocks with a diagonal D and sparse forms G of one pattern, one to a lane. The step is <c>−D⁻¹(gradient + Gᵀy)</c>, where the forms'
/// multipliers y meet <c>G·step − y/weight = target</c>. They come from the normal equations <c>G·D⁻¹·Gᵀ + 1/weight</c>, and are refined
/// against the step itself, so that the forms' condition is not squared.
/// </summary>
internal sealed class PatternSystem : LocalSystem
{
    // Each diagonal entry is multiplied by 1 + Shift, a few rounding errors, so that repeated forms can be factored.
    private const double Shift = 2e-15;

    // A solve is refined at most this many times, and only while that halves its error. More show a factor too poor for them to help.
    private const int MostRefinements = 8;

    private readonly BatchParts _parts;
    private readonly SharedPattern _pattern;
    private readonly LaneRows _forms;
    private readonly SparseForms _inequalities;
    private readonly Buffer<double> _factor, _inverse;

    // By form: 1/weight, the targets, the multipliers y, and the residual, which a solve turns into their change.
    private readonly Buffer<double> _inverseWeights, _targets, _multipliers, _residuals;

    public PatternSystem(BatchParts parts, SharedPattern pattern)
    {
        (_parts, _pattern, _inequalities) = (parts, pattern, parts.SparseForms.Single(forms => !forms.AreEquations));
        _forms = parts.SparseForms.Find(forms => forms.Count == pattern.Rows.Length * Lanes)?.Rows
            ?? LaneRows.Of(Array.ConvertAll(parts.Layout.Blocks, block => ((Polytope)block.Set).Matrix), pattern.Rows, parts.Pool);
        (_factor, _inverse) = (parts.Pool.Take<double>(pattern.Analysis.Places * Lanes), parts.Pool.Take<double>(parts.Length));
        Buffer<double> ByForm() => parts.Pool.TakeCleared<double>(pattern.Rows.Length * Lanes);
        (_inverseWeights, _targets, _multipliers, _residuals) = (ByForm(), ByForm(), ByForm(), ByForm());
    }

    /// <summary>How many forms each block has.</summary>
    public int FormsEach => _pattern.Rows.Length;

    private int Lanes => _parts.Layout.Lanes;

    public override IHessianAssembler? CreateAssembler(BatchCoupling coupling, int rows)
    {
        if (coupling is not SparseCoupling columns)
            return null;
        IHessianAssembler? byPanels = PanelAssembler.TryCreate(this, columns, _parts.Length / Lanes, Lanes);
        return byPanels ?? new LaneAssembler(this, columns, _parts.Length / Lanes, Lanes) { HasRefinedSolves = true };
    }

    public override void Factor(Buffer<double> inverse, in NewtonModel model)
    {
        inverse.CopyTo(_inverse);
        _inequalities.BeginDirection();
        Span<double> ofInequalities = _inverseWeights.First(_inequalities.Count);
        TensorPrimitives.Add(_inequalities.Weights.Span, Floats.Tiny, ofInequalities);
        TensorPrimitives.Reciprocal(ofInequalities, ofInequalities);
        _factor.Clear();
        Kernel.RunOnBlocks(Lanes, new Assemble(_forms, _pattern.Terms, _pattern.Diagonal, _inverse, _inverseWeights, _factor));
        Kernel.RunOnBlocks(Lanes, new LaneCholesky.Factorize(_pattern.Analysis, Lanes, _factor, _residuals));
    }

    public override void Solve(
        Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step, ReadOnlySpan<double> equationResiduals = default)
    {
        // A form of weight w and right-hand side p has the target −p/w.
        int count = _inequalities.Count;
        _targets.Clear();
        Kernel.Run(count, new DiagonalSystem.Recover(Operand.Zero, 0, _inverseWeights, _inequalities.RightHandSide, _targets));
        _inequalities.RightHandSide.Clear();
        equationResiduals.CopyTo(_targets.Span[count..]);

        _multipliers.Clear();
        Kernel.Run(step.Length, new DiagonalSystem.Recover(Operand.Zero, 0, _inverse, gradient, step));
        Measure(step);
        double error = double.PositiveInfinity, before;
        int rounds = 0;
        do
        {
            Correct(step);
            Vectors.AddScaled(_multipliers, 1, _residuals);
            (before, error) = (error, Measure(step));
        }
        while (error > 1 && error < 0.5 * before && rounds++ < MostRefinements);

        TensorPrimitives.MultiplyAdd<double>(
            _inverseWeights.First(count), _multipliers.First(count), _targets.First(count), _inequalities.Changes);
        TensorPrimitives.Negate(_multipliers.Span, _residuals.Span);
    }

    public override void SolveForHessian(Buffer<double> inverse, Buffer<double> column)
    {
        Kernel.Run(column.Length, new DiagonalSystem.Recover(Operand.Zero, 0, _inverse, column, column));
        Kernel.RunOnBlocks(Lanes, new LaneRows.Product(_forms, column, _residuals, inMagnitude: false));
        Correct(column);
    }

    /// <summary>Writes <c>B⁻¹ = D⁻¹ − D⁻¹Gᵀ·N⁻¹·G·D⁻¹</c> on some variables of one block, where N is its normal equations.</summary>
    /// <param name="lane">The block.</param>
    /// <param name="chosen">Those variables' positions.</param>
    /// <param name="places">By position: the place of each of the block's variables in that list, or −1.</param>
    /// <param name="multipliers">Room for a row for each form, with a column for each chosen variable.</param>
    /// <param name="result">It has a row and a column for each.</param>
    [MethodImpl(Jit.Hot)]
    public void Invert(int lane, Buffer<int> chosen, Buffer<int> places, PaddedRows multipliers, PaddedRows result)
    {
        (int lanes, Buffer<int> starts, Buffer<int> positions, Buffer<double> entries) = _forms;
        Buffer<double> inverse = _inverse;
        multipliers.Clear(FormsEach);
        for (int form = 0, k = lane; form < starts.Length - 1; form++)
        {
            for (; k < starts[form + 1]; k += lanes)
            {
                if (places[positions[k]] is >= 0 and int place)
                    multipliers[form][place] = entries[k] * inverse[positions[k]];
            }
        }

        _pattern.Analysis.SolvePanel(_factor, lanes, lane, multipliers);
        result.Clear(chosen.Length);
        for (int form = 0, k = lane; form < starts.Length - 1; form++)
        {
            for (; k < starts[form + 1]; k += lanes)
            {
                if (places[positions[k]] is >= 0 and int place)
                    result.AddScaled(place, -entries[k] * inverse[positions[k]], multipliers[form]);
            }
        }

        for (int place = 0; place < chosen.Length; place++)
            result[place][place] += inverse[chosen[place]];
    }

    public override ReadOnlySpan<double> EquationMultipliers(int count) => _residuals.Span[^count..];

    private double Measure(Buffer<double> step) => Kernel.RunOnBlocks(
        Lanes, new Residual(_forms, _inequalities.Count, _parts.X, step, _targets, _inverseWeights, _multipliers, _residuals)).Max;

    /// <summary>Turns the residual into the change of the multipliers, and adds that change's step.</summary>
    private void Correct(Buffer<double> step)
    {
        Kernel.RunOnBlocks(Lanes, new LaneCholesky.Substitute(_pattern.Analysis, Lanes, _factor, _residuals));
        Kernel.RunOnBlocks(Lanes, new Respond(_forms, _inverse, _residuals, step));
    }

    /// <summary>matrix += G·D⁻¹·Gᵀ, with its diagonal then shifted and the inverse weights added.</summary>
    internal readonly struct Assemble(
        LaneRows forms, Buffer<NormalTerm> terms, Buffer<int> diagonal, Buffer<double> inverse, Buffer<double> inverseWeights,
        Buffer<double> matrix) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            nint lanes = forms.Lanes;
            for (nint k = 0; k < terms.Length; k++)
            {
                nint entry = terms[k].Entry * lanes;
                TV weighted = forms.Entries.Load<TV>(entry + i) * inverse.Load<TV>(forms.Positions[entry] + i);
                matrix.Add((terms[k].Place * lanes) + i, weighted * forms.Entries.Load<TV>((terms[k].OtherEntry * lanes) + i));
            }

            for (nint form = 0; form < diagonal.Length; form++)
            {
                nint place = (diagonal[form] * lanes) + i;
                matrix.Store(place, ((1 + Shift) * matrix.Load<TV>(place)) + inverseWeights.Load<TV>((form * lanes) + i));
            }
        }
    }

    /// <summary>
    /// residuals = G·step − y/weight − targets. Maximum: the error, as a multiple of what <see cref="FormAccuracy"/> allows. The first
    /// <paramref name="inequalities"/> numbers are those of inequalities.
    /// </summary>
    internal readonly struct Residual(
        LaneRows forms, int inequalities, Buffer<double> x, Buffer<double> step, Buffer<double> targets, Buffer<double> inverseWeights,
        Buffer<double> multipliers, Buffer<double> residuals) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            for (nint row = 0, k = 0, at = i; row < forms.Starts.Length - 1; row++, at += forms.Lanes)
            {
                TV change = 0.0, size = TV.Abs(targets.Load<TV>(at));
                for (nint end = forms.Starts[row + 1]; k < end; k += forms.Lanes)
                {
                    TV entry = forms.Entries.Load<TV>(k + i), move = step.Load<TV>(forms.Positions[k] + i);
                    change += entry * move;
                    size += TV.Abs(entry) * (TV.Abs(move) + TV.Abs(x.Load<TV>(forms.Positions[k] + i)));
                }

                TV residual = change - (inverseWeights.Load<TV>(at) * multipliers.Load<TV>(at)) - targets.Load<TV>(at);
                TV allowed = at < inequalities
                    ? TV.Min(TV.Max(OfSlack * TV.Abs(change), OfRounding * size), OfOthers * size)
                    : OfEquation * size;
                residuals.Store(at, residual);
                totals.Max = TV.Max(totals.Max, TV.Abs(residual) / (allowed + Floats.Tiny));
            }
        }
    }

    /// <summary>step −= D⁻¹·Gᵀ·multipliers.</summary>
    internal readonly struct Respond(LaneRows forms, Buffer<double> inverse, Buffer<double> multipliers, Buffer<double> step) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            for (nint row = 0, k = 0; row < forms.Starts.Length - 1; row++)
            {
                TV pull = -multipliers.Load<TV>((row * forms.Lanes) + i);
                for (nint end = forms.Starts[row + 1]; k < end; k += forms.Lanes)
                    step.Add(forms.Positions[k] + i, pull * forms.Entries.Load<TV>(k + i) * inverse.Load<TV>(forms.Positions[k] + i));
            }
        }
    }
}
