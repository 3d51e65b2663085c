using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns;

/// <summary>
/// Finds the change of the prices from <c>(H + softness)·Δy + Δθ·capacity = excess</c> by conjugate gradients. Each product with H is a
/// pass. Under utilisation the iterates are projected so that the capacities keep their worth; otherwise Δθ is 0.
/// </summary>
internal sealed class ColumnMaster(
    ColumnRows rows, ColumnRunner runner, TightFactor factor, Interrupt interrupt, PhaseClock clock, BufferPool pool)
{
    private const int MostSteps = 100;

    private readonly Buffer<double> _softness = pool.Take<double>(rows.Count), _errorCosts = pool.Take<double>(rows.Count);
    private readonly Buffer<double> _excess = pool.Take<double>(rows.Count), _residual = pool.Take<double>(rows.Count);
    private readonly Buffer<double> _preconditioned = pool.Take<double>(rows.Count), _direction = pool.Take<double>(rows.Count);
    private readonly Buffer<double> _product = pool.Take<double>(rows.Count), _ofLevel = pool.Take<double>(rows.Count);

    /// <summary>Δy.</summary>
    public Buffer<double> Change { get; } = pool.Take<double>(rows.Count);

    /// <summary>Δθ.</summary>
    public double LevelStep { get; private set; }

    public int TightRows => factor.Count;

    public void Forget() => factor.Forget();

    /// <summary>Begins an iteration's solves. Returns false if it was interrupted.</summary>
    public bool TryPrepare(Buffer<double> diagonal, in Preparation groups, ColumnTuning tuning)
    {
        using PhaseClock.Scope phase = clock.Enter(Phase.Master);
        rows.Linearise(_softness, _errorCosts, tuning);
        if (!factor.TryBuild(diagonal, _softness, groups.Lanes, tuning))
            return false;
        if (rows.IsUtilisation)
            factor.Apply(rows.Capacities, _ofLevel);
        Change.Clear();
        _excess.Clear();
        _residual.Clear();
        LevelStep = 0;
        return true;
    }

    /// <summary>
    /// Solves from the iteration's last answer, until each row's error, or the typical one, costs at most this for its ω.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Solve(Buffer<double> excess, double allowedError, bool ofEachRow)
    {
        using PhaseClock.Scope phase = clock.Enter(Phase.Master);
        for (int r = 0; r < excess.Length; r++)
            (_residual[r], _excess[r]) = (_residual[r] + (excess[r] - _excess[r]), excess[r]);

        double last = 0;
        for (int step = 0; step < MostSteps && (step == 0 || Error(ofEachRow) > allowedError) && !interrupt.Poll(); step++)
        {
            Precondition();
            double size = Vectors.Dot(_residual, _preconditioned);
            if (!(size > 0))
                break;
            if (step == 0)
                _preconditioned.CopyTo(_direction);
            else
                TensorPrimitives.MultiplyAdd(_direction.Span, size / last, _preconditioned, _direction);
            last = size;

            runner.Run<ResponsePass, Done>(new(_direction), _product);
            for (int r = 0; r < _product.Length; r++)
                _product[r] = (_softness[r] * _direction[r]) - _product[r];
            double length = size / Vectors.Dot(_direction, _product);
            if (!(length > 0 && double.IsFinite(length)))
                break;
            Vectors.AddScaled(Change, length, _direction);
            Vectors.AddScaled(_residual, -length, _product);
            MoveLevel();
        }
    }

    private void Precondition()
    {
        MoveLevel();
        factor.Apply(_residual, _preconditioned);
        if (rows.IsUtilisation)
            Vectors.AddScaled(
                _preconditioned, -Vectors.Dot(rows.Capacities, _preconditioned) / Vectors.Dot(rows.Capacities, _ofLevel), _ofLevel);
    }

    /// <summary>Lets θ take the part of the residual that it can.</summary>
    private void MoveLevel()
    {
        if (!rows.IsUtilisation)
            return;
        double step = Vectors.Dot(_residual, _ofLevel) / Vectors.Dot(rows.Capacities, _ofLevel);
        Vectors.AddScaled(_residual, -step, rows.Capacities);
        LevelStep += step;
    }

    [MethodImpl(Jit.Hot)]
    private double Error(bool ofEachRow)
    {
        TensorPrimitives.Multiply<double>(_residual, _errorCosts, _product);
        return ofEachRow ? Vectors.MaxAbs(_product) : Math.Sqrt(Vectors.Dot(_product, _product) / _product.Length);
    }
}
