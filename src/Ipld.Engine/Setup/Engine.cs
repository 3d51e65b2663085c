using Ipld.Blocks;
using Ipld.Execution;
using Ipld.Master;
using Ipld.Methods;
using Ipld.Modeling;
using Ipld.Passes;
using Ipld.Rows;
using Ipld.Schur;
using Ipld.Termination;

namespace Ipld.Setup;

/// <summary>Makes the working parts of one solver, gives each what it uses, and starts and ends its solves.</summary>
internal sealed class Engine : IDisposable
{
    // The factor of a batch that costs less is not worth starting threads for.
    private const long LeastSharedCost = 20_000;

    private readonly ProblemStatement _problem;
    private readonly SolverOptions _options;
    private readonly ProblemTraits _traits;
    private readonly Interrupt _interrupt;
    private readonly PhaseClock _clock = new();
    private readonly Dispatcher _dispatcher;
    private readonly Dispatcher? _factorThreads;
    private readonly RowTerms _terms;
    private readonly TerminationCheck _check;
    private readonly Incumbent _incumbent;
    private readonly DefectAllowance _defects;
    private readonly ScaleFactors _scales;
    private readonly ScaleFinder _scaleFinder;
    private readonly InfeasibilityDetector _detector;
    private readonly SolveMonitor _monitor;
    private readonly IMethod _method;
    private readonly ClaimCheck _claims;

