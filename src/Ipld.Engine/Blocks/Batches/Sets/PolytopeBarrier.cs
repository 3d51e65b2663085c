using Ipld.Blocks.Rows;

namespace Ipld.Blocks.Batches;

/// <summary>
/// A polytope's rows. Each inequality has a slack variable u that stays inside its limits and is driven towards Gx, so x may start
/// outside; the first full step brings it in for good. The equations are left to the local system.
/// </summary>
internal sealed class PolytopeBarrier : SetBarrier
{
    // A slack variable starts this share of its range inside its limits.
    private const double StartMargin = 0.1;

    private readonly BatchParts _parts;
    private readonly PolytopeRows _rows;
    private readonly IForms _inequalities;
    private readonly PolytopeEquations _equations;
    private readonly Buffer<double> _slackValues, _lowerDuals, _upperDuals, _values, _direction, _work, _spare, _prices;
    private readonly Buffer<float> _affine;
    private readonly TargetShifts _shifts;
    private double _degree, _infeasibility;

    public PolytopeBarrier(BatchParts parts)
    {
        _parts = parts;
        _rows = new(parts, areEquations: false);
        _inequalities = _rows.Forms;
        _equations = new(parts);

        Buffer<double> ByRow() => parts.Pool.Take<double>(Count);
        _slackValues = ByRow();
        _lowerDuals = ByRow();
        _upperDuals = ByRow();
        _values = ByRow();
        _direction = ByRow();
        _work = ByRow();
        _spare = ByRow();
        _prices = ByRow();
        _affine = parts.Pool.TakeCleared<float>(Count);
        _shifts = new(Count, parts.Pool);
    }

    public override double Degree => _degree;

    public override ReadOnlySpan<double> EquationResiduals => _equations.Residuals;

    public override double Infeasibility => _infeasibility;

    private int Count => _rows.Count;

    private RowSquares? Squares => _rows.Squares;

    private bool AreSimplices => _inequalities.AreDisjoint && Squares is null;

    private BoxView Slacks => new(_slackValues, _rows.Lower, _rows.Upper, _lowerDuals, _upperDuals);

    public override void MarkHeldAtZero(Buffer<double> isHeld)
    {
        if (Squares is null)
            _rows.MarkHeldAtZero(isHeld);
        _equations.Rows.MarkHeldAtZero(isHeld);
    }

    public override void AddImpliedSizes(Buffer<double> sizes, Seed seed, Buffer<double> sums, Buffer<double> counts)
    {
        Squares?.ChooseTypical(_rows.Upper);
        using RowSquares.TypicalEntries? typical = Squares?.UseTypical();
        _rows.AddImpliedSizes(sizes, seed, sums, counts);
        _equations.Rows.AddImpliedSizes(sizes, seed, sums, counts);
    }

    public override void AddFloors(Buffer<double> reaches, ref double ratio)
    {
        Squares?.ChooseTypical(_rows.Upper);
        using RowSquares.TypicalEntries? typical = Squares?.UseTypical();
        ratio = Math.Max(ratio, Math.Max(_rows.LargestFloorOver(reaches), _equations.Rows.LargestFloorOver(reaches)));
    }

    public override void FinishSizes(Buffer<double> sizes)
    {
        Squares?.ChooseTypical(_rows.Upper, sizes);
        using RowSquares.TypicalEntries? typical = Squares?.UseTypical();
        _rows.FinishSizes(sizes);
        _equations.Rows.FinishSizes(sizes);
    }

    public override void AddColumnNorms(Buffer<double> norms)
    {
        using RowSquares.TypicalEntries? typical = Squares?.UseTypical();
        _inequalities.AddMagnitudes(_rows.Factors, norms);
        _equations.Rows.Forms.AddMagnitudes(_equations.Rows.Factors, norms);
    }

    public override void Equilibrate(bool isFirst, Buffer<double> nearest, Buffer<double> movable, ref Equilibrium result)
    {
        using RowSquares.TypicalEntries? typical = Squares?.UseTypical();
        _rows.Equilibrate(isFirst, nearest, movable, ref result);
        _equations.Rows.Equilibrate(isFirst, nearest, movable, ref result);
    }

