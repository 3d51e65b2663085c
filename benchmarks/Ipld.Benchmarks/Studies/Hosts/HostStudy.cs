namespace Ipld.Benchmarks.Studies.Hosts;

/// <summary>The jobs of a service with a deadline, on one thread. Each table says whether its target is met.</summary>
internal static class HostStudy
{
    public static OrderedDictionary<string, Action<Bench>> Measures { get; } = new()
    {
        ["solves"] = ColdSolves.AgainstClarabel,
        ["memory"] = ColdSolves.AgainstRelease,
        ["ticks"] = ControlTicks.AgainstOsqp,
        ["misses"] = ControlTicks.Misses,
        ["deadlines"] = Deadlines.Run,
        ["drift"] = Changes.Drift,
        ["turnover"] = Changes.Turnover,
    };

    /// <summary>A wrong answer of Ipld's fails the run. A missed target does not, since it depends on the machine.</summary>
    public static void Run(Bench bench)
    {
        if (Workload.Chosen<Workload>(bench) is [])
        {
            bench.Say($"\nNo job's name begins so. They are {string.Join(", ", Workload.Names)}.");
            return;
        }

        foreach ((string name, Action<Bench> measure) in Measures)
        {
            if (bench.Measures is [] || bench.Measures.Contains(name))
                measure(bench);
        }
    }
}
