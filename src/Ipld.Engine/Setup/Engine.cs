using Ipld.Blocks;
using Ipld.Execution;
using Ipld.Master;
using Ipld.Methods;
using Ipld.Modeling;
using Ipld.Rows;
using Ipld.Schur;
using Ipld.Termination;

namespace Ipld.Setup;

/// <summary>The working parts of one <see cref="Solver"/>, wired together. Every path drives the same ones.</summary>
internal sealed class Engine : IDisposable
{
    private static readonly long MachineMemory = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    private readonly SolverOptions _options;
    private readonly Block[] _blocks;
    private readonly Dispatcher _dispatcher;
    private bool _isCurvedHere, _canLeapHere;

    public Engine(Problem problem, SolverOptions options)
    {
        if (options.Master is MasterMethod.Cholesky or MasterMethod.Pcg && problem.RowGroups.FirstOrDefault(group => group.Term.Joint is not null) is { } joint)
        {
            throw new NotSupportedException(
                $"The {options.Master} master serves terms that treat each row alone, and the {joint.Term.GetType().Name} from row {joint.FirstRow} does not. Choose Fista or Auto.");
        }

        LinearAlgebra algebra = LinearAlgebra.For(options.Backend);
        (_options, Ranks, Interrupt) = (options, problem.Ranks, new(problem.Ranks));
        Ranks.Meet(Purpose.Setup, SetupFingerprint(problem.Rows, algebra.Name, options));
        (Variables, double largestShare) = (Ranks.Sum(problem.Variables), Ranks.Largest(problem.Variables));
        _blocks = [.. problem.Blocks];
        Pool = new(options.MemoryLimit ?? (MachineMemory - GC.GetTotalMemory(forceFullCollection: false)));
        try
        {
            Solution = new(problem.Variables, problem.Rows, algebra.Name);
            Rows = new([.. problem.RowGroups], problem.Rows, Pool);
            WorkingSet working = new(Rows, Pool);
            bool keepsCopy = largestShare <= options.MostCopiedVariables;
            Run Build(BatchLayout layout) => new(
                layout,
                keepsCopy || layout.Lanes > 1 ? Pool.Take<double>(layout.Length) : Solution.Point.Slice(layout.FirstVariable, layout.Length),
                Rows.Count,
                Pool,
                algebra);

            List<BatchLayout> runs = BatchPlanner.Plan(problem.Blocks);
            if (options is { Method: Method.Adaptive, Master: MasterMethod.Auto or MasterMethod.Pcg } && Rows.Joint is [] && Ranks.Count == 1)
                runs = DenseColumnPlanner.SetApart(runs, Rows.Count);
            DenseColumns dense = new(runs.Sum(run => run.FirstDenseColumn is null ? 0 : run.Length), Rows.Count, algebra.Dense, Pool);
            BatchLayout[][] shares = BatchPlanner.Deal(runs, options.Threads);
            Worker[] workers = Array.ConvertAll(shares, share => new Worker(Array.ConvertAll(share, Build), working, dense, Rows.Count, Pool));
            _dispatcher = new(workers.Length, options.Workers);
            Sweeps = new(workers, _dispatcher, Ranks, Interrupt, Clock, Solution.Point, Pool) { KeepsCopy = keepsCopy, LargestShare = largestShare };
            Master = new(options, Rows, working, Array.ConvertAll(workers, worker => worker.Hessian), Sweeps, _dispatcher, Ranks, algebra, Interrupt, Clock, Pool);
            Master.Forget(illConditioned: false);
            (Judge, Incumbent, Scaling) = (new(Rows), new(Solution, Sweeps, options.Tolerance), new(Rows, Sweeps, Pool));
            InfeasibilityDetector = new(Rows, Scaling, Sweeps, Ranks, Solution, Pool) { HasCones = Ranks.Any(Array.Exists(_blocks, block => block.Set.IsCone)) };
            NeedsScaling = !Ranks.Any(Array.Exists(_blocks, block => !block.NeedsScaling));
            Scaling.Forget();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public Ranks Ranks { get; }

    /// <summary>How many there are on all ranks.</summary>
    public double Variables { get; }

    /// <summary>Whether every block's objective has some curvature.</summary>
    public bool IsCurved { get; private set; }

    /// <summary>Whether every block may <see cref="Run.Leap"/>.</summary>
    public bool CanLeap { get; private set; }

    /// <summary>Whether every block <see cref="Block.NeedsScaling"/>.</summary>
    public bool NeedsScaling { get; }

    public ReadOnlySpan<Block> Blocks => _blocks;

    public BufferPool Pool { get; }

    public Interrupt Interrupt { get; }

    public PhaseClock Clock { get; } = new();

    public Solution Solution { get; }

    public RowTerms Rows { get; }

    public Sweeps Sweeps { get; }

    public MasterStep Master { get; }

    public Judge Judge { get; }

    public Scaling Scaling { get; }

    public InfeasibilityDetector InfeasibilityDetector { get; }

    public Incumbent Incumbent { get; }

    /// <summary>The size of the last solve's objective, if this one is warm. It sets how small t need be.</summary>
    public double ObjectiveScale { get; private set; }

    public void Begin(bool warm, TimeSpan? timeLimit, CancellationToken token)
    {
        Clock.Restart();
        Interrupt.Arm(timeLimit, token);
        ObjectiveScale = warm && Solution.HasPoint ? Solution.Objective : 0;
        if (!warm)
            Judge.Forget();
        Solution.Reset(keepStart: warm);
        Master.ResetCounts();
        Incumbent.Clear();
    }

    /// <summary>Forgets what the master has learnt, and writes prices of zero, or as near as φ allows.</summary>
    public void LoadColdStart(Buffer<double> prices, bool illConditioned)
    {
        Master.Forget(illConditioned);
        Scaling.Forget();
        prices.Clear();
        Sweeps.First.Clear();
        Rows.Admit(prices, Sweeps.First);
    }

    /// <summary>Gives the runs the solution's point, and writes its prices, as near as φ now allows.</summary>
    public void LoadWarmStart(Buffer<double> prices)
    {
        Solution.GetRows(Sweeps.First, prices);
        Rows.Admit(prices, Sweeps.First);
        Sweeps.Sweep(new(Job.StartWarm));
    }

    /// <summary>The reasons to stop that every path shares.</summary>
    public SolveStatus? Verdict(in Assessment point, Buffer<double> prices, bool isStruggling) =>
        point.Error <= _options.Tolerance ? SolveStatus.Optimal
        : point.Violation > _options.Tolerance && isStruggling && InfeasibilityDetector.ProvesInfeasible(prices) && !Interrupt.IsRaised ? SolveStatus.Infeasible
        : Interrupt.Poll() ? Interrupt.Reason
        : null;

    /// <summary>Takes up the user's updates.</summary>
    public void Refresh()
    {
        Rows.Refresh();
        Sweeps.Sweep(new(Job.Refresh));
        _isCurvedHere = Array.TrueForAll(_blocks, block => Array.Exists(block.Terms, term => term.IsCurved));
        _canLeapHere = Array.TrueForAll(_blocks, block => block.CanLeap);
    }

    /// <summary>Checks that all ranks are about to solve one problem, and pools what decides how.</summary>
    public void Agree(bool warm)
    {
        if (Ranks.Count > 1)
            Ranks.Meet(Purpose.Solve, Fingerprint.Of([Judge.Constant, warm ? 1 : 0], Rows.Fingerprint));
        (IsCurved, CanLeap) = (!Ranks.Any(!_isCurvedHere), !Ranks.Any(!_canLeapHere));
    }

    public void Report(int iteration, in Assessment point, double t, double step, ShortStepProgress? shortStep = null) =>
        _options.Progress?.Invoke(new()
        {
            Iteration = iteration,
            Attempt = Solution.Attempt,
            Objective = point.Objective,
            Bound = point.Bound,
            Gap = point.Gap,
            Violation = point.Violation,
            Barrier = t,
            Step = step,
            WorkingRows = Master.Problem.Size,
            Elapsed = Clock.Elapsed,
            ShortStep = shortStep,
        });

    public void Dispose()
    {
        _dispatcher?.Dispose();
        Pool.Dispose();
    }

    /// <summary>All that ranks must share for their masters to reach the same bits.</summary>
    private static long SetupFingerprint(int rows, string backend, SolverOptions options) => Fingerprint.Of<double>(
    [
        rows, Kernel.Width, .. backend, options.Tolerance, options.MaxIterations ?? -1, (int)options.Method, (int)options.Master,
        options.ShortStep.InitialBarrier, options.ShortStep.Beta, options.ShortStep.SlaveAccuracy, options.ShortStep.MasterAccuracy, options.ShortStep.Sigma ?? 0,
    ]);
}
