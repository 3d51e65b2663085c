using Ipld.Blocks.Schur;
using Ipld.Core;
using Ipld.Modeling;
using static Ipld.Blocks.Batches.FormAccuracy;

namespace Ipld.Blocks.Batches;

/// <summary>
/// A large block with sparse forms of its own, by one sparse factor of its <see cref="KktMatrix"/>. The rows of A that it loads are that
/// factor's border, so factoring also leaves its term of the dual Hessian.
/// </summary>
internal sealed class KktSystem : LocalSystem, IHessianAssembler, IPreconditionedSystem
{
    // Each form's diagonal entry is multiplied by 1 + shift, so that repeated forms can be factored. The first shift is a few rounding
    // errors.
    private const double FirstShift = 4e-16;

    // If the factor still fails, the shift is multiplied by this. It grows fast, because every try costs a factorisation.
    private const double ShiftGrowth = 30;

    // A form may be eliminated before its kept variables, and then its own pivot is all that bounds the factor's entries. So that pivot is
    // at least KeptShift times what those variables would add to it.
    private const double KeptShift = 1e-10;

    // Conjugate gradients undo both shifts, in at most this many steps. A factor that needs more is too poor for them to help.
    private const int MostSteps = 30;

    // They also end after this many steps in a row that do not halve the error, which shows that only rounding is left.
    private const int Patience = 3;

    private readonly BatchParts _parts;
    private readonly SparseForms[] _groups;
    private readonly KktMatrix _matrix;
    private readonly SparseFactor _factor;
    private readonly int[] _loadedRows;

    // By variable.
    private readonly Buffer<double> _inverse, _gradient, _reach;

    // By unknown: 1/weight, the forms' right-hand sides, the size of their terms, and the most that a solve has moved their slacks.
    private readonly Buffer<double> _inverseWeights, _targets, _sizes, _moves;

    // By unknown too: the solution, the factor's operand, and the direction and last residual of conjugate gradients.
    private readonly Buffer<double> _solution, _change, _direction, _residual;
    private bool _isFactored, _wasGivenUp, _hasQuadratic;

    // The running refinement: the step that it improves, its error now and at its least, and the steps since that was halved.
    private Buffer<double> _step;
    private double _error, _leastError;
    private int _sinceGain;

    public KktSystem(BatchParts parts, CompressedColumns? quadratic)
    {
        BufferPool pool = parts.Pool;
        _parts = parts;
        _groups = [.. parts.SparseForms.OrderBy(group => group.AreEquations)];
        (int Row, int Column, double Value)[] loads = [.. SparseCoupling.Gather(parts.Layout).Entries()];
        _loadedRows = [.. loads.Select(entry => entry.Row).Distinct().Order()];
        int forms = _groups.Sum(group => group.Count), rows = forms + _loadedRows.Length;
        var border = loads.Select(entry => entry with { Row = forms + Array.BinarySearch(_loadedRows, entry.Row) });
        _matrix = new(Matrix.FromEntries(rows, parts.Length, FormEntries().Concat(border)).Sparse, forms, rows, quadratic, pool);
        _factor = pool.Own(parts.Algebra.CreateCholesky(pool, parts.Threads, parts.GivesUp));
        (_inverse, _gradient, _reach) = (pool.Take<double>(parts.Length), pool.Take<double>(parts.Length), pool.Take<double>(parts.Length));
        Buffer<double> ByUnknown() => pool.TakeCleared<double>(_matrix.Size);
        (_inverseWeights, _targets, _sizes, _moves) = (ByUnknown(), ByUnknown(), ByUnknown(), ByUnknown());
        (_solution, _change, _direction, _residual) = (ByUnknown(), ByUnknown(), ByUnknown(), ByUnknown());
    }

    public int LowRankColumns => 0;

    public Buffer<double> Preconditioned => _change;

    public Buffer<double> Direction => _direction;

    private bool IsAnalyzed { get; set; }

    public override IHessianAssembler CreateAssembler(BatchCoupling coupling, int rows) => this;

    public override void Factor(Buffer<double> inverse, in NewtonModel model)
    {
        // The first factor makes the analysis, so that the blocks' threads share that work too.
        if (!IsAnalyzed)
            _factor.Analyze(_matrix.Starts, _matrix.Rows, FactorUse.Lasting with { IsIndefinite = true, Border = _loadedRows.Length });
        IsAnalyzed = true;
        inverse.CopyTo(_inverse);
        _hasQuadratic = !model.IgnoresObjective;
        TakeForms();
        _isFactored = _wasGivenUp = false;
        for (double shift = FirstShift; !_isFactored && !_wasGivenUp && shift < 1; shift *= ShiftGrowth)
        {
            _matrix.Assemble(inverse, _hasQuadratic);
            Regularize(shift);
            _isFactored = _factor.TryFactor(_matrix.Starts, _matrix.Rows, _matrix.Values);
            _wasGivenUp = !_isFactored && _parts.GivesUp?.Invoke() is true;
        }
    }

