namespace Ipld.Blocks.Batches;

/// <summary>
/// <c>B = D + weight·aaᵀ</c> in each segment, by Sherman and Morrison's formula; an equation has an infinite weight. Near a vertex one
/// variable, the pivot, has nearly all of <c>aᵀD⁻¹a</c>. So the formula is written relative to the pivot, which then loses no digits.
/// </summary>
internal sealed class SegmentSystem : LocalSystem
{
    private readonly Segments _segments;
    private readonly SegmentForms? _equations;
    private readonly Buffer<double> _weights, _coefficients, _multipliers;

    public SegmentSystem(Segments segments, BufferPool pool)
    {
        _segments = segments;
        _equations = segments.Forms.Find(forms => forms.AreEquations);
        Factors = pool.Take<SegmentFactor>(segments.Count);
        _weights = pool.Take<double>(segments.Count);
        _coefficients = pool.Take<double>(segments.Count);
        _multipliers = pool.Take<double>(_equations?.Owners.Length ?? 0);
    }

    public Buffer<SegmentFactor> Factors { get; }

    public override bool NeedsInverseDiagonal => true;

    public override IHessianAssembler CreateAssembler(BatchCoupling coupling, int rows) =>
        new SegmentAssembler(_segments, this, (SparseCoupling)coupling);

    [MethodImpl(Jit.Hot)]
    public override void Factor(Buffer<double> inverse, in NewtonModel model)
    {
        Buffer<double> inverseWeights = FindInverseWeights();
        Buffer<int> starts = _segments.Starts;
        Operand entries = _segments.Entries;
        for (nint s = 0; s < Factors.Length; s++)
        {
            // The largest term is kept apart from the sum of the others.
            nint pivot = starts[s];
            double largest = 0, others = inverseWeights[s];
            for (nint j = starts[s], end = starts[s + 1]; j < end; j++)
            {
                double term = inverse[j] * entries[j] * entries[j];
                pivot = term > largest ? j : pivot;
                others += double.MinNative(term, largest);
                largest = double.MaxNative(term, largest);
            }

            double reciprocal = 1 / (largest + others);
            Factors[s] = new((int)pivot, reciprocal, inverseWeights[s] * reciprocal, others * reciprocal);
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void Solve(
        Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step, ReadOnlySpan<double> equationResiduals = default)
    {
        Buffer<int> starts = _segments.Starts;
        Operand entries = _segments.Entries;
        Buffer<double> coefficients = _coefficients;
        coefficients.Clear();
        for (int k = 0; k < equationResiduals.Length; k++)
            coefficients[_equations!.Owners[k]] = equationResiduals[k];

        for (nint s = 0; s < coefficients.Length; s++)
        {
            ref readonly SegmentFactor factor = ref Factors[s];
            nint first = starts[s], end = starts[s + 1];
            double residual = coefficients[s];
            double level = gradient[factor.Pivot] / entries[factor.Pivot];
            double pull = residual;
            for (nint j = first; j < end; j++)
                pull += inverse[j] * entries[j] * (gradient[j] - (level * entries[j]));

            double shift = (pull * factor.Reciprocal) - (level * factor.SoftShare);
            for (nint j = first; j < end; j++)
                step[j] = inverse[j] * ((shift * entries[j]) - (gradient[j] - (level * entries[j])));
            coefficients[s] = level + shift + (_weights[s] * residual);
        }
    }

    public override ReadOnlySpan<double> EquationMultipliers(int count)
    {
        for (int k = 0; k < count; k++)
            _multipliers[k] = _coefficients[_equations!.Owners[k]];
        return _multipliers;
    }

    /// <summary>Sums each segment's weights, and returns one over each sum.</summary>
    [MethodImpl(Jit.Hot)]
    private Buffer<double> FindInverseWeights()
    {
        _weights.Clear();
        foreach (SegmentForms forms in _segments.Forms)
        {
            for (int k = 0; k < forms.Owners.Length; k++)
                _weights[forms.Owners[k]] += forms.Weights[k];
        }

        Buffer<double> inverseWeights = _coefficients;
        for (int s = 0; s < inverseWeights.Length; s++)
            inverseWeights[s] = 1 / (_weights[s] + Floats.Tiny);
        for (int k = 0; k < _multipliers.Length; k++)
            inverseWeights[_equations!.Owners[k]] = Floats.Tiny;
        return inverseWeights;
    }
}

/// <summary>One segment's factor, where the capacitance is <c>1/weight + aᵀD⁻¹a</c>.</summary>
/// <param name="Pivot">The position of the variable with the largest term in it.</param>
/// <param name="Reciprocal">One over the capacitance.</param>
/// <param name="SoftShare">The share of 1/weight in it.</param>
/// <param name="OthersShare">The share of all but the pivot's term.</param>
internal readonly record struct SegmentFactor(int Pivot, double Reciprocal, double SoftShare, double OthersShare);
