using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Ipld.Benchmarks.Peers;

/// <summary>
/// One solver on one routing, in a process of its own, with the building of its model left out of the time. One checker judges all
/// solvers' paths. It does so against Ipld's prices, so a peer's own need not be accurate.
/// </summary>
internal sealed record RoutingTrial(string? Failure, double Seconds = 0, Proof Proof = default)
{
    public const string Verb = "routing-trial", Own = "Ipld";

    // Ipld's time is the median of as many solves as start within this many seconds.
    private const double Repeating = 3;

    public int Iterations { get; init; }

    public double BuildSeconds { get; init; }

    /// <summary>When Ipld first had a feasible routing that it had proved to be within 1%.</summary>
    public double NearSeconds { get; init; }

    public long PeakBytes { get; init; }

    [JsonIgnore]
    public double Error => Math.Max(Proof.Gap, Proof.Violation);

    public static RoutingTrial RunApart(string solver, RoutingCase instance, Bench bench, double? tolerance = null)
    {
        // A peer may not look at the clock while it presolves or factors.
        TimeSpan patience = solver == Own ? Timeout.InfiniteTimeSpan : TimeSpan.FromSeconds((2 * bench.Cap) + 30);
        Request request = new(solver, instance, bench.Backbones, tolerance, bench.Cap, bench.IsQuick ? 0 : Repeating);
        RoutingTrial trial = OwnProcess.Run<RoutingTrial>([Verb, JsonSerializer.Serialize(request)], patience, failure => new(failure));
        bool isRight = trial.Failure is null && trial.Error <= (solver == Own ? tolerance ?? 1e-7 : Math.Max(1e-2, 100 * tolerance ?? 0));
        if (!isRight && (solver == Own || bench.IsQuick))
            throw new InvalidOperationException($"{solver} on {instance}: {trial.Failure ?? trial.Proof.ToString()}");
        return trial;
    }

    public static int RunHere(string argument)
    {
        Request request = JsonSerializer.Deserialize<Request>(argument)!;
        (IReadOnlyList<Link> links, IReadOnlyList<Flow> flows) = request.Instance.Read(request.Folder);
        Stopwatch clock = Stopwatch.StartNew();
        RoutingModel model = new(links, flows, request.Instance.Options);
        double build = clock.Elapsed.TotalSeconds;
        Lazy<RoutingChecker> checker = new(() => new(links, flows, model.Options));
        RoutingTrial trial = request.Solver == Own ? RunOwn(request, model, checker) : RunPeer(request, model, checker.Value);
        Console.WriteLine(JsonSerializer.Serialize(trial with { BuildSeconds = build }));
        return 0;
    }

    /// <summary>Each solve makes its own solver. A small instance has had the code compiled.</summary>
    private static RoutingTrial RunOwn(Request request, RoutingModel model, Lazy<RoutingChecker> checker)
    {
        (IReadOnlyList<Link> links, IReadOnlyList<Flow> flows) = (request.Instance with { Name = RoutingCase.Generated }).Read("");
        Stopwatch clock = Stopwatch.StartNew();
        while (clock.Elapsed.TotalSeconds < request.Repeating / 3)
            new RoutingModel(links, flows, model.Options).Solve();

        List<RoutingTrial> runs = [];
        Routing? routing = null;
        for (double spent = 0; routing is null || spent < request.Repeating; spent += runs[^1].Seconds)
        {
            (double near, int iterations) = (0, 0);
            void Watch(SolveProgress progress)
            {
                bool isNear = progress.Violation <= 1e-9 && progress.Objective - progress.Bound <= 0.01 * Math.Abs(progress.Objective);
                (near, iterations) = (near == 0 && isNear ? clock.Elapsed.TotalSeconds : near, progress.Iteration);
            }

            clock.Restart();
            routing = model.Solve(new() { Tolerance = request.Tolerance ?? 1e-7, Progress = Watch });
            runs.Add(new(null, clock.Elapsed.TotalSeconds) { Iterations = iterations, NearSeconds = near });
        }

        RoutingTrial median = runs.OrderBy(run => run.Seconds).ElementAt(runs.Count / 2);
        return routing.Status is SolveStatus.Optimal
            ? median with { PeakBytes = Process.GetCurrentProcess().PeakWorkingSet64, Proof = checker.Value.Check(routing) }
            : new($"{routing.Status}");
    }

    private static RoutingTrial RunPeer(Request request, RoutingModel model, RoutingChecker checker)
    {
        Routing own = model.Solve(new() { Tolerance = 1e-9 });
        PathRate[]? candidates = model.Options.Paths is RoutingOptions.AllPaths ? null : [.. RoutingChecker.PathsOf(own)];
        using LinearPeer peer = new(request.Solver, model, candidates, request.Tolerance);
        Stopwatch clock = Stopwatch.StartNew();
        bool isOptimal = peer.Solve(request.Cap);
        double seconds = clock.Elapsed.TotalSeconds;
        if (!isOptimal)
            return new(seconds > 0.9 * request.Cap ? OwnProcess.OutOfTime : "gave up");
        Proof proof = checker.Check(peer.Paths, own.Prices.ToArray());
        bool isAnswer = proof.Gap < 1 && double.IsFinite(proof.Violation);
        return isAnswer ? new(null, seconds, proof) : new($"failed the check after {seconds:G3} s");
    }

    private sealed record Request(string Solver, RoutingCase Instance, string Folder, double? Tolerance, double Cap, double Repeating);
}
