namespace Ipld.Blocks.Batches;

/// <summary>The forms of some of a batch's segments.</summary>
internal sealed class SegmentForms : IForms
{
    private readonly Segments _segments;

    public SegmentForms(Segments segments, ReadOnlySpan<int> owners, bool areEquations, BufferPool pool)
    {
        _segments = segments;
        AreEquations = areEquations;
        Owners = pool.Take<int>(owners.Length);
        owners.CopyTo(Owners.Span);
        Weights = pool.TakeCleared<double>(owners.Length);
    }

    /// <summary>The segment of each form.</summary>
    public Buffer<int> Owners { get; }

    /// <inheritdoc cref="LowRankRows.AreEquations"/>
    public bool AreEquations { get; }

    public Buffer<double> Weights { get; }

    public bool AreDisjoint => true;

    public Form this[int k] => new(_segments.Starts[Owners[k]], _segments.Starts[Owners[k] + 1], _segments.Entries);

    [MethodImpl(Jit.Hot)]
    public void Multiply(Buffer<double> x, Buffer<double> values)
    {
        Buffer<int> starts = _segments.Starts, owners = Owners;
        Operand entries = _segments.Entries;
        for (nint k = 0; k < owners.Length; k++)
        {
            double sum = 0;
            for (nint j = starts[owners[k]], end = starts[owners[k] + 1]; j < end; j++)
                sum += entries[j] * x[j];
            values[k] = sum;
        }
    }

    [MethodImpl(Jit.Hot)]
    public void AddCombination(Buffer<double> coefficients, Buffer<double> sum)
    {
        Buffer<int> starts = _segments.Starts, owners = Owners;
        Operand entries = _segments.Entries;
        for (nint k = 0; k < owners.Length; k++)
        {
            double coefficient = coefficients[k];
            for (nint j = starts[owners[k]], end = starts[owners[k] + 1]; j < end; j++)
                sum[j] += coefficient * entries[j];
        }
    }

    public void AddMagnitudes(Buffer<double> coefficients, Buffer<double> sum)
    {
        for (int k = 0; k < Owners.Length && !sum.IsEmpty; k++)
        {
            Form form = this[k];
            for (int j = form.First; j < form.End; j++)
                sum[j] += Math.Abs(coefficients[k] * form.Entries[j]);
        }
    }
}