    public Engine(ProblemStatement problem, SolverOptions options, DomainSearcher search)
    {
        RequireSuitableMaster(problem, options.Master);
        LinearAlgebra algebra = LinearAlgebra.For(options.Backend);
        Ranks ranks = problem.Ranks;
        ranks.Meet(Purpose.Setup, SetupFingerprint(problem.Rows, algebra.Name, options));
        _problem = problem;
        _options = options;
        _traits = new(problem, options);
        _defects = new(problem);
        _interrupt = new(ranks);
        Pool = BufferPool.Within(options.MemoryLimit);
        try
        {
            Solution = new(problem.Variables, problem.Rows, problem.PolytopeRows, algebra.Name);
            _terms = new(problem.RowGroups, problem.Rows, Pool);
            _scales = new(problem.Rows, Pool);
            WorkingSet working = new(_terms, Pool);
            double largestShare = ranks.Largest(problem.Variables);
            bool keepsCopy = largestShare <= options.MostCopiedVariables;
            List<List<BatchPlan>> shares = BatchPlanner.Deal(PlanBatches(), options.Threads);
            _dispatcher = new(shares.Count, options.Workers);

            // One share leaves the threads free for the factors, of its blocks as well as of the master.
            bool hasLargeFactor =
                shares is [var only] && only.Exists(plan => plan.Structure.KeepsFormsSparse && plan.Cost > LeastSharedCost);
            _factorThreads = hasLargeFactor ? new(options.Threads, options.Workers) : null;
            Worker[] workers = CreateWorkers(shares, working, keepsCopy, algebra);
            Runner = new(workers, _dispatcher, ranks, _interrupt, _clock);
            Master = CreateMaster(workers, working, algebra);

            _check = new(_terms, _scales, Runner, options.Tolerance, ranks.Any(problem.PolytopeRows > 0), _traits.HasCones, Pool);
            _incumbent = new(Solution, Runner, options.Tolerance, keepsCopy, largestShare);
            Iterate = new(Runner, _incumbent, ranks, problem.Rows, Pool);
            _scaleFinder = new(Iterate, Runner, _terms, _scales, _traits, Pool);
            _detector = new(_terms, _scales, Runner, ranks, Solution, _traits.HasCones, Pool);
            _monitor = new(Iterate, _check, _incumbent, _detector, _scaleFinder, working, _interrupt, _clock, options);

            Oracle oracle = new(Runner, working, Master, _interrupt, _clock, Pool);
            Restarter restarter = new(Iterate, _terms, Master, _scaleFinder, Solution, search);
            _claims = new(Iterate, restarter, _monitor, _detector, Solution);
            InexactOracle = new(Iterate, oracle, _terms, _traits, _interrupt);
            _method = options.Method is Method.ShortStep ? CreateShortStepMethod(restarter) : CreateAdaptiveMethod(oracle, restarter);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public BufferPool Pool { get; }

    public Solution Solution { get; }

    public PassRunner Runner { get; }

    public MasterStep Master { get; }

    public Iterate Iterate { get; }

    public InexactOracle InexactOracle { get; }

    /// <summary>Starts the clock, and clears the last solve's outcome. A warm start keeps its point.</summary>
    public void Begin(bool isWarm, TimeSpan? timeLimit, CancellationToken token)
    {
        _clock.Restart();
        _interrupt.Arm(timeLimit, token);
        _scaleFinder.Forget();
        Solution.Reset(keepStart: isWarm);
        Master.ResetCounts();
        _incumbent.Clear();
        _monitor.Iterations = 0;
        _monitor.Begin(Attempt.None);
    }

    /// <summary>Takes up the user's updates.</summary>
    public void Refresh()
    {
        _terms.Refresh();
        Runner.RunLocally(default(RefreshPass));
        _traits.Refresh();
        _scaleFinder.Invalidate();
    }

    /// <summary>Runs the method and completes the solution. Only the check of the point that is returned can make it optimal.</summary>
    /// <param name="isWarm">Whether to start from the solution's point.</param>
    /// <param name="lastScale">The size of the objective in the solve that this one follows, or 0.</param>
    /// <param name="constant">The objective's constant.</param>
    /// <param name="setupTime">What to report as the time of set-up.</param>
    public void Solve(bool isWarm, double lastScale, double constant, TimeSpan setupTime)
    {
        AgreeOnSolve(isWarm, constant);
        Conclude(_method.Run(isWarm, lastScale), setupTime, earlier: default);
    }

    /// <summary>Checks a claim, whatever the deadline. If it does not hold, the method goes on: from its point if that is of use.</summary>
    public void Confirm(Claim claim, double constant, TimeSpan setupTime, TimeSpan? timeLimit, CancellationToken token)
    {
        AgreeOnSolve(isWarm: true, constant);
        _monitor.Iterations = claim.Iterations;
        _monitor.Begin(claim.Attempt is Attempt.Feasibility or Attempt.RaySearch ? Attempt.None : claim.Attempt);
        SolveStatus? status = _claims.Run(claim);
        _interrupt.Arm(timeLimit == Timeout.InfiniteTimeSpan ? null : timeLimit - _clock.Elapsed, token);
        if (status is null && (_interrupt.Poll() || _monitor.IsOutOfIterations))
            status = _interrupt.IsRaised ? _monitor.Interrupted : SolveStatus.IterationLimit;
        if (status is not null)
            _monitor.Begin(claim.Attempt);
        status ??= _method.Run(isWarm: claim.Status is SolveStatus.Optimal, _incumbent.Best.Scale);
        Conclude(status.Value, setupTime + claim.Preparation, claim.Times);
    }

    /// <summary>In place of a solve, runs <see cref="IMethod.Rehearse"/>. It leaves no solution.</summary>
    public void Rehearse()
    {
        _traits.Agree();
        _scaleFinder.Agree(_problem.Ranks);
        _method.Rehearse();
    }

    public void Dispose()
    {
        _dispatcher?.Dispose();
        _factorThreads?.Dispose();
        Pool.Dispose();
    }

    private static void RequireSuitableMaster(ProblemStatement problem, MasterMethod master)
    {
        RowGroup? joint = Array.Find(problem.RowGroups, group => group.Term.Joint is not null);
        if (joint is null || master is MasterMethod.Auto or MasterMethod.Fista)
            return;
        throw new NotSupportedException(
            $"The {master} master serves terms that treat each row alone, and the {joint.Term.GetType().Name} from row {joint.FirstRow} "
            + "does not. Choose Fista or Auto.");
    }

    /// <summary>All that ranks must share for their masters to reach the same bits.</summary>
    private static long SetupFingerprint(int rows, string backend, SolverOptions options)
    {
        ShortStepOptions shortStep = options.ShortStep;
        return Fingerprint.Of<double>(
        [
            rows, Kernel.Width, .. backend, options.Tolerance, options.MaxIterations ?? -1, (int)options.Method, (int)options.Master,
            shortStep.InitialBarrier, shortStep.Beta, shortStep.SlaveAccuracy, shortStep.MasterAccuracy, shortStep.Sigma ?? 0,
        ]);
    }

    private void AgreeOnSolve(bool isWarm, double constant)
    {
        if (_problem.Ranks.Count > 1)
            _problem.Ranks.Meet(Purpose.Solve, Fingerprint.Of([constant, isWarm ? 1 : 0], _terms.Fingerprint));
        _traits.Agree();
        _scaleFinder.Agree(_problem.Ranks);
        _check.Constant = constant;
    }

    private void Conclude(SolveStatus status, TimeSpan setupTime, SolveTimes earlier)
    {
        Assessment point = _defects.Restate(_incumbent.Close(), Solution.Point);
        if (point.ProofError <= _options.Tolerance && status is not (SolveStatus.Infeasible or SolveStatus.Unbounded))
            status = SolveStatus.Optimal;
        else if (status is SolveStatus.Optimal)
            status = SolveStatus.NumericalTrouble;
        SolveTimes times = _clock.Read(setupTime).Plus(earlier);
        Solution.Conclude(status, point, _incumbent.HasPoint, _monitor.Iterations, _monitor.Attempt, times, _detector.Weights);
    }

    private List<BatchPlan> PlanBatches()
    {
        List<BatchPlan> plans = BatchPlanner.Plan(_problem.Blocks, _options.Method);
        bool masterTakesDenseColumns = _options is { Method: Method.Adaptive, Master: MasterMethod.Auto or MasterMethod.Pcg };
        return masterTakesDenseColumns && !_traits.HasJointTerms && _problem.Ranks.Count == 1
            ? DenseColumnPlanner.SetApart(plans, _problem.Rows)
            : plans;
    }

    private Worker[] CreateWorkers(List<List<BatchPlan>> shares, WorkingSet working, bool keepsCopy, LinearAlgebra algebra)
    {
        int denseColumns = shares.Sum(share => share.Sum(plan => plan.FirstDenseColumn is null ? 0 : plan.Layout.Length));
        DenseColumns dense = new(denseColumns, _problem.Rows, algebra.Dense, Pool);

        BlockBatch Build(BatchPlan plan)
        {
            BatchLayout layout = plan.Layout;
            bool isInPlace = !keepsCopy && layout.Lanes == 1;
            Buffer<double> x = isInPlace ? Solution.Point.Slice(layout.FirstVariable, layout.Length) : Pool.Take<double>(layout.Length);
            return plan.Build(x, _problem.Rows, Pool, algebra, _factorThreads);
        }

        Worker CreateWorker(List<BatchPlan> share)
        {
            BlockBatch[] batches = [.. share.ConvertAll(Build)];
            HessianShare hessian = new(working, dense, batches.Sum(batch => batch.Assembler.LowRankColumns), Pool);
            return new(batches, hessian, _problem.Rows, Pool);
        }

        return [.. shares.ConvertAll(CreateWorker)];
    }

    private MasterStep CreateMaster(Worker[] workers, WorkingSet working, LinearAlgebra algebra)
    {
        HessianShare[] shares = Array.ConvertAll(workers, worker => worker.Hessian);
        LowRankPart lowRank = new(shares, _problem.Rows, _dispatcher, _problem.Ranks, algebra.Dense, Pool);
        DualHessian hessian = new(new(shares, _problem.Ranks, Pool), shares[0].Dense, lowRank);
        HessianForm form = HessianPlanner.Plan(workers, _problem.Rows, _problem.Ranks, _traits.MayBeMatrixFree);
        MasterProblem problem = new(working, _terms, _scales, hessian, Pool);
        IParallel threads = _factorThreads ?? _dispatcher;
        MasterStep master = new(problem, working, form, new BlockProducts(Runner), _options, algebra, threads, _interrupt, _clock, Pool);
        master.Forget(illConditioned: false);
        return master;
    }

    private AdaptiveMethod CreateAdaptiveMethod(Oracle oracle, Restarter restarter)
    {
        RowBarrier rowBarrier = new(_terms, _scales, Pool);
        BarrierSchedule schedule = new(_traits, _options.Tolerance);
        ScaledStart scaledStart = new(Iterate, _terms, _scales, Pool);
        PackingStart packingStart = new(Iterate, _terms, _traits, Pool);
        PrimalDualStarts starts = new(Iterate, restarter, scaledStart, packingStart, _scales, rowBarrier, schedule, _monitor, _traits);
        PredictorCorrector step = new(Iterate, Runner, oracle, Master, rowBarrier, _traits, _interrupt, _options, Pool);
        PrimalDualMethod primalDual = new(Iterate, step, rowBarrier, schedule, _detector, _monitor, _options.BlockTuning);
        ProjectedNewtonMethod projectedNewton = new(Iterate, oracle, Master, _monitor, _traits, _interrupt, Pool);
        FeasibilityPhase feasibility = new(Iterate, starts, primalDual, _incumbent, _monitor);
        RaySearch raySearch = new(Runner, _terms, starts, primalDual);
        return new(
            projectedNewton, primalDual, feasibility, raySearch, starts, restarter, _incumbent, _monitor, _traits, Master,
            _options.BlockTuning);
    }

    private ShortStepMethod CreateShortStepMethod(Restarter restarter)
    {
        _ = ShortStepMethod.Rescaling(_problem); // An objective that the theory does not cover is refused at set-up.
        return new(Iterate, restarter, InexactOracle, Master, Runner, _monitor, _problem, _options.ShortStep, Solution);
    }
}
