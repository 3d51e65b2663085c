using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>
/// Rows of one block's sparse matrix, for a <see cref="KktSystem"/>. A form of great weight would swamp the gradient, and its change would
/// be lost in the rounding of the step. So the system takes their right-hand sides, and gives their changes, apart from the variables'.
/// </summary>
internal sealed class SparseForms : IForms
{
    private readonly Buffer<int> _starts, _positions;
    private readonly Buffer<double> _entries, _ofDirection;

    /// <param name="matrix">The block's matrix.</param>
    /// <param name="rows">Which of its rows these are.</param>
    /// <param name="pool">Where the copy is kept.</param>
    public SparseForms(Matrix matrix, int[] rows, BufferPool pool)
    {
        CompressedColumns columns = matrix.Sparse;
        int[] formOf = new int[matrix.Rows];
        Array.Fill(formOf, -1);
        for (int k = 0; k < rows.Length; k++)
            formOf[rows[k]] = k;

        _starts = pool.TakeCleared<int>(rows.Length + 1);
        foreach (int row in columns.Rows.Span)
            _starts[formOf[row] + 1] += formOf[row] < 0 ? 0 : 1;
        for (int k = 0; k < rows.Length; k++)
            _starts[k + 1] += _starts[k];

        int[] next = _starts.Span.ToArray();
        _positions = pool.Take<int>(next[^1]);
        _entries = pool.Take<double>(next[^1]);
        for (int j = 0; j < matrix.Columns; j++)
        {
            for (int k = columns.Starts[j]; k < columns.Starts[j + 1]; k++)
            {
                if (formOf[columns.Rows[k]] is >= 0 and int form)
                    (_positions[next[form]], _entries[next[form]++]) = (j, columns.Values[k]);
            }
        }

        Weights = pool.TakeCleared<double>(rows.Length);
        RightHandSide = pool.TakeCleared<double>(rows.Length);
        Changes = pool.TakeCleared<double>(rows.Length);
        _ofDirection = pool.TakeCleared<double>(rows.Length);
    }

    public int Count => Weights.Length;

    public Buffer<double> Weights { get; }

    /// <inheritdoc cref="LowRankRows.AreEquations"/>
    public bool AreEquations { get; init; }

    public bool AreDisjoint => false;

    /// <summary>The coefficients that the next solve is to take, and then clear.</summary>
    public Buffer<double> RightHandSide { get; }

    /// <summary>What the last solve's step adds to each form.</summary>
    public Buffer<double> Changes { get; }

    public Form this[int k] => new(_starts[k], _starts[k + 1], _entries) { Positions = _positions };

    public void BeginDirection() => _ofDirection.Clear();

    public void AddToRightHandSide(Buffer<double> coefficients, Buffer<double> gradient) =>
        Vectors.AddScaled(RightHandSide, 1, coefficients);

    public void SolveFrom(Buffer<double> multipliers, Buffer<double> gradient)
    {
        AddCombination(multipliers, gradient);
        Vectors.AddScaled(RightHandSide, -1, multipliers);
    }

    public void AfterSolve() => Vectors.AddScaled(_ofDirection, 1, Changes);

    public void MultiplyDirection(Buffer<double> direction, Buffer<double> values) => _ofDirection.CopyTo(values);

    [MethodImpl(Jit.Hot)]
    public void Multiply(Buffer<double> x, Buffer<double> values)
    {
        Buffer<int> starts = _starts, positions = _positions;
        Buffer<double> entries = _entries;
        for (nint form = 0, k = 0; form < Count; form++)
        {
            double sum = 0;
            for (nint end = starts[form + 1]; k < end; k++)
                sum += entries[k] * x[positions[k]];
            values[form] = sum;
        }
    }

    /// <summary>valuesₖ = Σ |aₖⱼ·xⱼ|.</summary>
    [MethodImpl(Jit.Hot)]
    public void MultiplyMagnitudes(Buffer<double> x, Buffer<double> values)
    {
        for (nint form = 0, k = 0; form < Count; form++)
        {
            double sum = 0;
            for (nint end = _starts[form + 1]; k < end; k++)
                sum += Math.Abs(_entries[k] * x[_positions[k]]);
            values[form] = sum;
        }
    }

    [MethodImpl(Jit.Hot)]
    public void AddCombination(Buffer<double> coefficients, Buffer<double> sum)
    {
        Buffer<int> starts = _starts, positions = _positions;
        Buffer<double> entries = _entries;
        for (nint form = 0, k = 0; form < Count; form++)
        {
            double coefficient = coefficients[form];
            for (nint end = starts[form + 1]; k < end; k++)
                sum[positions[k]] += coefficient * entries[k];
        }
    }

    [MethodImpl(Jit.Hot)]
    public void AddMagnitudes(Buffer<double> coefficients, Buffer<double> sum)
    {
        for (nint form = 0, k = 0; form < Count && !sum.IsEmpty; form++)
        {
            for (nint end = _starts[form + 1]; k < end; k++)
                sum[_positions[k]] += Math.Abs(coefficients[form] * _entries[k]);
        }
    }
}
