using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace Ipld.Tests.Engine;

/// <summary>What a host can rely on. The class runs alone, because listeners hear every solve in the process.</summary>
[Collection(nameof(HostingTests))]
[CollectionDefinition(nameof(HostingTests), DisableParallelization = true)]
public class HostingTests
{
    [Theory]
    [InlineData(Backend.Managed)]
    [InlineData(Backend.Mkl)]
    public void SolvesAfterTheFirstAllocateNothing(Backend backend)
    {
        Needs.Algebra(backend);
        NumModel model = Draws.Network(140);
        NumChecker checker = Draws.Checker(140);
        double[] capacities = model.Capacities.ToArray();
        int reports = 0;
        InlineWorkers workers = new();
        using CancellationTokenSource never = new();
        using Solver solver = new(model.Problem, new() { Backend = backend, Threads = 3, Workers = workers, Progress = _ => reports++ });
        solver.Solve();

        for (int round = 0; round < 6; round++)
        {
            capacities[round] *= 0.9;
            checker.Limits[round].Upper = capacities[round];

            long before = GC.GetAllocatedBytesForCurrentThread();
            model.UpdateLimits(model.MinLoads, capacities);
            Solution solution = round == 3 ? solver.Solve() : solver.Resolve(TimeSpan.FromHours(1), never.Token);
            Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
            Expect.Optimal(checker, model, solution);
        }

        Assert.True(reports > 20 && workers.MostShares == 3);
    }

    [Fact]
    public void NativeMemoryStopsGrowing()
    {
        NumModel model = Draws.Network(80);
        NumChecker checker = Draws.Checker(80);
        using Solver solver = new(model.Problem);
        solver.Solve();
        solver.Solve();
        long bytes = solver.Engine.Pool.Bytes;
        for (int round = 0; round < 10; round++)
            Expect.Optimal(checker, model, solver.Solve());
        Assert.Equal(bytes, solver.Engine.Pool.Bytes);
    }

    [Theory]
    [InlineData(MasterMethod.Auto)]
    [InlineData(MasterMethod.Cholesky)]
    public async Task EightSolversAtOnceGiveTheBitsThatTheyGiveAlone(MasterMethod master)
    {
        double[] Answer(int seed, IWorkers? workers)
        {
            NumModel model = Draws.Network(110 + seed, (ulong)seed);
            using Solver solver = new(model.Problem, new() { Threads = 2, Master = master, Workers = workers });
            Solution solution = Expect.Optimal(Draws.Checker(110 + seed, (ulong)seed), model, solver.Solve());
            double[] first = [solution.Bound, .. solution.X, .. solution.Prices];
            solver.Solve();
            Assert.Equal(first, (double[])[solution.Bound, .. solution.X, .. solution.Prices]);
            return first;
        }

        double[][] alone = [.. Enumerable.Range(0, 8).Select(seed => Answer(seed, new InlineWorkers()))];
        Task<double[]> Start(int seed) => Task.Factory.StartNew(() => Answer(seed, null), TaskCreationOptions.LongRunning);
        Assert.Equal(alone, await Task.WhenAll(Enumerable.Range(0, 8).Select(Start)));
    }

    /// <summary>Cancels at the start of each parallel job in turn, and so inside every sweep and master loop.</summary>
    [Theory]
    [InlineData(100, 100)]
    [InlineData(600, 15)]
    public void ACancelledSolveReturnsItsBestPointWithTrueNumbers(int nodes, int sources)
    {
        Graph graph = Graph.ScaleFree(nodes);
        NumData data = NumData.Random(nodes);
        NumModel model = new(graph, data, sources);
        NumChecker checker = new(graph, data, sources);
        InlineWorkers workers = new();
        List<double> errors = [];
        void RecordError(SolveProgress at) => errors.Add(Math.Max(at.Gap, at.Violation));
        using Solver solver = new(model.Problem, new() { Threads = 2, Workers = workers, Progress = RecordError });
        double optimum = solver.Solve().Objective;
        int jobs = workers.Jobs;
        for (int job = 1; job < jobs - 3; job += 1 + (job / 20))
        {
            using CancellationTokenSource source = new();
            errors.Clear();
            workers.Jobs = 0;
            workers.OnJob = count =>
            {
                if (count == job)
                    source.Cancel();
            };
            Solution solution = solver.Solve(cancellationToken: source.Token);
            NumVerdict verdict = checker.Check(from => model.Rates(solution, from), solution.Prices.ToArray());
            Assert.Equal(SolveStatus.Cancelled, solution.Status);
            Assert.InRange(workers.Jobs, job, job + 4);
            double[] reported = [-solution.Objective, -solution.Bound, solution.Violation];
            Expect.Near([verdict.Utility, verdict.Bound, verdict.Violation], reported, 1e-10);

            // The best point is chosen by errors that have no units, which differ a little from the reported ones.
            double error = Math.Max(solution.Gap, solution.Violation);
            Assert.Contains(errors, seen => Math.Abs(seen - error) < 1e-12);
            Assert.InRange(error, 0, 2 * errors.Min());
        }

        workers.OnJob = null;
        Expect.Optimal(optimum, solver.Resolve());
    }

    [Fact]
    public void ALargeProblemStoppedAtOnceHasNoPointAndASmallOneHas()
    {
        NumModel largeModel = Draws.Network(600);
        using Solver large = new(largeModel.Problem);
        Solution none = large.Solve(TimeSpan.Zero);
        Assert.Equal((SolveStatus.TimeLimit, false, 0, double.NaN), (none.Status, none.HasPoint, none.X.Length, none.Bound));
        Expect.Optimal(Draws.Checker(600), largeModel, large.Resolve());

        NumModel smallModel = Draws.Network(10);
        using Solver small = new(smallModel.Problem);
        Solution some = small.Solve(TimeSpan.Zero);
        Assert.Equal((SolveStatus.TimeLimit, true, 90), (some.Status, some.HasPoint, some.X.Length));
        NumVerdict verdict = Draws.Checker(10).Check(source => smallModel.Rates(some, source), some.Prices.ToArray());
        Expect.Near([verdict.Utility, verdict.Violation], [-some.Objective, some.Violation], 1e-10);
    }

