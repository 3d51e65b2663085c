using Ipld.Blocks.Batches;
using Ipld.Blocks.Master;
using Ipld.Blocks.Methods;
using Ipld.Blocks.Passes;
using Ipld.Blocks.Rows;
using Ipld.Blocks.Schur;
using Ipld.Blocks.Termination;
using Ipld.Core;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Blocks.Setup;

/// <summary>Makes the working parts of one solver, gives each what it uses, and starts and ends its solves.</summary>
internal sealed class BlockEngine : ILoop
{
    // The factor of a batch that costs less is not worth starting threads for.
    private const long LeastSharedCost = 20_000;

    private readonly ProblemStatement _problem;
    private readonly ProblemPart[] _parts;
    private readonly Func<double> _constant;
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
    private long _version = -1;

    public BlockEngine(ProblemStatement problem, ProblemPart[] parts, Func<double> constant, SolverOptions options, DomainSearcher search)
    {
        RequireSuitableMaster(problem, options.Master);
        LinearAlgebra algebra = LinearAlgebra.For(options.Backend);
        Ranks ranks = problem.Ranks;
        ranks.Meet(Purpose.Setup, SetupFingerprint(problem.Rows, algebra.Name, options));
        (_problem, _parts, _constant, _options) = (problem, parts, constant, options);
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
                shares is [var only] && only.Exists(plan => plan.Structure is { KeepsFormsSparse: true, IsOfPattern: false }
                    && plan.Cost > LeastSharedCost);
            _factorThreads = hasLargeFactor ? new(options.Threads, options.Workers) : null;
            Worker[] workers = CreateWorkers(shares, working, keepsCopy, algebra);
            Runner = new(workers, new(_dispatcher, ranks, _interrupt, _clock));
            Master = CreateMaster(workers, working, algebra);

            _check = new(_terms, _scales, Runner, options.Tolerance, ranks.Any(problem.PolytopeRows > 0), _traits.HasCones, Pool)
            {
                HasQuadraticForms = ranks.Any(Array.Exists(problem.Blocks, block => block.Terms.OfType<QuadraticForm>().Any())),
            };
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

    public BlockRunner Runner { get; }

    public MasterStep Master { get; }

    public Iterate Iterate { get; }

    public InexactOracle InexactOracle { get; }

    public SolveResult Result => Solution;

    public int Variables => _problem.Variables;

    public bool CanResume => Solution.IsUsable;

    public void Solve(in SolveRequest request, TimeSpan setup)
    {
        foreach (ProblemPart part in _parts)
            part.BeginUse();
        try
        {
            double lastScale = request.IsWarm && Solution.HasPoint ? Solution.Scale : 0;
            Begin(request);
            if (request.Start is Start.Rehearsal)
                _method.Rehearse();
            else if (request.Claim is { } claim)
                Conclude(Confirm(claim, request.TimeLimit, request.Token), setup + claim.Preparation, claim.Times);
            else
                Conclude(_method.Run(request.IsWarm, lastScale), setup, earlier: default);
        }
        finally
        {
            foreach (ProblemPart part in _parts)
                part.EndUse();
        }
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

    /// <summary>Starts the clock, clears the last outcome, and takes up the user's updates. A warm start keeps its point.</summary>
    private void Begin(in SolveRequest request)
    {
        // A claim is tested whatever the deadline.
        _clock.Restart();
        _interrupt.Arm(request.Claim is null ? request.TimeLimit : null, request.Claim is null ? request.Token : default);
        _scaleFinder.Forget();
        Solution.Reset(keepStart: request.IsWarm);
        if (request.Start is Start.Given)
            Solution.SetStart(request.X, request.Prices);
        Master.ResetCounts();
        _incumbent.Clear();
        _monitor.Iterations = 0;
        _monitor.Begin(Attempt.None);
        TakeUpUpdates();

        _check.Constant = _constant();
        if (_problem.Ranks.Count > 1)
            _problem.Ranks.Meet(Purpose.Solve, Fingerprint.Of([_check.Constant, request.IsWarm ? 1 : 0], _terms.Fingerprint));
        _traits.Agree();
        _scaleFinder.Agree(_problem.Ranks);
    }

    private void TakeUpUpdates()
    {
        long version = 0;
        foreach (ProblemPart part in _parts)
            version += part.Version;
        if (version == _version)
            return;

        _terms.Refresh();
        Runner.RunLocally(default(RefreshPass));
        _traits.Refresh();
        _scaleFinder.Invalidate();
        _version = version;
    }

    /// <summary>Checks a claim. If it does not hold, the method goes on: from the claim's point, if that is of use.</summary>
    private SolveStatus Confirm(Claim claim, TimeSpan? timeLimit, CancellationToken token)
    {
        _monitor.Iterations = claim.Iterations;
        _monitor.Begin(claim.Attempt is Attempt.Feasibility or Attempt.RaySearch ? Attempt.None : claim.Attempt);
        SolveStatus? status = _claims.Run(claim);
        _interrupt.Arm(timeLimit == Timeout.InfiniteTimeSpan ? null : timeLimit - _clock.Elapsed, token);
        if (status is null && (_interrupt.Poll() || _monitor.IsOutOfIterations))
            status = _interrupt.IsRaised ? _monitor.Interrupted : SolveStatus.IterationLimit;
        if (status is not null)
            _monitor.Begin(claim.Attempt);
        return status ?? _method.Run(isWarm: claim.Status is SolveStatus.Optimal, _incumbent.Best.Scale);
    }

    private void Conclude(SolveStatus reached, TimeSpan setupTime, SolveTimes earlier)
    {
        Assessment point = _defects.Restate(_incumbent.Close(), Solution.Point);
        SolveStatus status = Optimality.FinalStatus(reached, isProved: point.ProofError <= _options.Tolerance);
        SolveTimes times = _clock.Read(setupTime).Plus(earlier);
        Solution.Conclude(status, point, _incumbent.HasPoint, _monitor.Iterations, _monitor.Attempt, times);
        if (status is SolveStatus.Infeasible)
            _detector.Weights.CopyTo(Solution.WritableCertificate);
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
            bool isInPlace = !keepsCopy && layout.IsInProblemOrder;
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
        BlockTuning tuning = _options.BlockTuning;
        RowBarrier rowBarrier = new(_terms, _scales, Pool);
        BarrierSchedule schedule = new(_traits, _options.Tolerance, tuning);
        ScaledStart scaledStart = new(Iterate, _terms, _scales, Pool);
        PackingStart packingStart = new(Iterate, _terms, _traits, tuning, Pool);
        PrimalDualStarts starts =
            new(Iterate, restarter, scaledStart, packingStart, _scales, rowBarrier, schedule, _monitor, _traits, tuning);
        PredictorCorrector step = new(Iterate, Runner, oracle, Master, rowBarrier, _traits, _interrupt, _options, Pool);
        PrimalDualMethod primalDual = new(Iterate, step, rowBarrier, schedule, _detector, _monitor, tuning);
        ProjectedNewtonMethod projectedNewton = new(Iterate, oracle, Master, _monitor, _traits, _interrupt, tuning, Pool);
        FeasibilityPhase feasibility = new(Iterate, starts, primalDual, _incumbent, _monitor);
        RaySearch raySearch = new(Runner, _terms, starts, primalDual);
        return new(projectedNewton, primalDual, feasibility, raySearch, starts, restarter, _incumbent, _monitor, _traits, Master, tuning);
    }

    private ShortStepMethod CreateShortStepMethod(Restarter restarter)
    {
        _ = ShortStepMethod.Rescaling(_problem); // An objective that the theory does not cover is refused at set-up.
        return new(Iterate, restarter, InexactOracle, Master, Runner, _monitor, _problem, _options.ShortStep, Solution);
    }
}