    public override void Solve(
        Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step, ReadOnlySpan<double> equationResiduals = default)
    {
        gradient.CopyTo(_gradient);
        TakeTargets(equationResiduals);

        // A pass that was given up is repeated, and must leave the point and its multipliers as they were.
        step.Span.Fill(_isFactored || _wasGivenUp ? 0 : double.NaN);
        _solution.Clear();
        _targets.CopyTo(_change);
        _matrix.Reduce(_inverse, _gradient, _change);
        if (_isFactored)
        {
            ApplyFactor();
            _matrix.AddStep(_inverse, _gradient, _change, step);
            _change.CopyTo(_solution);
            Refine(step);
        }

        GiveChanges();
    }

    public override ReadOnlySpan<double> EquationMultipliers(int count) => _change.Slice(_matrix.Pivots - count, count);

    /// <summary>The border's Schur complement is <c>−A·B⁻¹·Aᵀ</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddTo(HessianShare share, Buffer<double> inverse, Scratch scratch)
    {
        int SlotOf(int unknown) => share.Slots[_loadedRows[unknown - _matrix.Pivots]];
        Span<int> slots = stackalloc int[Supernode.MostColumns];
        foreach (ref Supernode node in _factor.Border.Span)
        {
            for (int column = 0; column < node.Width; column++)
                slots[column] = SlotOf(node.First + column);
            for (int row = 0; row < node.Height; row++)
            {
                if (SlotOf(node.Rows[row]) is not (>= 0 and int slot))
                    continue;
                Buffer<double> entries = node.Row(row).First(Math.Min(row, node.Width));
                HessianRow sums = share.Row(slot, entries.Length);
                for (int column = 0; column < entries.Length; column++)
                {
                    if (slots[column] >= 0 && entries[column] != 0)
                        sums.Add(slots[column], -entries[column]);
                }

                if (row < node.Width)
                    share.AddDiagonal(slot, Math.Max(0, -node.Row(row)[row]));
            }
        }
    }

    public bool NeedsStep(int steps) => _error > 1 && steps < MostSteps && _sinceGain < Patience;

    public double Precondition()
    {
        _change.CopyTo(_residual);
        ApplyFactor();
        return Vectors.Dot(_residual, _change);
    }

    /// <summary>Takes the whole direction, which is mostly enough. The change of the residual then shows the curvature along it.</summary>
    public double MultiplyDirection()
    {
        Advance(1, _step);
        _error = Measure(_step);
        return _error <= 1 ? double.NaN : Vectors.Dot(_direction, _residual) - Vectors.Dot(_direction, _change);
    }

    public void Move(double length)
    {
        Advance(length - 1, _step);
        _error = Measure(_step);
        (_sinceGain, _leastError) = (_error < 0.5 * _leastError ? 0 : _sinceGain + 1, Math.Min(_leastError, _error));
    }

    private IEnumerable<(int Row, int Column, double Value)> FormEntries()
    {
        int row = 0;
        foreach (SparseForms group in _groups)
        {
            for (int k = 0; k < group.Count; k++, row++)
            {
                Form form = group[k];
                for (int entry = form.First; entry < form.End; entry++)
                    yield return (row, form.PositionOf(entry), form.Entries[entry]);
            }
        }
    }

    private void ApplyFactor()
    {
        _factor.Solve(_change);
        _change.Span[_matrix.Pivots..].Clear();
    }

    /// <summary>Conjugate gradients, with each residual measured on the step itself, so that the forms' condition is not squared.</summary>
    private void Refine(Buffer<double> step)
    {
        SizeTerms(step);
        (_step, _sinceGain) = (step, 0);
        _error = _leastError = Measure(step);
        ConjugateGradients.Solve(this);
    }

    /// <summary>A form's terms are those at the point, or those of the step, which may be on another scale.</summary>
    [MethodImpl(Jit.Hot)]
    private void SizeTerms(Buffer<double> step)
    {
        Buffer<double> reach = _reach, x = _parts.X;
        for (int j = 0; j < step.Length; j++)
            reach[j] = Math.Abs(x[j]) + Math.Abs(step[j]);
        int first = _matrix.Kept.Length;
        foreach (SparseForms group in _groups)
        {
            group.MultiplyMagnitudes(reach, _sizes.Slice(first, group.Count));
            first += group.Count;
        }
    }

    private void Advance(double length, Buffer<double> step)
    {
        TensorPrimitives.Multiply(_direction.Span, length, _change.Span);
        _matrix.AddStep(_inverse, Operand.Zero, _change, step);
        Vectors.AddScaled(_solution, 1, _change);
    }

