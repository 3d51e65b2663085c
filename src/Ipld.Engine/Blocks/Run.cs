using Ipld.Schur;

namespace Ipld.Blocks;

/// <summary>
/// The slave step on one run of blocks. Each public method is one sweep's visit, during which the run stays in cache.
/// Prices p are the paper's −y, so the Lagrangian is <c>g(x) + pᵀAx</c>.
/// </summary>
internal sealed partial class Run
{
    private readonly BatchParts _parts;
    private readonly Term[] _terms;
    private readonly BatchParameter _lower, _upper;
    private readonly SetBarrier? _set;
    private readonly NewtonSystem _system;
    private readonly BatchCoupling _coupling;
    private readonly RowProbe? _probe;
    private readonly ColumnProbe? _columnProbe;
    private readonly Buffer<double> _upperDuals;
    private readonly Buffer<float> _affine;
    private double _degree, _proximity;

    public Run(BatchLayout layout, Buffer<double> x, int rows, BufferPool pool, LinearAlgebra algebra)
    {
        Modeling.Block first = layout.Blocks[0];
        _parts = new(layout, x, pool, algebra);
        (_upperDuals, _affine) = (pool.TakeReserve<double>(Length), pool.TakeReserve<float>(Length));
        _units = pool.TakeReserve<double>(first.NeedsScaling ? Length : 0);
        (_lower, _upper) = (_parts.Gather(block => block.Set.Bounds.Lower, Length), _parts.Gather(block => block.Set.Bounds.Upper, Length));
        _lower.Floor = _parts.IsNonNegative ? 0 : double.NegativeInfinity;
        _terms = [.. first.Terms.Select((term, position) => term.Bind(_parts, position))];
        _parts.ExactTerm = _terms.OfType<ISeparableTerm>().FirstOrDefault();
        _set = first.Set.Bind(_parts);
        _system = _parts.System = layout.Kind switch
        {
            RunKind.Diagonal => new DiagonalSystem(_parts),
            RunKind.Batch => new InterleavedSystem(_parts),
            RunKind.Sparse => new SparseSystem(_parts, first.Terms.OfType<QuadraticForm>().Single().Matrix.Sparse),
            RunKind.Cone => new ConeSystem(_parts, ((ConeBarrier)_set!).Cone),
            _ => new DenseSystem(_parts),
        };

        _coupling = (layout.Blocks.Length == 1 ? first.Coupling.View(layout.Offset, Length) : null) ?? SparseCoupling.Gather(layout);

        // A form's term of the dual Hessian is kept as a column of W, unless writing it into S takes less room.
        bool keepsColumns = _system.Rank == 0 || 2.0 * _coupling.RowCount * _coupling.RowCount >= rows;
        if (layout.FirstDenseColumn is { } firstColumn)
            _columnProbe = new((SparseCoupling)_coupling, Length, firstColumn, pool);
        else if (layout.Kind is not RunKind.Diagonal || !keepsColumns)
            _probe = new(_coupling as SparseCoupling ?? SparseCoupling.Gather(layout), pool);
    }

    public BatchLayout Layout => _parts.Layout;

    /// <summary>How many columns of W it writes.</summary>
    public int LowRankColumns => _probe is null && _columnProbe is null ? _system.Rank : 0;

    private int Length => _parts.Length;

    private BoxView Box => new(_parts.X, _lower.Value, _upper.Value, _parts.LowerDuals, _upperDuals);

    private Operand FixedCurvature => (_parts.IsAimless ? null : _parts.FixedCurvature?.Value) ?? Operand.Zero;

    /// <summary>Switches the objective off, or on again.</summary>
    public void SetAimless(bool isAimless)
    {
        _parts.IsAimless = isAimless;
        Array.ForEach(_terms, term => term.Rest());
    }

