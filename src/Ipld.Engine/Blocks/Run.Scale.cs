namespace Ipld.Blocks;

// A run's part in finding the units of a linear, quadratic or cone program. The data is never changed: Newton's method does not
// depend on units, and only the start, the proximal term and the proofs need them.
internal sealed partial class Run
{
    /// <summary>The curvature that a variable with none is given, over t: as if from a bound ten times its size away.</summary>
    public const double ProximityShare = 1e-2;

    private readonly Buffer<double> _units;
    private bool _isPulled;

    /// <summary>One pass of Ruiz's method, for these scales of the rows. With none, it starts again from 1. Loads: A·x⁰ and |A|·units.</summary>
    public void Equilibrate(Buffer<double> rowScales, Worker worker)
    {
        (Buffer<double> weights, Buffer<double> nearest) = (worker.Scratch.Spare(Length), worker.Scratch.Gradient(Length));
        if (rowScales.IsEmpty)
        {
            _units.Span.Fill(1);
            weights.Clear();
        }
        else
        {
            _coupling.MultiplyMagnitudesTransposed(rowScales, weights);
            ShareConeScale(weights);
        }

        BoxView box = Box;
        for (int j = 0; j < Length; j++)
        {
            _units[j] = weights[j] > 0 ? Math.Sqrt(_units[j] / weights[j]) : _units[j];
            (nearest[j], weights[j]) = (Math.Clamp(0, box.Lower[j], box.Upper[j]), box.Lower[j] < box.Upper[j] ? _units[j] : 0);
        }

        for (int j = 0; j < Length; j++)
        {
            double width = (box.Upper[j] - box.Lower[j]) / _units[j];
            if (width is > 0 and < 1e9)
                (worker.Tally.Size, worker.Tally.Degree) = (worker.Tally.Size + Math.Log(width), worker.Tally.Degree + 1);
        }

        _coupling.MultiplyWithMagnitudes(nearest, weights, worker.Loads, worker.Scratch);
    }

    /// <summary>
    /// Starts this far inside the set, and then makes a unit the size that is expected. It tallies as the drift the most that
    /// the objective changes by over that distance along one variable.
    /// </summary>
    public void StartScaled(StartScale scale, Worker worker)
    {
        Vectors.Scale(_units, scale.Distance);
        (_parts.Units, BoxView box, Buffer<double> x, Buffer<double> gradient) = (_units, Box, _parts.X, worker.Scratch.Gradient(Length));
        for (int j = 0; j < Length; j++)
        {
            double margin = Math.Min(_units[j], (box.Upper[j] - box.Lower[j]) / 2);
            x[j] = Math.Min(Math.Max(0, box.Lower[j] + margin), box.Upper[j] - margin);
        }

        Enter(x, ColdMargin, trustedInBox: true, trustedInSet: false);
        gradient.Clear();
        EvaluateTerms(gradient);
        for (int j = 0; j < Length; j++)
            worker.Tally.Drift = Math.Max(worker.Tally.Drift, Math.Abs(gradient[j]) * Math.Min(_units[j], box.Upper[j] - box.Lower[j]));
        Vectors.Scale(_units, scale.Expected / scale.Distance);
        _isPulled = scale.IsPulled;
    }

    private void AddNormGradient(double t, Buffer<double> gradient)
    {
        if (_isPulled && _set is not ConeBarrier)
            Kernel.Run(Length, new BoxKernels.AddNormGradient(_parts.X, _units, ProximityShare * t, gradient));
    }
}
