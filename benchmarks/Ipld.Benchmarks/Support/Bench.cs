using System.Diagnostics;
using System.Runtime.InteropServices;
using Ipld.Numerics;

namespace Ipld.Benchmarks.Support;

/// <summary>What the studies share: their settings, their instances, and the page that each writes.</summary>
internal sealed class Bench(string graphs, string? graph, string binders, string sets, double cap, bool isQuick)
{
    public const string Folder = "artifacts/bench";

    public const string WherePublished =
        "The Network Repository publishes them: networkrepository.com/tech-pgp.php and networkrepository.com/tech-routers-rf.php.";

    private TextWriter _page = TextWriter.Null;

    /// <summary>All that decides how the solver rounds.</summary>
    public static string Machine =>
        $"{OfProcessor("model name")} (family {OfProcessor("cpu family")}, model {OfProcessor("model")}), {Kernel.Width}-bit vectors, " +
        LinearAlgebra.For(Backend.Auto).Name;

    public string Graphs => graphs;

    public string? OwnGraph => graph;

    public string Binders => binders;

    public string Sets => sets;

    public string Backbones => Path.Combine(sets, "routing");

    /// <summary>The user's own linear programs.</summary>
    public string[] Programs { get; init; } = [];

    /// <summary>The families of the corpus, or the hosts' jobs, that are wanted, or none for all.</summary>
    public string[] Families { get; init; } = [];

    /// <summary>The network utility instances that are wanted, or none for all.</summary>
    public string[] Instances { get; init; } = [];

    /// <summary>The peers that are wanted on them, or none for all.</summary>
    public string[] Peers { get; init; } = [];

    /// <summary>How many times as many seeds are wanted as the baselines hold.</summary>
    public int Seeds { get; init; } = 1;

    /// <summary>The measures of the hosts' study that are wanted, or none for all.</summary>
    public string[] Measures { get; init; } = [];

    /// <summary>Whether the hosts' study takes even seeds, on which constants may be chosen, in place of the held-out ones.</summary>
    public bool IsTuning { get; init; }

    /// <summary>Whether the hosts' study leaves out the peers and the release.</summary>
    public bool IsAlone { get; init; }

    /// <summary>The interpreter that has Clarabel and OSQP.</summary>
    public string Python { get; init; } = "";

    /// <summary>Whether the corpus is to write main's baseline.</summary>
    public bool Records { get; init; }

    /// <summary>Whether a study has found a fault, which the exit status must show.</summary>
    public bool HasFailed { get; private set; }

    public double Cap => cap;

    public bool IsQuick => isQuick;

    public static double Seconds(Action action)
    {
        long started = Stopwatch.GetTimestamp();
        action();
        return Stopwatch.GetElapsedTime(started).TotalSeconds;
    }

    /// <summary>The processor time of all threads, which other processes disturb less than they do the clock.</summary>
    public static double CpuSeconds(Action action)
    {
        TimeSpan before = Environment.CpuUsage.TotalTime;
        action();
        return (Environment.CpuUsage.TotalTime - before).TotalSeconds;
    }

    public static double Percentile(IEnumerable<double> values, double fraction)
    {
        double[] sorted = [.. values.Order()];
        return sorted[Math.Clamp((int)Math.Ceiling(fraction * sorted.Length) - 1, 0, sorted.Length - 1)];
    }

    public static double Median(IEnumerable<double> values) => Percentile(values, 0.5);

    /// <summary>A time for a wrong answer is no result.</summary>
    public static Solution Optimal(Solution solution) =>
        solution.Status is SolveStatus.Optimal ? solution : throw new InvalidOperationException($"A solve ended with {solution.Status}.");

    /// <summary>
    /// Solves small instances until the runtime has compiled the solver's code for the last time, which itself allocates.
    /// </summary>
    public static void WarmUp(int threads)
    {
        static Problem Small(int nodes) => new NumModel(Graph.ScaleFree(nodes), NumData.Random(nodes), 10_000 / nodes).Problem;
        Problem[] problems = [Small(100), Small(1000)];
        Warming.Repeat(() => Array.ForEach(problems, problem => problem.Solve(new() { Threads = threads })));
    }

    /// <summary>A named instance, or in the quick form a small generated stand-in.</summary>
    public NumReference Instance(string name) => isQuick ? new($"generated for {name}", null, 60, null, 60 * 59) : NumReference.Named(name);

    public bool Wants(string instance) => Instances is [] || Instances.Contains(instance);

    public NumModel Model(string name) => Instance(name).Build(Instance(name).ReadGraph(graphs));

    /// <summary>A number of repetitions, cut down in the quick form.</summary>
    public int Repeats(int count) => isQuick ? Math.Min(count, Math.Max(1, count / 100)) : count;

    public void Conduct(string name, Action<Bench> study)
    {
        Directory.CreateDirectory(Folder);
        using StreamWriter page = new(Path.Combine(Folder, $"{name}.md")) { AutoFlush = true };
        _page = page;
        Say($"\n## {name}\n\n{Machine}, {Environment.ProcessorCount} cores, {RuntimeInformation.FrameworkDescription}");
        study(this);
        GC.Collect();
    }

    public void Say(string line)
    {
        Console.WriteLine(line);
        _page.WriteLine(line);
    }

    public void Fail(string reason)
    {
        Say($"\nFailed: {reason}");
        HasFailed = true;
    }

    public void Table(params string[] headings)
    {
        string rule = string.Concat(headings.Select(_ => " --- |"));
        Say($"\n| {string.Join(" | ", headings)} |\n|{rule}");
    }

    public void Row(params string[] cells) => Say($"| {string.Join(" | ", cells)} |");

    private static string OfProcessor(string key)
    {
        const string CpuInfo = "/proc/cpuinfo";
        string? line = File.Exists(CpuInfo) ? File.ReadLines(CpuInfo).FirstOrDefault(line => line.Split(':')[0].Trim() == key) : null;
        return line?.Split(": ")[1] ?? "unknown";
    }
}
