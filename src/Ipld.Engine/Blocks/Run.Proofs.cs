namespace Ipld.Blocks;

// A run's part in the dual bound, and in the proofs that there is no solution.
internal sealed partial class Run
{
    /// <summary>The relative change of the data that a proof of infeasibility or unboundedness may call for.</summary>
    public const double ProofError = 1e-12;

    /// <summary>The same where there is a cone. Its certificate cannot be cleaned of small entries, and so is only as good as the iterates get.</summary>
    public const double ConeProofError = 1e-9;

    // A slope this small beside its parts is rounding. Multiplied by a huge bound, it would keep the gap open for ever.
    private const double Rounding = 1e-12;

    /// <summary>
    /// Tallies, as the objective less the slack, the least that <c>directionᵀAx</c> can be in the set. Slopes that lead to no bound
    /// are tallied as the size if they are within <see cref="ProofError"/> of their parts, and as the residual if they are not.
    /// </summary>
    public void Support(Buffer<double> direction, Worker worker)
    {
        Buffer<double> gradient = worker.Scratch.Gradient(Length);
        _coupling.MultiplyTransposed(direction, gradient);
        worker.Tally.Objective += Vectors.Dot(gradient, _parts.X);
        _set?.Relax(gradient, ref worker.Tally);
        worker.Tally.Size += DropSmallSlopes(direction, Operand.Zero, new(_set is ConeBarrier ? ConeProofError : ProofError, 0, Distance: 1e100), gradient, worker).SecondSum;
        Totals<double> totals = Kernel.Run(Length, new QuadraticTerm.Descent(Box, Operand.Zero, gradient));
        worker.Tally.Slack += totals.Sum;

        // A set's own multipliers add parts of unknown size, so there a residual is only held against the proof's margin.
        worker.Tally.Residual = Math.Max(worker.Tally.Residual, totals.Max > 0 && _set is null or ConeBarrier ? double.PositiveInfinity : totals.Max);
    }

    /// <summary>
    /// Takes as a ray d the variables of x that have run off by over <paramref name="least"/> units, and tallies the objective along it.
    /// The drift is the most units that any has. Loads: Ad and |A||d|.
    /// </summary>
    public void Recede(double least, Buffer<double> result, Worker worker)
    {
        (Buffer<double> ray, Buffer<double> magnitudes) = (worker.Scratch.Gradient(Length), worker.Scratch.Spare(Length));
        double drift = Kernel.Run(Length, new ProofKernels.ExtractRay(Box, _parts.Units, least, ray)).Max;
        worker.Tally.Drift = Math.Max(worker.Tally.Drift, drift);
        if (_set is ConeBarrier && drift > least)
            _parts.X.CopyTo(ray);
        foreach (Term term in _terms)
            term.Confine(ray);
        worker.Tally.Violation = Math.Max(worker.Tally.Violation, _set?.Recede(ray) ?? 0);
        foreach (Term term in _terms)
            term.Follow(ray, ref worker.Tally);

        TensorPrimitives.Abs(ray.Span, magnitudes.Span);
        ShareConeScale(magnitudes);
        _coupling.MultiplyWithMagnitudes(ray, magnitudes, worker.Loads, worker.Scratch);
        if (!result.IsEmpty)
            Layout.Export(ray, result);
    }

    /// <summary>Tallies how far the Lagrangian, which has this gradient, can fall in the set. Only one term keeps its curvature.</summary>
    private void Bound(Buffer<double> prices, Buffer<double> gradient, Worker worker)
    {
        _set?.Relax(gradient, ref worker.Tally);
        Totals<double> forgiven = _units.IsEmpty ? default : DropSmallSlopes(prices, FixedCurvature, new(Rounding, 10 * _proximity, Distance: 100), gradient, worker);
        Totals<double> totals = (_parts.IsAimless ? null : _parts.ExactTerm?.Slack(Box, gradient)) ?? Kernel.Run(Length, new QuadraticTerm.Descent(Box, Operand.Zero, gradient));
        worker.Tally.Slack += totals.Sum + forgiven.Sum;
        worker.Tally.OwnResidual = Math.Max(worker.Tally.OwnResidual, forgiven.SecondMax);
        if (totals.Max + forgiven.Max == 0)
            return;

        _coupling.MultiplyTransposed(prices, gradient);
        worker.Tally.Residual = Math.Max(worker.Tally.Residual, Math.Max(totals.Max, forgiven.Max));
        worker.Tally.ResidualScale = Math.Max(worker.Tally.ResidualScale, Vectors.MaxAbs(gradient));
    }

    private Totals<double> DropSmallSlopes(Buffer<double> prices, Operand curvature, ProofKernels.SlopeTolerance tolerance, Buffer<double> gradient, Worker worker)
    {
        Buffer<double> parts = worker.Scratch.Spare(Length);
        _coupling.MultiplyMagnitudesTransposed(prices, parts);
        ShareConeScale(parts);

        // Where other terms or a set's multipliers join the cost, it says nothing of the size of a slope's parts.
        Operand costs = _set is null && Layout.Kind is RunKind.Diagonal && !_parts.IsAimless ? _parts.Costs?.Value ?? Operand.Zero : Operand.Zero;
        return Kernel.Run(Length, new ProofKernels.DropSmallSlopes(Box, _parts.Units, curvature, costs, parts, tolerance, gradient));
    }

    /// <summary>A cone mixes its variables, so each is measured against the largest.</summary>
    private void ShareConeScale(Buffer<double> magnitudes)
    {
        if (_set is ConeBarrier)
            magnitudes.Span.Fill(Vectors.MaxAbs(magnitudes));
    }
}