    // Simplices are met from the start, and stay so.
    public override void Widen(double distance)
    {
        for (int k = 0; k < Count && !AreSimplices; k++)
        {
            (double lower, double upper) = (_rows.Lower[k], _rows.Upper[k]);
            double margin = Math.Min(Math.Max(distance / _rows.Factors[k], Math.Abs(_values[k])), (upper - lower) / 2);
            double wide = Math.Min(Math.Max(_values[k], lower + margin), upper - margin);
            _slackValues[k] = lower < wide && wide < upper ? wide : _slackValues[k];
        }
    }

    public override bool TryAddPackingPrices(bool isFirst, Buffer<double> pull) =>
        Squares is null && _rows.TryAddPackingPrices(isFirst, pull, _upperDuals, _values) && _equations.TryAddPackingPrices(isFirst, pull);

    // A row with no load would have all of its limit as slack, and a lower limit of 0 must keep some too.
    public override void TightenToPackingPrices()
    {
        for (int k = 0; k < Count; k++)
            _slackValues[k] = Math.Max(_rows.Upper[k] - (1 / _upperDuals[k]), StartMargin * _rows.Upper[k]);
    }

    public override void Enter(bool trusted)
    {
        _equations.Enter(trusted);
        EvaluateRows();
        if (!trusted && AreSimplices)
            ShrinkIntoSimplices();
        _degree = Kernel.Run(Count, new BoxStartKernels.Enter(Slacks, _values, _rows.Scales, StartMargin, trusted: false)).Sum;
        _affine.Clear();
    }

    public override void ImportPrices(Buffer<double> all, Buffer<double> gradient)
    {
        _rows.Import(all, _prices);
        Squares?.Evaluate(_values);
        _inequalities.AddCombination(_prices, gradient);
        _equations.ImportPrices(all, gradient);
    }

    public override void LoosenRows(Loosening by)
    {
        EvaluateRows();
        _values.CopyTo(_slackValues);
        Kernel.Run(Count, new BoxStartKernels.Loosen(Slacks, _rows.Scales, _prices, Operand.Zero, Operand.Zero, by));

        // Rounding may have left a slack of 0.
        Kernel.Run(Count, new BoxStartKernels.Enter(Slacks, _slackValues, _rows.Scales, fraction: 0, trusted: true));
    }

    public override void Loosen(Loosening by, Buffer<double> gradient) => LoosenRows(by);

    public override void Centre(double t) => Kernel.Run(Count, new BoxStartKernels.Centre(Slacks, t));

    [MethodImpl(Jit.Hot)]
    public override void Linearize(Buffer<double> gradient, ref BarrierMeasures measures)
    {
        EvaluateRows();
        Squares?.AddCurvature(_upperDuals);
        _shifts.Clear();
        BoxKernels.Invert invert = new(Slacks, Operand.Zero, Operand.Zero, Operand.One, Floats.Tiny, _work);
        measures.Complementarity += Kernel.Run(Count, invert).Sum;
        _infeasibility = _equations.Linearize(gradient, ref measures.Violations);
        Buffer<double> weights = _inequalities.Weights;
        for (int k = 0; k < Count; k++)
        {
            double value = _values[k];
            double nearest = Math.Clamp(value, _rows.Lower[k], _rows.Upper[k]);
            double scale = _rows.Scales[k];
            if (value != nearest)
                measures.Violations.Add(value - nearest, nearest, scale, terms: scale);
            _infeasibility = Math.Max(_infeasibility, Math.Abs(value - _slackValues[k]) / Math.Max(scale, Math.Abs(nearest)));
            weights[k] = 1 / _work[k];
            _work[k] = weights[k] * (value - _slackValues[k]);
            _spare[k] = _upperDuals[k] - _lowerDuals[k];
        }

        _inequalities.AddToRightHandSide(_work, gradient);
        _inequalities.SolveFrom(_spare, gradient);
    }

