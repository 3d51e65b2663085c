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

/// <summary>
/// Makes the working parts of a solver for one set of batches, gives each what it uses, and starts and ends its solves.
/// </summary>
internal sealed class BlockEngine : IDisposable
{
    private readonly ProblemStatement _problem;
    private readonly SolverOptions _options;
    private readonly ProblemTraits _traits;
    private readonly Interrupt _interrupt;
    private readonly PhaseClock _clock = new();
    private readonly Dispatcher _dispatcher;
    private readonly RowTerms _terms;
    private readonly TerminationCheck _check;
    private readonly Incumbent _incumbent;
    private readonly DefectAllowance _defects;
    private readonly ScaleFactors _scales;
    private readonly ScaleFinder _scaleFinder;
    private readonly InfeasibilityDetector _detector;
    private readonly SolveMonitor _monitor;
    private readonly Restarter _restarter;
    private readonly IMethod _method;
    private readonly ClaimCheck _claims;
    private readonly StandInPoint _standIn;
    private readonly ScaleDown _scaleDown;
    private bool _wasMethodStopped;
    private Numbers _numbers = new(OfRows: -1, OfBlocks: -1, Constant: 0);

    /// <param name="problem">The problem.</param>
    /// <param name="batches">Its batches, which have all been built.</param>
    /// <param name="solution">Where its solves start from and end. It has the problem's sizes.</param>
    /// <param name="setting">What all of the solver's engines share.</param>
    public BlockEngine(ProblemStatement problem, BatchStore batches, Solution solution, EngineSetting setting)
    {
        (SolverOptions options, LinearAlgebra algebra, BufferPool budget, DomainSearcher search, _interrupt) = setting;
        Ranks ranks = problem.Ranks;
        (_problem, _options, Solution) = (problem, options, solution);
        bool lacksExactSlave = batches.Shares.Exists(share => share.Exists(plan => batches[plan].ExactSlave is null));
        _traits = new(problem, options) { HasExactSlaves = !ranks.Any(lacksExactSlave) };
        _defects = new(problem);
        Pool = new(budget);
        try
        {
            _terms = new(problem.RowGroups, problem.Rows, Pool);
            _scales = new(problem.Rows, Pool);
            WorkingSet working = new(_terms, Pool);
            _dispatcher = new(batches.Shares.Count, options.Workers);
            Worker[] workers = CreateWorkers(batches, working, algebra);
            Runner = new(workers, new(_dispatcher, ranks, _interrupt, _clock));
            Runner.RunLocally(new UseSizesPass(areKnown: false));
            Master = CreateMaster(workers, working, algebra, batches.FactorThreads ?? _dispatcher);

            _check = new(_terms, _scales, Runner, options.Tolerance, ranks.Any(problem.PolytopeRows > 0), _traits.HasCones, Pool)
            {
                HasQuadraticForms = ranks.Any(Array.Exists(problem.Blocks, block => block.Terms.OfType<QuadraticForm>().Any())),
            };
            _incumbent = new(Solution, Runner, options.Tolerance, batches.KeepsCopy, ranks.Largest(problem.Variables));
            _scaleDown = new(_terms, Runner, Solution, batches.KeepsCopy, Pool);
            Iterate = new(Runner, _incumbent, ranks, problem.Rows, Pool);
            _scaleFinder = new(Iterate, Runner, _terms, _scales, _traits, Pool);
            _detector = new(_terms, _scales, Runner, ranks, Solution, _traits.HasCones, Pool);
            _monitor = new(Iterate, _check, _incumbent, _detector, _scaleFinder, working, _interrupt, _clock, options);

            Oracle oracle = new(Runner, working, Master, _interrupt, _clock, Pool);
            Restarter restarter = _restarter = new(Iterate, _terms, Master, _scaleFinder, Solution, search, ranks);
            _claims = new(Iterate, restarter, _monitor, _detector, Solution);
            _standIn = new(Iterate, Runner, restarter, _monitor);
            InexactOracle = new(Iterate, oracle, _terms, _traits, _interrupt);
            _method = options.Method is Method.ShortStep ? CreateShortStepMethod(restarter) : CreateAdaptiveMethod(oracle, restarter);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Its own memory. Its <see cref="BufferPool.Bytes"/> are the whole solver's.</summary>
    public BufferPool Pool { get; }

    public Solution Solution { get; }

    public BlockRunner Runner { get; }

    public MasterStep Master { get; }

    public Iterate Iterate { get; }

    public InexactOracle InexactOracle { get; }

    /// <summary>The starts of the adaptive method, if that is the one in use.</summary>
    public PrimalDualStarts? Starts { get; private set; }

    /// <summary>Solves with the problem's present numbers, which nothing may update meanwhile, and completes the solution.</summary>
    /// <param name="request">The request.</param>
    /// <param name="numbers">How often the numbers have changed.</param>
    /// <param name="earlier">What this call to the solver has already done.</param>
    public void Solve(in SolveRequest request, in Numbers numbers, Prelude earlier)
    {
        double lastScale = request.IsWarm ? Solution.Scale : 0;
        bool goesOn = Begin(request, numbers, earlier.Iterations);
        if (request.Start is Start.Rehearsal)
            Rehearse();
        else if (request.Claim is { } claim)
            Conclude(Confirm(claim, request.TimeLimit, request.Token), earlier.Setup + claim.Preparation, claim.Times);
        else
            Conclude(goesOn ? _method.GoOn() : _method.Run(request.IsWarm, lastScale), earlier.Setup, earlier.Times);
        _wasMethodStopped = request.Claim is null && Solution.Status.IsEarlyStop() && _scaleDown.LeftIterate;
    }

    public void Dispose()
    {
        _dispatcher?.Dispose();
        Pool.Dispose();
    }

    /// <summary>
    /// Starts the clock, clears the last outcome, and takes up the user's updates. A warm start keeps its point. Returns whether this is to
    /// go on with a solve that was stopped early, which keeps everything.
    /// </summary>
    private bool Begin(in SolveRequest request, in Numbers numbers, int iterations)
    {
        // A claim is tested whatever the deadline.
        _clock.Restart();
        _interrupt.Arm(request.Claim is null ? request.TimeLimit : null, request.Claim is null ? request.Token : default);
        bool mayGoOn = request.Start is Start.Last && _wasMethodStopped && Solution.Status.IsEarlyStop() && numbers == _numbers;
        bool goesOn = !_problem.Ranks.Any(!mayGoOn);
        Solution.Reset(keepStart: request.IsWarm);
        Master.ResetCounts();
        _monitor.Iterations = iterations;

        // So that solves with short deadlines add up, one that follows another does not settle for a stand-in.
        _incumbent.InsistsOnPoint = request.Start is not Start.Cold || request.FollowsLast;
        if (goesOn)
            return true;

        _scaleFinder.Forget();
        _restarter.IsPointGiven = request.Start is Start.Given || request.Claim is not null;
        if (request.Start is Start.Given)
            Solution.SetStart(request.X, request.Prices);
        _incumbent.Clear();
        _monitor.Begin(Attempt.None);
        TakeUpUpdates(numbers);
        if (_problem.Ranks.Count > 1)
            _problem.Ranks.Meet(Purpose.Solve, Fingerprint.Of([_check.Constant, request.IsWarm ? 1 : 0], _terms.Fingerprint));
        _traits.Agree();
        _scaleFinder.Agree(_problem.Ranks, request.Start is Start.Last);
        return false;
    }

    private void TakeUpUpdates(in Numbers numbers)
    {
        (bool ofRows, bool ofBlocks) = (numbers.OfRows != _numbers.OfRows, numbers.OfBlocks != _numbers.OfBlocks);
        if (ofRows)
            _terms.Refresh();
        if (ofBlocks)
            Runner.RunLocally(default(RefreshPass));
        if (ofRows || ofBlocks)
        {
            _traits.Refresh();
            _scaleFinder.Invalidate(ofBlocks);
        }

        (_check.Constant, _numbers) = (numbers.Constant, numbers);
    }

    /// <summary>Runs the code of an early stop too, since that is when there is no time to compile it.</summary>
    private void Rehearse()
    {
        if (_incumbent.OwesPoint && _standIn.TryOffer())
            _scaleDown.Apply(_incumbent.Close(), isWanted: true, _check.Constant);
        _incumbent.Clear();
        _method.Rehearse();
    }

    /// <summary>Checks a claim. If it does not hold, the method goes on: from the claim's point, if that is of use.</summary>
    private SolveStatus Confirm(Claim claim, TimeSpan? timeLimit, CancellationToken token)
    {
        _monitor.Iterations = claim.Iterations;
        _monitor.Begin(claim.Attempt is Attempt.Feasibility or Attempt.RaySearch ? Attempt.None : claim.Attempt);

        // A search for the scales may take as long as many steps. The boxes' point of a solve that is out of time is reported without it.
        _interrupt.Arm(timeLimit, token);
        bool isLate = claim.Status.IsEarlyStop() && _traits.HasOnlyBoxes && _interrupt.Poll();
        _interrupt.Arm(timeLimit: null, CancellationToken.None);
        SolveStatus? status = _claims.Run(claim, mayFindScales: !isLate);
        _interrupt.Arm(timeLimit == Timeout.InfiniteTimeSpan ? null : timeLimit - _clock.Elapsed, token);
        if (status is null && (_interrupt.Poll() || _monitor.IsOutOfIterations))
            status = _interrupt.IsRaised ? _monitor.Interrupted : SolveStatus.IterationLimit;
        if (status is not null)
            _monitor.Begin(claim.Attempt);
        return status ?? _method.Run(isWarm: claim.Status is SolveStatus.Optimal, _incumbent.Best.Scale);
    }

    private void Conclude(SolveStatus reached, TimeSpan setupTime, SolveTimes earlier)
    {
        bool owesPoint = reached.IsEarlyStop() && _incumbent.OwesPoint, hasStandIn = owesPoint && _standIn.TryOffer();
        if (hasStandIn)
        {
            _monitor.Report(_incumbent.Best, t: 0, step: 0);
        }
        else if (owesPoint)
        {
            _incumbent.InsistsOnPoint = true;
            reached = _method.Run(isWarm: false, lastScale: 0);
        }

        foreach (Run gap in _problem.Gaps)
            Solution.Point.Span[gap.Range].Clear();
        Assessment point = _defects.Restate(_incumbent.Close(), Solution.Point);
        SolveStatus status = Optimality.FinalStatus(reached, isProved: point.ProofError <= _options.Tolerance);
        point = _scaleDown.Apply(point, isWanted: status.IsEarlyStop() && _incumbent.HasPoint && !_defects.IsNeeded, _check.Constant);
        SolveTimes times = _clock.Read(setupTime).Plus(earlier);
        Solution.Conclude(status, point, _incumbent.HasPoint, _monitor.Iterations, _monitor.Attempt, times);
        Solution.IsUsable &= !hasStandIn;
        if (status is SolveStatus.Infeasible)
            _detector.Weights.CopyTo(Solution.WritableCertificate);
    }

    private Worker[] CreateWorkers(BatchStore store, WorkingSet working, LinearAlgebra algebra)
    {
        int denseColumns = store.Shares.Sum(share => share.Sum(plan => plan.FirstDenseColumn is null ? 0 : plan.Layout.Length));
        DenseColumns dense = new(denseColumns, _problem.Rows, algebra.Dense, Pool);

        Worker CreateWorker(List<BatchPlan> share)
        {
            BlockBatch[] batches = [.. share.Select(plan => store[plan])];
            HessianShare hessian = new(working, dense, batches.Sum(batch => batch.Assembler.LowRankColumns), Pool);
            return new(batches, hessian, _problem.Rows, Pool);
        }

        return [.. store.Shares.ConvertAll(CreateWorker)];
    }

    private MasterStep CreateMaster(Worker[] workers, WorkingSet working, LinearAlgebra algebra, IParallel threads)
    {
        HessianShare[] shares = Array.ConvertAll(workers, worker => worker.Hessian);
        LowRankPart lowRank = new(shares, _problem.Rows, _dispatcher, _problem.Ranks, algebra, Pool);
        DualHessian hessian = new(new(shares, _problem.Ranks, Pool), shares[0].Dense, lowRank);
        HessianForm form = HessianPlanner.Plan(workers, _problem.Rows, _problem.Ranks, _traits.MayBeMatrixFree);
        MasterProblem problem = new(working, _terms, _scales, hessian, Pool);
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
        PrimalDualStarts starts = Starts =
            new(Iterate, restarter, scaledStart, packingStart, _scales, rowBarrier, schedule, _monitor, _traits, tuning);
        PredictorCorrector step = new(Iterate, Runner, oracle, Master, rowBarrier, _traits, _interrupt, _options, Pool);
        PrimalDualMethod primalDual = new(Iterate, step, rowBarrier, schedule, _detector, _monitor, tuning);
        ProjectedNewtonMethod projectedNewton = new(Iterate, oracle, Master, _monitor, _traits, _interrupt, tuning, Pool);
        FeasibilityPhase feasibility = new(Iterate, starts, primalDual, _incumbent, _monitor);
        RaySearch raySearch = new(Runner, _terms, starts, primalDual);
        ExactNewtonMethod exact = new(Iterate, Runner, restarter, oracle, Master, _monitor, _traits, _interrupt, tuning, Pool);
        return new(
            exact, projectedNewton, primalDual, feasibility, raySearch, starts, restarter, _incumbent, _monitor, _traits, Master, tuning);
    }

    private ShortStepMethod CreateShortStepMethod(Restarter restarter)
    {
        _ = ShortStepMethod.Rescaling(_problem); // An objective that the theory does not cover is refused at set-up.
        return new(Iterate, restarter, InexactOracle, Master, Runner, _monitor, _problem, _options.ShortStep, Solution);
    }
}
