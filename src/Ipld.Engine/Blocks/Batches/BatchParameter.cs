using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>One parameter of all of a batch's blocks, in the batch's order: the user's own array where possible, or else a copy.</summary>
/// <param name="layout">The batch.</param>
/// <param name="sources">The parameter of each block.</param>
/// <param name="length">How many numbers the batch has: one for each variable, or for each low-rank row.</param>
/// <param name="floor">Numbers below this are raised to it.</param>
/// <param name="pool">Where a copy is kept.</param>
internal sealed class BatchParameter(BatchLayout layout, Parameter[] sources, int length, double floor, BufferPool pool)
{
    private readonly Buffer<double> _constant = pool.Take<double>(Operand.Width);
    private Buffer<double> _copy;
    private bool _isReplaced;

    public Operand Value { get; private set; }

    /// <summary>If there is a source for each number rather than for each block: where in its source each number is.</summary>
    public int[]? Picks { get; init; }

    public void Refresh()
    {
        _isReplaced = false;
        if (length == 0)
            Value = Operand.Zero;
        else if (IsUniform())
            Value = Operand.Constant(Math.Max(floor, sources[0][0]), _constant);
        else if (Picks is not null)
            Value = Pick(Picks);
        else if (sources is [Parameter only] && double.IsNegativeInfinity(floor))
            Value = only.Items.Slice(layout.Offset, length);
        else
            Value = Copy();
    }

    /// <summary>Puts another number at one place, until the next <see cref="Refresh"/>.</summary>
    public void Replace(int place, double value)
    {
        RequireCopy();
        for (int k = 0; k < length && !_isReplaced; k++)
            _copy[k] = Value[k];
        (Value, _isReplaced, _copy[place]) = (_copy, true, value);
    }

    private bool IsUniform()
    {
        foreach (Parameter source in sources)
        {
            if (!source.Items.IsEmpty || source[0] != sources[0][0])
                return false;
        }

        return true;
    }

    private void RequireCopy()
    {
        if (_copy.IsEmpty)
            _copy = pool.Take<double>(length);
    }

    private Buffer<double> Pick(int[] picks)
    {
        RequireCopy();
        for (int k = 0; k < length; k++)
            _copy[k] = sources[k][picks[k]];
        return _copy;
    }

    private Buffer<double> Copy()
    {
        RequireCopy();
        for (int k = 0, start = 0, lanes = layout.Lanes; k < sources.Length; k++)
        {
            int count = lanes > 1 || sources.Length == 1 ? length / lanes : layout.Blocks[k].Size;
            for (int j = 0; j < count; j++)
                _copy[start + (j * lanes)] = Math.Max(floor, sources[k][layout.Offset + j]);
            start += lanes > 1 ? 1 : count;
        }

        return _copy;
    }
}
