using Ipld.Benchmarks.Peers;
using static Ipld.Benchmarks.Studies.Hosts.Findings;

namespace Ipld.Benchmarks.Studies.Hosts;

/// <summary>Cold solves with their set-up, beside another solver's.</summary>
internal static class ColdSolves
{
    private const string Release = "4dfc3d8", LeftOut = "left out";
    private const double MostForOneBlock = 1.5, OverRelease = 5, MostBytes = 300;

    // A peer's time counts if the checker finds no more than this. Its own tolerance is on its own scales.
    private const double PeerAllowance = 1e-4;

    public static void AgainstClarabel(Bench bench)
    {
        SharingWorkload[] workloads = [.. Workload.Chosen<SharingWorkload>(bench).Where(one => one is not OffersWorkload)];
        if (workloads is [])
            return;
        bench.Section(
            "Cold solves",
            $"Target: 10 times as fast as Clarabel at {PythonPeer.ClarabelTolerance:0e0} on a scheduler, and 8 times on a fleet with " +
            $"states and on accounts. As one block, at most {MostForOneBlock} times the time of a block each.",
            "Stated as", "Variables", "Iterations", "Seconds", "CPU seconds", "Gap, violation", "Over a block each",
            "Clarabel's seconds", "Its gap, violation", "Speed-up", "Target");
        HashSet<string> versions = [];
        foreach (SharingWorkload workload in workloads)
        {
            HostJob job = workload.Draw();
            FlatModel flat = job.Flat();
            PythonPeer.Reply? reply = bench.IsAlone ? null : new PythonPeer(bench.Python, bench.Cap).Clarabel(flat);
            JobTrial peer = reply is { Answers: [var answer] } ? answer.CheckedOn(flat) : new(reply?.Failure ?? LeftOut);
            if (reply is { Failure: null })
                versions.Add(reply.Name);
            workload.WarmUp(bench);
            double? ofBlockEach = null;
            foreach (Grouping grouping in workload.Groupings)
            {
                JobTrial own = MedianSolve(bench, job.Build(grouping), new(flat));
                ofBlockEach ??= own.Seconds;
                double? speedUp = SpeedUp(own, peer);
                bool? isFast = grouping is Grouping.OneBlock
                    ? own.Seconds <= MostForOneBlock * ofBlockEach
                    : speedUp is null || workload.OverClarabel is null ? null : speedUp >= workload.OverClarabel;
                bench.Row(
                    workload, SharingWorkload.Describe(grouping), $"{flat.Variables:N0}", $"{own.Iterations}", Time(own),
                    $"{own.CpuSeconds:F3}", Errors(own), grouping is Grouping.OneBlock ? $"{own.Seconds / ofBlockEach:F2}" : "",
                    Time(peer), Errors(peer), Ratio(speedUp, peer), Target(bench.Accepts(workload, own) & isFast));
            }
        }

        if (versions.Count > 0)
            bench.Say($"\nThe peer is {string.Join(", ", versions)}.");
    }

    /// <summary>Each solve has a process of its own, so that the peak is its own.</summary>
    public static void AgainstRelease(Bench bench)
    {
        if (Workload.Chosen<OffersWorkload>(bench) is not [_, ..] workloads)
            return;
        bench.Section(
            "Time and memory",
            $"Target: {OverRelease} times as fast as release {Release}, in at most {MostBytes} bytes a variable. The bytes are the " +
            "process's peak once the problem is stated.",
            "Stated as", "Iterations", "Seconds", "CPU seconds", "Bytes a variable", "Gap, violation",
            $"{Release}'s seconds", "Its bytes", "Its gap, violation", "Speed-up", "Target");
        string recorder = $"artifacts/releases/{Release}/Ipld.Benchmarks.dll";
        foreach (OffersWorkload workload in workloads)
        {
            double Bytes(JobTrial trial) => trial.PeakBytes / ((double)workload.Users * Offers.Choices);
            string Memory(JobTrial trial) => trial.PeakBytes > 0 ? $"{Bytes(trial):F0}" : "";
            foreach (Grouping grouping in workload.Groupings.Take(bench.IsQuick ? 1 : int.MaxValue))
            {
                OffersTrial request = new(workload.Users, workload.Seed, grouping, bench.Cap, WarmsUp: !bench.IsQuick);
                JobTrial own = request.RunApart(OwnProcess.ThisProgram);
                JobTrial released = bench.IsAlone ? new(LeftOut)
                    : File.Exists(recorder) ? request.RunApart(recorder)
                    : new($"skipped: run benchmarks/Releases/build.sh {Release}");
                double? speedUp = SpeedUp(own, released);
                bool? isFast = speedUp is null ? null : speedUp >= OverRelease;
                bench.Row(
                    workload, SharingWorkload.Describe(grouping), $"{own.Iterations}", Time(own), $"{own.CpuSeconds:F3}", Memory(own),
                    Errors(own), Time(released), Memory(released), Errors(released), Ratio(speedUp, released),
                    Target(bench.Accepts(workload, own) & (Bytes(own) <= MostBytes) & isFast));
            }
        }
    }

    /// <summary>Every run gives the same bits, so only one is checked.</summary>
    private static JobTrial MedianSolve(Bench bench, Problem problem, FlatChecker checker)
    {
        List<(JobTrial Trial, Solution Solution)> runs = bench.Repeated(5, () => JobTrial.Run(problem, bench.Cap));
        (JobTrial trial, Solution solution) = runs.OrderBy(run => run.Trial.Seconds).ElementAt((runs.Count - 1) / 2);
        return trial.Checked(() => checker.Check(solution));
    }

    /// <summary>If the other solver ran out of time, this is a lower bound.</summary>
    private static double? SpeedUp(JobTrial own, JobTrial other) =>
        own.Failure is null && (other.Passes(PeerAllowance) || other is { Failure: OwnProcess.OutOfTime, Seconds: > 0 })
            ? other.Seconds / own.Seconds
            : null;

    private static string Ratio(double? speedUp, JobTrial other) =>
        speedUp is null ? "" : $"{(other.Failure is null ? "" : "over ")}{speedUp:F1}";

    private static string Time(JobTrial trial) => trial switch
    {
        { Failure: null } => trial.Passes(PeerAllowance) ? $"{trial.Seconds:F3}" : $"failed the check at {trial.Seconds:F3}",
        { Seconds: > 0 } => $"{trial.Failure} at {trial.Seconds:F1}",
        _ => trial.Failure,
    };
}