    /// <summary>Takes the step that <see cref="Correct"/> found.</summary>
    public void Move(StepLengths stride)
    {
        _set?.Move(stride);
        Kernel.Run(Length, new BoxKernels.Move(Box, _parts.Direction, _affine, stride));
    }

    /// <summary>Evaluates the point and its dual bound, and finds the Newton step Δx⁰ at these prices. Loads: Ax and AΔx⁰.</summary>
    public void Linearize(Buffer<double> prices, double proximity, Worker worker)
    {
        Buffer<double> gradient = Evaluate(prices, worker), right = _set is null ? gradient : worker.Scratch.Spare(Length);
        if (_set is not null)
            gradient.CopyTo(right);
        _proximity = proximity;
        Step(Factor(right, worker), right);
        Bound(prices, gradient, worker);
        _set?.NoteStep();
        MeasureStep(worker);
    }

    /// <summary>Adds A·B⁻¹·Aᵀ on the working rows to the worker's share of the dual Hessian.</summary>
    public void AddHessian(Worker worker)
    {
        if (worker.Hessian.Diagonal.IsEmpty)
            return;

        (Buffer<double> inverse, HessianShare share) = (Inverse(worker.Scratch), worker.Hessian);
        _columnProbe?.AddHessian(_system, inverse, share);
        _probe?.AddHessian(_system, inverse, worker.Scratch.Spare(Length), share);
        if (_probe is not null || _columnProbe is not null)
            return;

        int rank = _system.Rank;
        if (rank == 0)
            _coupling.AddHessian(inverse, default, default, columnOnly: false, share, worker.Scratch);

        // W·Lᵀ = A·D⁻¹·Uᵀ, a column at a time.
        for (int k = 0; k < rank; k++)
        {
            Buffer<double> column = share.NewColumn();
            _coupling.AddHessian(inverse, _system.Rows[k], column, columnOnly: k > 0, share, worker.Scratch);
            for (int j = 0; j < k; j++)
                Vectors.AddScaled(column, -_system.Capacitance[(j * rank) + k], share.RecentColumn(k - j));
            Vectors.Scale(column, 1 / _system.Capacitance[(k * rank) + k]);
        }
    }

    /// <summary>Completes the affine step. Loads: what the corrector adds to AΔx for a unit weight, and for a unit centre.</summary>
    public void Predict(Buffer<double> priceChange, Worker worker)
    {
        (Buffer<double> weight, Buffer<double> centre) = (worker.Scratch.Gradient(Length), worker.Scratch.Spare(Length));
        Buffer<double> inverse = Inverse(worker.Scratch);
        _coupling.MultiplyTransposed(priceChange, weight);
        _system.Step(inverse, weight, weight);
        _set?.NoteStep();
        worker.Tally.AddPrediction(Kernel.Run(Length, new BoxKernels.Predict(Box, _parts.Direction, _affine, weight, centre)));
        _set?.Predict(ref worker.Tally);
        _set?.AddGradient(new(Centre: 0, Weight: 1), weight);
        _set?.AddGradient(new(Centre: 1, Weight: 0), centre);
        AddNormGradient(1, centre);
        _system.Step(inverse, weight, weight);
        _system.Step(inverse, centre, centre);
        _coupling.Multiply(weight, centre, worker.Loads, worker.Scratch);
    }

    /// <summary>Completes the step that aims at <paramref name="target"/>, and tallies how far it may go.</summary>
    public void Correct(Buffer<double> priceChange, ComplementarityTarget target, Worker worker)
    {
        Buffer<double> change = worker.Scratch.Gradient(Length);
        _coupling.MultiplyTransposed(priceChange, change);
        Kernel.Run(Length, new BoxKernels.AddGradient(Box, _affine, target, change));
        _set?.AddGradient(target, change);
        AddNormGradient(target.Centre, change);
        Complete(change, target, worker);
    }

