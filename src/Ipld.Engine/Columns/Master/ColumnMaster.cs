using Ipld.Columns.Passes;
using Ipld.Columns.Rows;
using Ipld.Core;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns.Master;

/// <summary>
/// Solves <c>(H + Θ)·Δy + c·Δθ = excess</c> by conjugate gradients, where each product with H is a pass over the groups. If the rows share
/// a variable θ with the column c, the directions are projected so that <c>cᵀΔy = 0</c>. Otherwise there is no Δθ.
/// </summary>
internal sealed class ColumnMaster(
    ColumnRows rows, ColumnRunner runner, TightFactor factor, Interrupt interrupt, PhaseClock clock, BufferPool pool)
    : IPreconditionedSystem
{
    // A good preconditioner needs under ten steps. After this many, the direction is taken as it is, and the next iteration's
    // residuals make up for its error. While the factor is put off, its allowance is the limit instead.
    private const int MostSteps = 100;

    private readonly Buffer<double> _rowDiagonal = pool.Take<double>(rows.Count), _errorCosts = pool.Take<double>(rows.Count);
    private readonly Buffer<double> _excess = pool.Take<double>(rows.Count), _residual = pool.Take<double>(rows.Count);
    private readonly Buffer<double> _product = pool.Take<double>(rows.Count);

    // M⁻¹·c, where M is the preconditioner.
    private readonly Buffer<double> _ofShared = pool.Take<double>(rows.Count);

    private MasterTolerance _tolerance;

    // The products with H that this iteration has taken, and those of them that it took before its factor was built.
    private int _products, _productsBeforeFactor;

    /// <summary>Δy.</summary>
    public Buffer<double> PriceSteps { get; } = pool.Take<double>(rows.Count);

    /// <summary>Δθ.</summary>
    public double SharedStep { get; private set; }

    public int TightRows => factor.Count;

    public Buffer<double> Preconditioned { get; } = pool.Take<double>(rows.Count);

    public Buffer<double> Direction { get; } = pool.Take<double>(rows.Count);

    private Buffer<double> Shared => rows.Term.SharedColumn;

    public void Forget(bool isWarm) => factor.Forget(isWarm);

    /// <summary>Begins an iteration's solves. Returns false if it was interrupted.</summary>
    public bool TryPrepare(Buffer<double> diagonal, in Preparation groups, ColumnTuning tuning)
    {
        using PhaseClock.Scope phase = clock.Enter(Phase.Master);
        rows.Linearise(_rowDiagonal, _errorCosts, tuning);
        if (!factor.TryBegin(diagonal, _rowDiagonal, groups, tuning))
            return false;

        PreconditionShared();
        PriceSteps.Clear();
        _excess.Clear();
        _residual.Clear();
        (SharedStep, _products, _productsBeforeFactor) = (0, 0, 0);
        return true;
    }

    /// <summary>Solves for a new right-hand side, starting from this iteration's last answer.</summary>
    [MethodImpl(Jit.Hot)]
    public void Solve(Buffer<double> excess, MasterTolerance tolerance)
    {
        using PhaseClock.Scope phase = clock.Enter(Phase.Master);
        for (int r = 0; r < excess.Length; r++)
            (_residual[r], _excess[r]) = (_residual[r] + (excess[r] - _excess[r]), excess[r]);
        _tolerance = tolerance;
        ConjugateGradients.Solve(this);
        while (factor.IsPutOff && !(Error() <= tolerance.Error) && !interrupt.Poll() && factor.TryBuild(_products))
        {
            _productsBeforeFactor = _products;
            PreconditionShared();
            ConjugateGradients.Solve(this);
        }

        factor.NoteProducts(_products - _productsBeforeFactor);
    }

    public bool NeedsStep(int steps) =>
        (factor.IsPutOff ? _products < factor.Allowance : steps < MostSteps)
        && (steps == 0 || Error() > _tolerance.Error) && !interrupt.Poll();

    public double Precondition()
    {
        MoveShared();
        factor.Apply(_residual, Preconditioned);
        if (!Shared.IsEmpty)
            Vectors.AddScaled(Preconditioned, -Vectors.Dot(Shared, Preconditioned) / Vectors.Dot(Shared, _ofShared), _ofShared);
        return Vectors.Dot(_residual, Preconditioned) is > 0 and double energy ? energy : double.NaN;
    }

    [MethodImpl(Jit.Hot)]
    public double MultiplyDirection()
    {
        _products++;
        if (runner.TryRun<ResponsePass, Done>(new(Direction), _product) is null)
            return double.NaN;
        for (int r = 0; r < _product.Length; r++)
            _product[r] = (_rowDiagonal[r] * Direction[r]) - _product[r];
        return Vectors.Dot(Direction, _product);
    }

    public void Move(double length)
    {
        Vectors.AddScaled(PriceSteps, length, Direction);
        Vectors.AddScaled(_residual, -length, _product);
        MoveShared();
    }

    private void PreconditionShared()
    {
        if (!Shared.IsEmpty)
            factor.Apply(Shared, _ofShared);
    }

    /// <summary>Lets Δθ take the part of the residual that lies along c.</summary>
    private void MoveShared()
    {
        if (Shared.IsEmpty)
            return;
        double step = Vectors.Dot(_residual, _ofShared) / Vectors.Dot(Shared, _ofShared);
        Vectors.AddScaled(_residual, -step, Shared);
        SharedStep += step;
    }

    [MethodImpl(Jit.Hot)]
    private double Error()
    {
        TensorPrimitives.Multiply<double>(_residual, _errorCosts, _product);
        return _tolerance.IsOfEachRow ? Vectors.MaxAbs(_product) : Math.Sqrt(Vectors.Dot(_product, _product) / _product.Length);
    }
}

/// <summary>How well the master is to be solved.</summary>
/// <param name="Error">The most that <c>y·(the error in a row's load)/ω</c> may be.</param>
/// <param name="IsOfEachRow">Whether that holds for every row, rather than in the root mean square.</param>
internal readonly record struct MasterTolerance(double Error, bool IsOfEachRow = false);
