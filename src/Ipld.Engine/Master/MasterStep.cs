using Ipld.Blocks;
using Ipld.Execution;
using Ipld.Interop;
using Ipld.Modeling;
using Ipld.Rows;
using Ipld.Schur;

namespace Ipld.Master;

/// <summary>The master's side of an iteration: it picks the working rows, gathers the Hessian on them, and finds new prices.</summary>
internal sealed class MasterStep
{
    // Up to this many rows, forming H and factoring it densely beats iterating.
    private const int LargestDense = 64;
    private const int SafeguardSteps = 500;
    private const int FistaSteps = 50_000;

    private readonly RowTerms _terms;
    private readonly MasterGap? _gap;
    private readonly WorkingSet _working;
    private readonly Sweeps _sweeps;
    private readonly Interrupt _interrupt;
    private readonly PhaseClock _clock;
    private readonly MasterMethod _method;
    private readonly IMaster _master;
    private readonly SparseFaceFactor _sparse;
    private readonly DenseFaceFactor _dense;
    private readonly Buffer<double> _origin, _prices, _loads, _work;

    public MasterStep(
        SolverOptions options, RowTerms terms, WorkingSet working, HessianShare[] shares, Sweeps sweeps, Dispatcher dispatcher, Ranks ranks,
        LinearAlgebra algebra, Interrupt interrupt, PhaseClock clock, BufferPool pool)
    {
        MasterMethod method = terms.Joint is [] ? options.Master : MasterMethod.Fista;
        bool certifies = options.Method is Method.ShortStep;
        (_method, _terms, _working, _sweeps, _interrupt, _clock) = (method, terms, working, sweeps, interrupt, clock);
        (_prices, _loads, _work) = (pool.Take<double>(terms.Count), pool.Take<double>(terms.Count), pool.Take<double>(terms.Count));
        _origin = pool.Take<double>(terms.Count);
        Problem = new(working, terms, new(shares, ranks, pool), new(shares, terms.Count, dispatcher, ranks, algebra.Dense, pool), shares[0].Dense, pool);
        ISparseCholesky cholesky = pool.Own(algebra.CreateCholesky(pool));
        (_sparse, _dense) = (new(Problem, cholesky, mayThin: method is not MasterMethod.Cholesky && !certifies, clock, pool), new(Problem, algebra.Dense, clock, pool));
        _master = method is MasterMethod.Fista
            ? new FistaMaster(Problem, FistaSteps, interrupt, pool)
            : new ActiveSetMaster(Problem, ChooseFactor, new FistaMaster(Problem, SafeguardSteps, interrupt, pool), interrupt, pool);
        _gap = certifies ? new(Problem, Problem.LowRank.Columns > 0 ? _dense : _sparse, pool) : null;
    }

    public MasterProblem Problem { get; }

    /// <summary>Whether it needs the rows to have barriers, because H has terms that an active set does not see.</summary>
    public bool HasDenseColumns => Problem.Dense.Count > 0;

    public int Analyses => _sparse.Analyses;

    public int Factorizations => _sparse.Factorizations + _dense.Factorizations;

    public void ResetCounts() => _sparse.Analyses = _sparse.Factorizations = _dense.Factorizations = Problem.Products = 0;

    /// <summary>Drops what earlier iterations learnt, so that a cold start does not depend on them.</summary>
    public void Forget(bool illConditioned)
    {
        _working.Clear();
        _sparse.Relax(illConditioned);
    }

    /// <summary>
    /// Builds the model around these prices, at which the loads are <paramref name="loads"/> + <paramref name="stepLoads"/>.
    /// Given <paramref name="pieces"/> in place of the problem's own, it takes in every row.
    /// </summary>
    public void Model(Buffer<double> prices, Buffer<double> loads, Buffer<double> stepLoads, Buffer<RowPiece>? pieces)
    {
        using PhaseClock.Scope phase = _clock.Enter(Phase.Hessian);
        if (pieces is null)
            _working.Update(prices, loads, stepLoads);
        else
            _working.AdmitAll();
        _sweeps.Sweep(new(Job.Hessian));
        if (_interrupt.Poll())
            return;

        Problem.Assemble(prices, pieces);
        Problem.Centre.CopyTo(_origin);
        Problem.Centre.CopyTo(_prices);
        Problem.CentreLoads.Clear();
        _loads.Clear();
        AddLoads(1, loads);
        if (!stepLoads.IsEmpty)
            AddLoads(1, stepLoads);
    }