    /// <summary>Adds to that step what a further change of the prices calls for, and tallies again how far it may go.</summary>
    public void Refine(Buffer<double> priceChange, ComplementarityTarget target, Worker worker)
    {
        Buffer<double> change = worker.Scratch.Gradient(Length);
        _coupling.MultiplyTransposed(priceChange, change);
        Complete(change, target, worker);
    }

    /// <summary>Loads: Ax and AΔx.</summary>
    public void MeasureStep(Worker worker) => _coupling.Multiply(_parts.X, _parts.Direction, worker.Loads, worker.Scratch);

    /// <summary>Copies x into the solution, and tallies a violation if it is not finite and within its bounds.</summary>
    public void Publish(Buffer<double> solution, Worker worker)
    {
        Totals<double> totals = Kernel.Run(Length, new BoxStartKernels.Verify(Box));
        worker.Tally.Violation = Math.Max(worker.Tally.Violation, totals.Max + totals.Sum);
        Layout.Export(_parts.X, solution);
    }

    /// <summary>Tallies g(x), and returns the Lagrangian's gradient.</summary>
    private Buffer<double> Evaluate(Buffer<double> prices, Worker worker)
    {
        Buffer<double> gradient = worker.Scratch.Gradient(Length);
        _coupling.MultiplyTransposed(prices, gradient);
        worker.Tally.Objective += EvaluateTerms(gradient);
        return gradient;
    }

    private double EvaluateTerms(Buffer<double> gradient)
    {
        double value = 0;
        _parts.Curvature.Clear();
        foreach (Term term in _parts.IsAimless ? [] : _terms)
            value += term.Evaluate(_parts.X, gradient);
        return value;
    }

    /// <summary>Adds the barriers to the objective's Hessian and factors the sum. Returns the inverse of its diagonal.</summary>
    private Buffer<double> Factor(Buffer<double> gradient, Worker worker)
    {
        Buffer<double> inverse = worker.Scratch.Inverse(Length);
        _set?.Linearize(gradient, ref worker.Tally);
        worker.Tally.Complementarity += Invert(inverse);
        worker.Tally.Degree += _degree;
        _system.Factor(inverse);
        return inverse;
    }

    /// <summary>Starts the direction as the Newton step for this right-hand side.</summary>
    private void Step(Buffer<double> inverse, Buffer<double> right) =>
        _system.Step(inverse, right, _parts.Direction, _set is null ? default : _set.Shortfalls);

    private void Complete(Buffer<double> change, ComplementarityTarget target, Worker worker)
    {
        _system.Step(Inverse(worker.Scratch), change, change);
        _set?.NoteStep();
        Limit(target, change, ref worker.Tally);
    }

    /// <summary>Adds the last change to the direction, and tallies how far the sets and the objective let it be followed.</summary>
    private void Limit(ComplementarityTarget target, Buffer<double> change, ref Tally tally)
    {
        Totals<double> totals = Kernel.Run(Length, new BoxKernels.Correct(Box, _parts.Direction, _affine, target, change));
        tally.Limit(totals.Max, totals.SecondMax);
        _set?.Limit(target, ref tally);
        foreach (Term term in _parts.IsAimless ? [] : _terms)
            tally.Limit(term.StepRatio(_parts.X, _parts.Direction), 0);
    }

    private double Invert(Buffer<double> inverse) => _isLeaping
        ? Kernel.Run(Length, new ProjectedKernels.Invert(Box, FixedCurvature, _parts.Curvature, inverse)).Sum
        : Kernel.Run(Length, new BoxKernels.Invert(Box, FixedCurvature, _parts.Curvature, _parts.Units, _proximity, inverse, _isPulled)).Sum;

    /// <summary>The inverse of the diagonal again, for a system that has no factor to hold it.</summary>
    private Buffer<double> Inverse(Scratch scratch)
    {
        Buffer<double> inverse = scratch.Inverse(Length);
        if (Layout.Kind is RunKind.Diagonal)
            Invert(inverse);
        return inverse;
    }
}
