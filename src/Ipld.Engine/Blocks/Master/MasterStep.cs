using Ipld.Blocks.Rows;
using Ipld.Blocks.Schur;
using Ipld.Execution;

namespace Ipld.Blocks.Master;

/// <summary>The master's side of an iteration: it finds new prices from a model on the working rows. Its arguments are by row.</summary>
internal sealed class MasterStep
{
    // Up to this many rows, forming H and factoring it densely beats iterating.
    private const int LargestDense = 64;

    // The most steps of FISTA where it only rescues an active set that cycles. The outer method needs some gain from it, and no exact
    // answer.
    private const int SafeguardSteps = 500;

    // The most where it is the master itself. This only ends an iteration that rounding keeps from converging.
    private const int FistaSteps = 50_000;

    // A proof of accuracy is given up once the residuals have been asked to be this much smaller than it should need.
    private const double FinestAccuracy = 1e-9;

    private readonly WorkingSet _working;
    private readonly Interrupt _interrupt;
    private readonly PhaseClock _clock;
    private readonly MasterMethod _method;
    private readonly IMaster _master, _matrixFree;
    private readonly MasterGap? _gap;
    private readonly SparseFaceFactor _sparse;
    private readonly DenseFaceFactor _dense;

    // By slot: the prices that the model was built around, its last solution, and the modelled loads there.
    private readonly Buffer<double> _origin, _prices, _loads;
    private readonly Buffer<double> _work;

    public MasterStep(
        MasterProblem problem, WorkingSet working, HessianForm form, IHessianProduct blocks, SolverOptions options, LinearAlgebra algebra,
        IParallel threads, Interrupt interrupt, PhaseClock clock, BufferPool pool)
    {
        Form = form;
        Problem = problem;
        _working = working;
        _interrupt = interrupt;
        _clock = clock;
        _method = problem.Joint is [] ? options.Master : MasterMethod.Fista;
        _origin = pool.Take<double>(problem.Capacity);
        _prices = pool.Take<double>(problem.Capacity);
        _loads = pool.Take<double>(problem.Capacity);
        _work = pool.Take<double>(problem.Capacity);

        bool provesAccuracy = options.Method is Method.ShortStep;
        bool mayDropEntries = _method is not MasterMethod.Cholesky && !provesAccuracy;
        SparseFactor cholesky = pool.Own(algebra.CreateCholesky(pool, threads, interrupt.GivesUp));
        _sparse = new(problem, cholesky, mayDropEntries, clock, pool);
        _dense = new(problem, algebra.Dense, clock, pool);
        _master = _method is MasterMethod.Fista
            ? new FistaMaster(problem, FistaSteps, interrupt, pool)
            : new ActiveSetMaster(problem, ChooseFactor, new FistaMaster(problem, SafeguardSteps, interrupt, pool), interrupt, pool);
        _matrixFree = new MatrixFreeMaster(problem, blocks, new(problem.Capacity, blocks, form, interrupt, pool), _sparse, form, pool);
        if (provesAccuracy)
            _gap = new(problem, problem.Hessian.LowRank.Columns > 0 ? _dense : _sparse, pool);
    }

    public MasterProblem Problem { get; }

    public HessianForm Form { get; }

    /// <summary>Whether the present model has no H, but only a preconditioner.</summary>
    public bool IsMatrixFree { get; set; }

    /// <summary>Whether it needs the rows to have barriers, because H has terms that an active set does not see.</summary>
    public bool HasDenseColumns => Problem.Hessian.Dense.Count > 0;

    public int Analyses => _sparse.Analyses;

    public int Factorizations => _sparse.Factorizations + _dense.Factorizations;

    public void ResetCounts()
    {
        _sparse.Analyses = 0;
        _sparse.Factorizations = 0;
        _dense.Factorizations = 0;
        Problem.Products = 0;
        Form.Steps = 0;
    }