    [MethodImpl(Jit.Hot)]
    public override void Relax(in Slopes slopes, ref DualBoundTerms bound)
    {
        for (int k = 0; k < Count; k++)
        {
            double multiplier = _upperDuals[k] - _lowerDuals[k];
            if (Math.Abs(multiplier) * Math.Max(_rows.Scales[k], Math.Abs(_values[k])) < slopes.Negligible)
                multiplier = 0;
            _prices[k] = multiplier;
            if (multiplier != 0)
                bound.Descent += multiplier * ((multiplier > 0 ? _rows.Upper[k] : _rows.Lower[k]) - _values[k]);
        }

        _inequalities.AddCombination(_prices, slopes.Gradient);
        _inequalities.AddMagnitudes(_prices, slopes.Magnitudes);
        bound.Descent += _equations.Relax(slopes) + _rows.StopGrowth(slopes.Gradient, _values, _prices);
        bound.Descent += Squares?.TakeUpSlopes(_prices, slopes.Gradient) ?? 0;
    }

    public override void ExportPrices(Buffer<double> all)
    {
        _rows.Export(_prices, all);
        _equations.Rows.Export(_equations.Prices, all);
    }

    public override void AfterSolve(LocalSystem system)
    {
        _inequalities.AfterSolve();
        _equations.AfterSolve(system);
    }

    public override void Predict(ref AffineStep step)
    {
        FollowDirection();
        step.Add(Kernel.Run(Count, new BoxKernels.Predict(Slacks, _direction, _affine, _work, _spare)));
    }

    public override void AddGradient(ComplementarityTarget target, Buffer<double> gradient)
    {
        _work.Clear();
        Kernel.Run(Count, new BoxKernels.AddGradient(Slacks, _affine, target, _work));
        _inequalities.AddToRightHandSide(_work, gradient);
    }

    public override void Limit(ComplementarityTarget target, ref StepRatios ratios)
    {
        FollowDirection();
        Totals<double> totals = Kernel.Run(Count, new BoxKernels.Correct(Slacks, _direction, _affine, target, _shifts.Present, _work));
        ratios.Limit(totals.Max, totals.SecondMax);
    }

    public override void ShiftTargets(StepLengths trial, Buffer<double> gradient)
    {
        _shifts.Add(Slacks, _direction, _affine, trial, _work);
        _inequalities.AddToRightHandSide(_work, gradient);
    }

    public override void TakeBackShift(Buffer<double> gradient)
    {
        _shifts.TakeBack(Slacks, _work);
        _inequalities.AddToRightHandSide(_work, gradient);
    }

    public override void Move(StepLengths lengths)
    {
        Kernel.Run(Count, new BoxKernels.Move(Slacks, _direction, _affine, lengths, _shifts.Present));
        _equations.Move(lengths.Dual);
    }

    public override void DropStep() => _equations.Move(0);

    // No factor mends an equation, and a square does not shrink in proportion.
    public override void AddOverload(Buffer<double> x, ref Overload overload)
    {
        if (_equations.Rows.Count > 0 || Squares is not null)
            overload.Largest = double.PositiveInfinity;
        _inequalities.Multiply(x, _work);
        for (int k = 0; k < Count; k++)
            overload.Add(_work[k], _rows.Lower[k], _rows.Upper[k]);
    }

    public override double RayError(Buffer<double> ray)
    {
        Squares?.RestrictRay(ray);
        return Math.Max(_rows.RayError(ray), _equations.Rows.RayError(ray));
    }

    private void EvaluateRows()
    {
        if (Squares is { } squares)
            squares.Evaluate(_values);
        else
            _inequalities.Multiply(_parts.X, _values);
    }

    /// <summary>Scales a point that nobody chose until each row leaves as much room as one of its variables takes.</summary>
    private void ShrinkIntoSimplices()
    {
        for (int k = 0; k < Count; k++)
        {
            Form form = _inequalities[k];
            double most = _rows.Upper[k] * form.Count / (form.Count + 1);
            if (_values[k] > most && most > _rows.Lower[k] && _parts.Box.TryScale(form, most / _values[k]))
                _values[k] = most;
        }
    }

    /// <summary>Δu = GΔx + (Gx − u), left as the two parts that the kernels add.</summary>
    private void FollowDirection()
    {
        _inequalities.MultiplyDirection(_parts.Direction, _work);
        TensorPrimitives.Subtract(_values.Span, _slackValues.Span, _direction.Span);
    }
}