    /// <summary>Writes the residual as the factor's next operand, and returns the error as a multiple of what is allowed.</summary>
    private double Measure(Buffer<double> step) => Math.Max(MeasureForms(step), MeasureKeptVariables(step) / OfOthers);

    private void TakeForms()
    {
        _moves.Clear();
        int first = _matrix.Kept.Length;
        foreach (SparseForms group in _groups)
        {
            group.BeginDirection();
            foreach (int k in group.Changing)
                _matrix.Replace(first + k, group[k]);
            for (int k = 0; k < group.Count && !group.AreEquations; k++)
                _inverseWeights[first + k] = 1 / (group.Weights[k] + Floats.Tiny);
            first += group.Count;
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Regularize(double shift)
    {
        for (int k = _matrix.Kept.Length; k < _matrix.Pivots; k++)
            _matrix.Diagonal(k) = (_matrix.Diagonal(k) * (1 + shift)) - _inverseWeights[k];
        _change.Clear();
        _matrix.AddKeptSquares(_change, sparesRows: shift == FirstShift);
        for (int k = 0; k < _matrix.Kept.Length; k++)
            _matrix.Diagonal(k) *= 1 + shift;
        for (int k = _matrix.Kept.Length; k < _matrix.Pivots; k++)
        {
            ref double diagonal = ref _matrix.Diagonal(k);
            diagonal -= _change[k] * Math.Min(1, KeptShift * shift / FirstShift);

            // Nothing can move this form, so it keeps its multiplier.
            if (diagonal > -1 / Floats.Huge / Floats.Huge)
                diagonal = -Floats.Huge;
        }
    }

    /// <summary>A form of weight w and right-hand side p has the multiplier y, where <c>aᵀ·step − y/w = −p/w</c>.</summary>
    private void TakeTargets(ReadOnlySpan<double> equationResiduals)
    {
        int first = _matrix.Kept.Length;
        foreach (SparseForms group in _groups)
        {
            for (int k = 0; k < group.Count; k++)
                _targets[first + k] = -group.RightHandSide[k] * _inverseWeights[first + k];
            group.RightHandSide.Clear();
            first += group.Count;
        }

        equationResiduals.CopyTo(_targets.Span[(_matrix.Pivots - equationResiduals.Length)..]);
    }

    [MethodImpl(Jit.Hot)]
    private double MeasureForms(Buffer<double> step)
    {
        int first = _matrix.Kept.Length;
        double worst = 0;
        foreach (SparseForms group in _groups)
        {
            group.Multiply(step, group.Changes);
            for (int k = 0, unknown = first; k < group.Count; k++, unknown++)
            {
                _change[unknown] = _targets[unknown] + (_inverseWeights[unknown] * _solution[unknown]) - group.Changes[k];
                double size = _sizes[unknown] + Math.Abs(_targets[unknown]);
                _moves[unknown] = double.MaxNative(_moves[unknown], Math.Abs(group.Changes[k]));
                double ofSlack = double.MaxNative(OfSlack * _moves[unknown], OfRounding * size);
                double allowed = group.AreEquations ? OfEquation * size : double.MinNative(ofSlack, OfOthers * size);
                worst = double.MaxNative(worst, Math.Abs(_change[unknown]) / (allowed + Floats.Tiny));
            }

            first += group.Count;
        }

        return worst;
    }

    /// <summary>Relative to their terms, in the norm of their diagonal.</summary>
    [MethodImpl(Jit.Hot)]
    private double MeasureKeptVariables(Buffer<double> step)
    {
        double squared = 0, squaredTerms = Floats.Tiny;
        for (int k = 0; k < _matrix.Kept.Length; k++)
        {
            int j = _matrix.Kept[k];
            (double slope, double magnitude) = _matrix.SlopeOf(j, step, _solution, _hasQuadratic);
            _change[k] = _inverse[j] > 0 ? -_gradient[j] - slope - (step[j] / _inverse[j]) : 0;
            squared += _change[k] * _change[k] / _matrix.Diagonal(k);
            squaredTerms += Math.Pow(magnitude + Math.Abs(_gradient[j]), 2) / _matrix.Diagonal(k);
        }

        return Math.Sqrt(squared / squaredTerms);
    }

    /// <summary>Also leaves the multipliers as <see cref="EquationMultipliers"/> gives them.</summary>
    private void GiveChanges()
    {
        int first = _matrix.Kept.Length;
        foreach (SparseForms group in _groups)
        {
            for (int k = 0; k < group.Count; k++)
                group.Changes[k] = _targets[first + k] + (_inverseWeights[first + k] * _solution[first + k]);
            first += group.Count;
        }

        TensorPrimitives.Negate(_solution.Span, _change.Span);
    }
}