    /// <summary>Drops what earlier iterations learnt, so that a cold start does not depend on them.</summary>
    public void Forget(bool illConditioned)
    {
        _working.Clear();
        Form.Reset();
        _sparse.ResetDropTolerance(illConditioned);
    }

    /// <summary>Builds the model around these prices from the Hessian that the workers have just written. It has no loads yet.</summary>
    public void Assemble(Buffer<double> prices, FullRowModel? allRows, double objectiveScale)
    {
        Problem.Assemble(prices, allRows, objectiveScale);
        Problem.Centre.CopyTo(_origin);
        Problem.Centre.CopyTo(_prices);
        Problem.CentreLoads.Clear();
        _loads.Clear();
    }

    /// <summary>Adds to the model's loads, at all prices alike.</summary>
    public void AddLoads(double scale, Buffer<double> loads)
    {
        Buffer<double> bySlot = _work.First(Problem.Size);
        _working.Gather(loads, bySlot);
        Vectors.AddScaled(Problem.CentreLoads, scale, bySlot);
        Vectors.AddScaled(_loads.First(Problem.Size), scale, bySlot);
    }

    /// <summary>
    /// Centres the model on its last solution, with the loads that the step to it really gives: rounding and regularisation part
    /// those from the modelled ones. Returns the worst residual there, as a multiple of its tolerance.
    /// </summary>
    public double Recentre(Buffer<double> loads, double accuracy, double t)
    {
        _prices.First(Problem.Size).CopyTo(Problem.Centre);
        _working.Gather(loads, Problem.CentreLoads);
        Problem.CentreLoads.CopyTo(_loads);
        Problem.SetAccuracy(accuracy, t);
        return Problem.Error(Problem.Centre, Problem.CentreLoads);
    }

    /// <summary>Takes back the solve since <see cref="Recentre"/>. The loads are then unknown until that is called again.</summary>
    public void ReturnToCentre() => Problem.Centre.CopyTo(_prices);

    /// <summary>Solves the model from its last solution, and writes by how much each price changed.</summary>
    public void Solve(double accuracy, double t, Buffer<double> change)
    {
        using PhaseClock.Scope phase = _clock.Enter(Phase.Master);
        Buffer<double> prices = _prices.First(Problem.Size), before = _work.First(Problem.Size);
        prices.CopyTo(before);
        Problem.SetAccuracy(accuracy, t);
        if (IsMatrixFree)
            Problem.AllowShareOfSlack(t);
        if (Problem.Size > 0)
            (IsMatrixFree ? _matrixFree : _master).Solve(prices, _loads.First(Problem.Size));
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
        if (Problem.Size == 0)
            return (0, 0);

        Buffer<double> prices = _prices.First(Problem.Size), loads = _loads.First(Problem.Size);
        double proved = 0;
        for (double accuracy = distance; accuracy > FinestAccuracy * distance && !_interrupt.IsRaised; accuracy /= 10)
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

    /// <summary>Moves prices by this fraction of the step from the prices that the model was built around to its last solution.</summary>
    public void MovePrices(Buffer<double> prices, double fraction)
    {
        Buffer<int> rows = _working.Rows;
        for (int slot = 0; slot < rows.Length; slot++)
        {
            // A full step from the centre itself lands exactly, so that prices keep their zeros.
            ref double price = ref prices[rows[slot]];
            price = fraction == 1 && price == _origin[slot] ? _prices[slot] : price + (fraction * (_prices[slot] - _origin[slot]));
        }

        foreach (JointTerm term in Problem.Joint)
            term.Settle(term.Rows(prices), term.Slots(_loads));
    }

    private FaceFactor ChooseFactor()
    {
        bool wantsAllOfH = _method is MasterMethod.Cholesky || (_method is MasterMethod.Auto && Problem.Size <= LargestDense);
        return wantsAllOfH && Problem.Hessian.LowRank.Columns > 0 ? _dense : _sparse;
    }
}
