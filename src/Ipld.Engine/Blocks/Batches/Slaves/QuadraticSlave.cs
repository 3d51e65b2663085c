using Ipld.Blocks.Schur;

namespace Ipld.Blocks.Batches;

/// <summary>
/// The slave of <c>½·Σ ρⱼ(xⱼ − rⱼ)² + cᵀx − w·ln(dᵀx + μ)</c>. Its minimiser is <c>x = clamp(r + (s·d − c − Aᵀp)/ρ)</c>, where the one
/// number s, the logarithm's price, solves <c>s·(dᵀx + μ) = w</c>. With no logarithm s is 0.
/// </summary>
internal sealed class QuadraticSlave(
    BatchParts parts, BatchParameter weights, BatchParameter targets, BatchParameter? costs, Logarithm? logarithm) : ExactSlave
{
    // Each trial solves the equation for s exactly if no variable meets or leaves a bound, so one or two are usual. After this many,
    // the error that is left goes into the bound.
    private const int MostTrials = 50;

    private readonly ActiveBounds _active = new(parts.Length, parts.Pool);

    // The present data, together in memory: the box, ρ, r, c and d; w and μ; and whether the box, ρ and c are all uniform.
    private Operand _lower, _upper, _weights, _targets, _costs, _form;
    private double _weight, _offset;
    private bool _isUniform;

    // s and dᵀx at the last minimiser.
    private double _price, _formValue;

    // dᵀ·diag(inverse)·d, as H has it. It is NaN if H is not of the present data.
    private double _formSlope = double.NaN;

    public override Lookahead Lookahead => new(_targets, _form, parts.Length);

    private Bits OnLower => _active.Lower;

    private Bits OnUpper => _active.Upper;

    /// <summary>The logarithm's curvature along d.</summary>
    private double FormCurvature => _price > 0 ? _price * _price / _weight : 0;

    public override SlaveValue Solve(Buffer<double> pull, double accuracy, Recall recall, Buffer<double> x, Scratch scratch) =>
        _isUniform ? Solve<Uniform>(pull, accuracy, recall, x, scratch) : Solve<Operand>(pull, accuracy, recall, x, scratch);

    public override void WriteReleasedGradient(Buffer<double> pull, Buffer<double> gradient) => _ = _isUniform
        ? Kernel.Run(pull.Length, new SlaveKernels.Release<Uniform>(ResponseTo<Uniform>(pull), _price, OnLower, OnUpper, gradient))
        : Kernel.Run(pull.Length, new SlaveKernels.Release<Operand>(ResponseTo<Operand>(pull), _price, OnLower, OnUpper, gradient));

    public override void Linearize(double activeShare, Buffer<double> inverse)
    {
        logarithm?.Form.Weights[0] = FormCurvature;
        if (_isUniform)
            Kernel.Run(inverse.Length, new SlaveKernels.Invert<Uniform>(ResponseTo<Uniform>(), OnLower, OnUpper, activeShare, inverse));
        else
            Kernel.Run(inverse.Length, new SlaveKernels.Invert<Operand>(ResponseTo<Operand>(), OnLower, OnUpper, activeShare, inverse));
    }

    public override void NoteAssembly(Buffer<double> inverse)
    {
        _active.NoteAssembly();
        Buffer<double> form = logarithm?.Form.Entries ?? default;
        _formSlope = Kernel.Run(form.Length, new DiagonalSystem.WeightedDot(form, inverse, form)).Sum;
    }

    // The diagonal of B is constant but for the bounds, so only the variables that have met or left one change S and W.
    [MethodImpl(Jit.Hot)]
    public override void UpdateHessian(double activeShare, BatchCoupling coupling, HessianShare share, Scratch scratch)
    {
        ShortColumn column = logarithm is null ? default : share.NextShortColumn();
        (Buffer<int> switched, Lookahead ahead) = (_active.ListSwitched(scratch.Indices), new(_form, _weights, parts.Length));
        coupling.PrefetchFor(switched.Length);
        foreach (int listed in switched.Span)
            ahead.Fetch(listed ^ (listed >> 31));
        foreach (int listed in switched.Span)
        {
            int isFreed = listed >> 31, j = listed ^ isFreed;
            if (_lower[j] == _upper[j])
                continue;
            double change = (activeShare - 1) * (isFreed | 1) / _weights[j];
            Buffer<WorkingEntry> entries = coupling.ListColumn(j, share.Slots, scratch.WorkingEntries);
            share.AddOuterProduct(entries, change);
            column.Add(entries, change * _form[j]);
            _formSlope += change * _form[j] * _form[j];
        }

        _active.NoteAssembly();
        column.SetDivisor(Math.Sqrt(Math.Max(0, _formSlope) + (1 / (FormCurvature + Floats.Tiny))));
    }

    public override void Refresh()
    {
        (_lower, _upper, _weights, _targets) = (parts.Box.Lower, parts.Box.Upper, weights.Value, targets.Value);
        (_costs, _form) = (costs?.Value ?? Operand.Zero, logarithm is null ? Operand.Zero : logarithm.Form.Entries);
        (_weight, _offset) = (logarithm?.Weight.Value[0] ?? 0, logarithm?.Offset.Value[0] ?? 0);
        _isUniform = _lower.IsUniform && _upper.IsUniform && _weights.IsUniform && _costs.IsUniform;
        _formSlope = _formValue = double.NaN;
    }

    [MethodImpl(Jit.Hot)]
    private SlaveValue Solve<T>(Buffer<double> pull, double accuracy, Recall recall, Buffer<double> x, Scratch scratch)
        where T : struct, IOperand<T>
    {
        (SlaveResponse<T> response, Bits below, Bits above) = (ResponseTo<T>(pull), scratch.Below, scratch.Above);
        (double weight, double offset) = (_weight, _offset);
        (double low, double high) = (0, double.PositiveInfinity);
        _price = recall is not Recall.Cold && weight > 0 && double.IsFinite(_price) ? _price : 0;
        Totals<double> at;
        double miss;
        int trials = 0;
        do
        {
            if (weight > 0 && recall is not Recall.SameStep)
            {
                // A warm start at which nothing has changed is to find the very point that the last solve proved.
                Totals<double> tangent = Kernel.Run(x.Length, new SlaveKernels.Probe<T>(response, _price));
                if (recall is not Recall.Warm || trials > 0 || tangent.Sum != _formValue)
                    MovePrice(tangent, ref low, ref high);
            }

            at = Kernel.Run(x.Length, new SlaveKernels.Minimize<T>(response, _price, x, below, above));
            miss = weight > 0 ? (_price * (at.Sum + offset) / weight) - 1 : 0;
        }
        while (Math.Abs(miss) > accuracy && recall is not Recall.SameStep && ++trials < MostTrials);

        _formValue = at.Sum;
        ObjectiveValue value = at.SecondSum;
        if (weight > 0)
            value.Add(ObjectiveValue.WithNoOrigin(-weight * Math.Log(at.Sum + offset), weight));
        BoundCounts counts = _active.Take(below, above, recall);
        counts.Switched = double.IsNaN(_formSlope) ? double.PositiveInfinity : counts.Switched;

        // The descent is the gap in Fenchel's inequality for the logarithm and s.
        return new(value, weight * (miss - Math.Log(1 + miss)), counts);
    }

    /// <summary>
    /// Solves for s along the tangent of dᵀx. That does not fall as s rises, so each trial also tells on which side the root is.
    /// </summary>
    private void MovePrice(Totals<double> tangent, ref double low, ref double high)
    {
        (double argument, double slope) = (tangent.Sum + _offset, tangent.SecondSum);
        (low, high) = _price * argument < _weight ? (_price, high) : (low, _price);

        // The positive root of s·(slope·s + intercept) = w, in the form that does not cancel.
        double intercept = argument - (slope * _price), radical = Math.Sqrt((intercept * intercept) + (4 * slope * _weight));
        double root = intercept > 0 ? 2 * _weight / (intercept + radical) : (radical - intercept) / (2 * slope);
        if (root >= low && root <= high && double.IsFinite(root))
            _price = root;
        else
            _price = double.IsFinite(high) ? (low + high) / 2 : Math.Max(1, 4 * low);
    }

    [MethodImpl(Jit.Inline)]
    private SlaveResponse<T> ResponseTo<T>(Buffer<double> pull = default)
        where T : struct, IOperand<T> => new(_lower, _upper, _weights, _targets, _costs, _form, pull);
}