    [Fact]
    public void AnExceptionFromAUsersBlockReachesTheCallerAndLeavesTheSolverUsable()
    {
        int calls = 0;
        int failAt = -1;
        Problem problem = new();
        Watched function = new(new LogSumExp(), () =>
        {
            if (Interlocked.Increment(ref calls) == failAt)
                throw new TimeZoneNotFoundException();
        });
        problem.AddRows(4, Limits.AtLeast(100));
        for (int block = 0; block < 200; block++)
            problem.AddBlock(4, new CustomObjective(function), new Box(0, 1), Coupling.Identity());
        using Solver solver = new(problem, new() { Threads = 2 });
        foreach (int call in (int[])[1, 150, 390, 700])
        {
            calls = 0;
            failAt = call;
            Assert.Throws<TimeZoneNotFoundException>(() => solver.Solve());
            Expect.Optimal(200 * (0.5 + Math.Log(4)), solver.Resolve());
        }
    }

    [Fact]
    public void MisuseThrows()
    {
        Limits limits = Limits.AtMost(1);
        Problem problem = new();
        Solver? solver = null;
        int tried = 0;
        problem.AddRows(1, limits);
        problem.AddBlock(1, new Quadratic(2, 3), coupling: Coupling.Identity());
        void FromAnotherThread(Action action)
        {
            Exception? error = Task.Run(() => Record.Exception(action)).Result;
            tried += error is InvalidOperationException ? 1 : 100;
        }

        void Interfere(SolveProgress _)
        {
            FromAnotherThread(() => solver!.Solve());
            FromAnotherThread(solver!.Dispose);
            FromAnotherThread(() => limits.UpdateLimits(0, 2));
        }

        solver = new(problem, new() { MaxIterations = 0, Progress = Interfere });
        Solution solution = solver.Solve();
        Assert.Equal(3, tried);

        problem.AddRows(1, Limits.AtMost(1));
        Expect.Refused<InvalidOperationException>("Make a new solver", () => solver.Solve());
        solver.Dispose();
        solver.Dispose();
        Assert.Throws<ObjectDisposedException>(() => solver.Resolve());

        // The start of 3 was scaled down to the limit, and outlasts the solver.
        Expect.Near(1, solution.X[0], 1e-9);
    }

    [Fact]
    public void RunningOutOfMemoryIsAnExceptionWhereverItHappens()
    {
        Problem problem = Draws.Network(100).Problem;
        int atSetup = 0;
        int inSolve = 0;
        for (long limit = 100_000; ; limit += 20_000)
        {
            Solver? solver = null;
            Exception? error = Record.Exception(() =>
            {
                solver = new(problem, new() { MemoryLimit = limit });
                solver.Solve();
            });
            solver?.Dispose();
            if (error is null)
                break;
            Assert.IsType<InsufficientMemoryException>(error);
            if (solver is null)
                atSetup++;
            else
                inSolve++;
        }

        Assert.True(atSetup > 0 && inSolve > 0);
    }

    [Fact]
    public void AnIdleSolversThreadSleeps()
    {
        Thread? helper = null;
        Thread caller = Thread.CurrentThread;
        Problem problem = new();
        Watched function = new(new LogSumExp(), () => helper = Thread.CurrentThread == caller ? helper : Thread.CurrentThread);
        for (int block = 0; block < 200; block++)
            problem.AddBlock(4, new CustomObjective(function), new Box(0, 1));
        using (Solver solver = new(problem, new() { Threads = 2 }))
        {
            solver.Solve();
            bool IsAsleep() => helper!.ThreadState.HasFlag(System.Threading.ThreadState.WaitSleepJoin);
            Assert.True(SpinWait.SpinUntil(IsAsleep, TimeSpan.FromMinutes(1)));
        }

        Assert.False(helper!.IsAlive);
    }

    [Fact]
    public void SolvesPublishMetricsAndTraces()
    {
        List<(string, int, object?)> counts = [];
        List<Activity> spans = [];
        using MeterListener meters = new() { InstrumentPublished = (instrument, listener) => listener.EnableMeasurementEvents(instrument) };
        IReadOnlyList<double>? buckets = null;
        meters.SetMeasurementEventCallback<double>((instrument, _, _, _) =>
            buckets =
                instrument is Histogram<double> { Name: "ipld.solve.duration" } own ? own.Advice?.HistogramBucketBoundaries : buckets);
        meters.SetMeasurementEventCallback<int>((instrument, value, tags, _) =>
        {
            if (instrument.Meter.Name == "Ipld")
                counts.Add((instrument.Name, value, tags[0].Value));
        });
        meters.Start();
        using ActivityListener traces = new()
        {
            ShouldListenTo = source => source.Name == "Ipld",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = spans.Add,
        };
        ActivitySource.AddActivityListener(traces);

        Solution solution = Draws.Network(10).Problem.Solve();
        Assert.Equal(("ipld.solve.iterations", solution.Iterations, "Optimal"), Assert.Single(counts));
        Assert.Equal(("ipld.solve", 90), (Assert.Single(spans).OperationName, spans[0].GetTagItem("ipld.variables")));
        Assert.All((double[])[2e-4, 0.02, 2, 200], seconds => Assert.Contains(buckets!, bound => bound > seconds && bound < 3 * seconds));
    }
}