    /// <summary>Adds to the model's loads, at all prices alike.</summary>
    public void AddLoads(double scale, Buffer<double> byRow)
    {
        Buffer<double> bySlot = _work.First(Problem.Size);
        _working.Gather(byRow, bySlot);
        Vectors.AddScaled(Problem.CentreLoads, scale, bySlot);
        Vectors.AddScaled(_loads.First(Problem.Size), scale, bySlot);
    }

    /// <summary>
    /// Centres the model on its last solution, with the loads that the step to it really gives: rounding and regularisation part
    /// those from the modelled ones. Returns the worst residual there, as a multiple of its tolerance.
    /// </summary>
    public double Reconcile(Buffer<double> byRow, double accuracy, double t)
    {
        _prices.First(Problem.Size).CopyTo(Problem.Centre);
        _working.Gather(byRow, Problem.CentreLoads);
        Problem.CentreLoads.CopyTo(_loads);
        Problem.SetAccuracy(accuracy, t);
        return Problem.Error(Problem.Centre, Problem.CentreLoads);
    }

    /// <summary>Solves the model from its last solution, and writes by how much each price changed.</summary>
    public void Solve(double accuracy, double t, Buffer<double> change)
    {
        using PhaseClock.Scope phase = _clock.Enter(Phase.Master);
        (Buffer<double> prices, Buffer<double> before) = (_prices.First(Problem.Size), _work.First(Problem.Size));
        prices.CopyTo(before);
        Problem.SetAccuracy(accuracy, t);
        if (Problem.Size > 0)
            _master.Solve(prices, _loads.First(Problem.Size));
        TensorPrimitives.Subtract(prices.Span, before.Span, before.Span);
        _working.Scatter(before, change);
    }

    /// <summary>
    /// Solves the model until its objective is proved within <c>½·distance²</c> of its minimum, or rounding allows no better.
    /// Returns the distance that is proved, and the length of the step in the norm of H.
    /// </summary>
    public (double Distance, double Length) SolveWithin(double distance)
    {
        using PhaseClock.Scope phase = _clock.Enter(Phase.Master);
        (Buffer<double> prices, Buffer<double> loads, double proved) = (_prices.First(Problem.Size), _loads.First(Problem.Size), 0);
        for (double accuracy = distance; Problem.Size > 0 && accuracy > 1e-9 * distance && !_interrupt.IsRaised; accuracy /= 10)
        {
            Problem.SetLocalAccuracy(accuracy);
            _master.Solve(prices, loads);
            proved = Math.Sqrt(2 * _gap!.Bound(prices, loads));
            if (proved <= distance)
                break;
        }

        double squared = 0;
        for (int slot = 0; slot < prices.Length; slot++)
            squared += (prices[slot] - Problem.Centre[slot]) * (Problem.CentreLoads[slot] - loads[slot]);
        return (proved, Math.Sqrt(Math.Abs(squared)));
    }

    /// <summary>Moves prices this fraction of the way by which the last solution differs from the prices that the model was built around.</summary>
    public void MovePrices(Buffer<double> prices, double fraction)
    {
        Buffer<int> rows = _working.Rows;
        for (int slot = 0; slot < rows.Length; slot++)
        {
            // A full step from the centre itself lands exactly, so that prices keep their zeros.
            ref double price = ref prices[rows[slot]];
            price = fraction == 1 && price == _origin[slot] ? _prices[slot] : price + (fraction * (_prices[slot] - _origin[slot]));
        }

        foreach (JointTerm term in _terms.Joint)
            term.Settle(term.Rows(prices), term.Slots(_loads));
    }

    private FaceFactor ChooseFactor() =>
        Problem.LowRank.Columns > 0 && (_method is MasterMethod.Cholesky || (_method is MasterMethod.Auto && Problem.Size <= LargestDense))
            ? _dense
            : _sparse;
}
