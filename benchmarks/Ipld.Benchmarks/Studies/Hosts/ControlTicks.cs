using System.Diagnostics;
using Ipld.Benchmarks.Corpus;
using Ipld.Benchmarks.Peers;
using static Ipld.Benchmarks.Studies.Hosts.Findings;

namespace Ipld.Benchmarks.Studies.Hosts;

/// <summary>
/// The controller, tick by tick. Its closed loop is run once with no limit, and each solver is then given that loop's states in order.
/// </summary>
internal static class ControlTicks
{
    private const int Ticks = 3000, MostMisses = 3, HorizonOfMisses = 10;
    private const double ShareOfOsqp = 0.5;

    private static readonly TimeSpan Millisecond = TimeSpan.FromMilliseconds(1);

    private static readonly Budget[] Budgets =
    [
        new("1 ms", _ => Millisecond),
        new("1 ms, and none at each 100th tick", tick => tick % 100 == 10 ? TimeSpan.Zero : Millisecond),
        new("12 iterations", _ => null, MostIterations: 12),
    ];

    public static void AgainstOsqp(Bench bench)
    {
        if (Workload.Chosen<ControlWorkload>(bench) is not [_, ..] workloads)
            return;
        bench.Section(
            "Control in a closed loop",
            $"Target: every tick optimal, no bytes allocated, and p50 and p99 at most {ShareOfOsqp} of OSQP's. A tick is an update and " +
            $"a warm solve, in microseconds. OSQP's are by its own clock, at a tolerance of {PythonPeer.OsqpTolerance:0e0}.",
            "Solver", "Optimal ticks", "Mean iterations", "p50", "p99", "Worst gap, violation", "Bytes", "p50/OSQP", "p99/OSQP", "Target");
        foreach (ControlWorkload workload in workloads)
        {
            ControlLoop first = new(workload.Horizon, ChainForm.Rows);
            double[][] drifts = Record(first, steer => ControlLoop.Drive(bench.Repeats(Ticks), workload.Seed, steer));
            PythonPeer.Reply? reply = bench.IsAlone ? null : new PythonPeer(bench.Python, bench.Cap).Osqp(first.Flat(drifts[0]), drifts);
            JobTrial[] peer = Checked(first, drifts, reply?.Answers ?? []);
            if (reply is not null)
                bench.Row(workload, [reply.Name, .. reply.Failure is null ? Figures(peer) : [reply.Failure]]);

            foreach (ChainForm form in ControlWorkload.Forms)
            {
                (JobTrial[] own, long bytes) = Replay(bench, new(workload.Horizon, form), drifts, new("none", _ => null));
                double? Share(double fraction) => peer is [] ? null : Percentile(own, fraction) / Percentile(peer, fraction);
                bool? isFast = peer is [] ? null : Share(0.5) <= ShareOfOsqp && Share(0.99) <= ShareOfOsqp;
                bool isRight = Array.TrueForAll(own, tick => bench.Accepts(workload, tick));
                bench.Row(
                    workload,
                    [
                        $"Ipld, as {ControlWorkload.Describe(form)}", .. Figures(own), $"{bytes}", $"{Share(0.5):F2}", $"{Share(0.99):F2}",
                        Target(isRight & (bytes == 0) & isFast),
                    ]);
            }
        }
    }

    /// <summary>Whether solves that are cut short build on each other.</summary>
    public static void Misses(Bench bench)
    {
        if (Workload.Chosen<ControlWorkload>(bench).Where(one => one.Horizon == HorizonOfMisses).ToArray() is not [_, ..] workloads)
            return;
        bench.Section(
            "Missed deadlines",
            $"Target: never more than {MostMisses} ticks in a row that are not optimal.",
            "Stated as", "A tick's limit", "Optimal ticks", "Mean iterations", "Longest run of misses", "Target");
        foreach (ControlWorkload workload in workloads)
        {
            double[][] drifts = Record(
                new(workload.Horizon, ChainForm.Rows), steer => ControlLoop.DriveEvenly(bench.Repeats(Ticks), workload.Seed, steer));
            foreach ((ChainForm form, Budget budget) in ControlWorkload.Forms.SelectMany(form => Budgets.Select(budget => (form, budget))))
            {
                JobTrial[] ticks = Replay(bench, new(workload.Horizon, form), drifts, budget).Ticks;
                int run = 0, longest = ticks.Max(tick => run = tick.Failure is null ? 0 : run + 1);
                bool isRight = ticks.Where(tick => tick.Failure is null).All(tick => bench.Accepts(workload, tick));
                string target = Target(isRight && longest <= MostMisses);
                bench.Row(workload, [ControlWorkload.Describe(form), budget.Name, .. Figures(ticks)[..2], $"{longest}", target]);
            }
        }
    }

    private static double[][] Record(ControlLoop loop, Action<Func<double[], Solution>> drive)
    {
        List<double[]> drifts = [];
        using Solver solver = new(loop.Problem, JobTrial.OneThread);
        drive(drift =>
        {
            drifts.Add(drift);
            loop.Update(drift);
            return solver.Resolve();
        });
        return [.. drifts];
    }

    /// <summary>Times each tick, and counts what the ticks allocate. The answers are checked once the loop has ended.</summary>
    private static (JobTrial[] Ticks, long Bytes) Replay(Bench bench, ControlLoop loop, double[][] drifts, Budget budget)
    {
        using Solver solver = new(loop.Problem, JobTrial.OneThread with { MaxIterations = budget.MostIterations });
        loop.Update(drifts[0]);
        solver.WarmUp();
        int untimed = 0;
        void Rehearse()
        {
            loop.Update(drifts[untimed % drifts.Length]);
            solver.Resolve(budget.Time(untimed++));
        }

        if (!bench.IsQuick)
            Warming.Repeat(Rehearse);
        loop.Update(drifts[0]);
        solver.Solve();
        FlatAnswer[] answers = new FlatAnswer[drifts.Length];
        long bytes = 0;
        for (int tick = 0; tick < drifts.Length; tick++)
        {
            TimeSpan? limit = budget.Time(tick);
            long allocated = GC.GetAllocatedBytesForCurrentThread(), started = Stopwatch.GetTimestamp();
            loop.Update(drifts[tick]);
            Solution solution = solver.Resolve(limit);
            double seconds = (double)(Stopwatch.GetTimestamp() - started) / Stopwatch.Frequency;
            bytes += GC.GetAllocatedBytesForCurrentThread() - allocated;
            JobTrial trial = new(JobTrial.FailureOf(solution), seconds, solution.Iterations);
            answers[tick] = new(trial, solution.X.ToArray(), FlatChecker.PricesOf(solution));
        }

        return (Checked(loop, drifts, answers), bytes);
    }

    private static JobTrial[] Checked(ControlLoop loop, double[][] drifts, FlatAnswer[] answers) =>
        [.. answers.Zip(drifts, (answer, drift) => answer.CheckedOn(loop.Flat(drift)))];

    private static double Percentile(JobTrial[] ticks, double fraction) => Bench.Percentile(ticks.Select(tick => tick.Seconds), fraction);

    private static string[] Figures(JobTrial[] ticks) =>
    [
        $"{ticks.Count(tick => tick.Failure is null)} of {ticks.Length}", $"{ticks.Average(tick => tick.Iterations):F1}",
        $"{1e6 * Percentile(ticks, 0.5):F0}", $"{1e6 * Percentile(ticks, 0.99):F0}", Errors(ticks),
    ];

    /// <summary>What each tick may spend.</summary>
    private sealed record Budget(string Name, Func<int, TimeSpan?> Time, int? MostIterations = null);
}
