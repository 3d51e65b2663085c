using System.Diagnostics;
using System.Text.Json;

namespace Ipld.Benchmarks.Peers;

/// <summary>A solver's answer to a NUM instance, and what it cost.</summary>
internal sealed record Answer(double Seconds, int Iterations, Func<int, double[]> RatesOf, double[] Prices)
{
    public double[] Shares { get; init; } = [];
}

/// <summary>
/// One solver on one instance, in a process of its own. Its time runs from the data being ready to the answer.
/// The answer counts only if the checker passes it at 1e-7.
/// </summary>
internal sealed record Trial(
    string? Failure, double Seconds = 0, int Iterations = 0, double Violation = 0, double Utility = 0, long PeakBytes = 0)
{
    public const string Verb = "trial", NotInstalled = "not installed";
    public const string ReadyIpld = "Ipld, already set up";
    public const string PlainPeer = "Chambolle-Pock", PreconditionedPeer = "Chambolle-Pock, preconditioned";
    public const double Tolerance = 1e-7;

    private const string IpoptFolder = "artifacts/peers/ipopt";

    public static string[] Solvers => ["Ipld", ReadyIpld, PreconditionedPeer, PlainPeer, "Ipopt"];

    public double[] Shares { get; init; } = [];

    public static Trial RunApart(string solver, NumReference instance, Bench bench, int threads = 2)
    {
        if (solver == "Ipopt" && !Directory.Exists(IpoptFolder))
            return new(NotInstalled);

        _ = instance.ReadGraph(bench.Graphs); // A missing file is this process's to report.
        string[] arguments = [Verb, solver, JsonSerializer.Serialize(instance), bench.Graphs, $"{threads}", $"{bench.Cap}"];
        if (solver != "Ipopt")
            return OwnProcess.Run<Trial>(arguments, Timeout.InfiniteTimeSpan, failure => new(failure));

        // Ipopt looks at the clock only between factorisations, and one of those can take far longer than the cap.
        (string, string)[] environment = [("LD_LIBRARY_PATH", Path.GetFullPath(IpoptFolder)), ("OMP_NUM_THREADS", $"{threads}")];
        return OwnProcess.Run<Trial>(arguments, TimeSpan.FromSeconds(bench.Cap + 10), failure => new(failure), environment);
    }

    public static int RunHere(string[] arguments)
    {
        string solver = arguments[0];
        NumReference instance = JsonSerializer.Deserialize<NumReference>(arguments[1])!;
        int threads = JsonSerializer.Deserialize<int>(arguments[3]);
        double cap = JsonSerializer.Deserialize<double>(arguments[4]);
        Graph graph = instance.ReadGraph(arguments[2]);
        NumData data = NumData.Random(graph.Nodes.Count);
        Lazy<NumChecker> checker = new(() => new(graph, data, instance.Sources ?? graph.Nodes.Count));
        long peak = 0;
        Answer? answer = solver switch
        {
            "Ipld" or ReadyIpld => Own(instance.Build(graph), threads, solver == ReadyIpld, ref peak),
            "Ipopt" => IpoptPeer.Solve(checker.Value, data, cap),
            _ => ChambollePock.Tuned(checker.Value, data, threads, cap, solver == PreconditionedPeer),
        };

        peak = peak > 0 ? peak : Process.GetCurrentProcess().PeakWorkingSet64;
        Console.WriteLine(
            JsonSerializer.Serialize(answer is null ? new(OwnProcess.OutOfTime) : Judge(answer, checker.Value, instance, peak)));
        return 0;
    }

    private static Trial Judge(Answer answer, NumChecker checker, NumReference instance, long peak)
    {
        NumVerdict verdict = checker.Check(answer.RatesOf, answer.Prices);
        bool passes = verdict.Passes(Tolerance) && !instance.IsMissedBy(verdict.Utility);
        return passes
            ? new(null, answer.Seconds, answer.Iterations, verdict.Violation, verdict.Utility, peak) { Shares = answer.Shares }
            : new($"failed the check: gap {verdict.Gap:0e0}, violation {verdict.Violation:0e0}");
    }

    /// <summary>
    /// The median of a few cold solves, once small instances have had the code compiled. Each makes its own solver, unless one is
    /// ready: set up and with its memory touched, as Chambolle-Pock's is.
    /// </summary>
    private static Answer Own(NumModel model, int threads, bool isReady, ref long peak)
    {
        SolverOptions options = new() { Threads = threads, Tolerance = Tolerance };
        Bench.WarmUp(threads);
        using Solver? ready = isReady ? new(model.Problem, options) : null;
        ready?.Solve();
        List<SolveTimes> runs = [];
        Solution? solution = null;
        while (runs.Count < (model.Problem.Variables > 1e7 ? 3 : 9))
        {
            solution = null;
            GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            solution = ready?.Solve() ?? model.Problem.Solve(options);
            runs.Add(solution.Times);
            peak = peak > 0 ? peak : Process.GetCurrentProcess().PeakWorkingSet64;
        }

        SolveTimes times = runs.OrderBy(run => run.Total).ElementAt(runs.Count / 2);
        TimeSpan[] phases = [times.Setup, times.Slave, times.Hessian, times.Factorization, times.Master];
        return new(times.Total.TotalSeconds, solution!.Iterations, source => model.Rates(solution, source), solution.Prices.ToArray())
        {
            Shares = [.. phases.Select(phase => phase / times.Total)],
        };
    }
}
