using Ipld.Benchmarks.Peers;

namespace Ipld.Benchmarks.Studies.Hosts;

/// <summary>One job of the hosts' study, at one size and on one seed.</summary>
internal abstract record Workload(string Name, int Seed)
{
    public static IEnumerable<string> Names => All(seed: 1).Select(one => one.Name);

    /// <summary>The same kind of job, at a size that takes milliseconds.</summary>
    public abstract Workload Small { get; }

    /// <summary>Whether the quick form has it, at its small size.</summary>
    private bool IsInQuickForm { get; init; } = true;

    /// <summary>Those of one kind that the command line asks for.</summary>
    public static T[] Chosen<T>(Bench bench)
        where T : Workload =>
    [
        .. Enumerable.Range(0, bench.Seeds).SelectMany(run => All(seed: (2 * run) + (bench.IsTuning ? 2 : 1)))
            .Where(one => bench.Families is []
                ? one.IsInQuickForm || !bench.IsQuick
                : bench.Families.Any(start => one.Name.StartsWith(start, StringComparison.Ordinal)))
            .Select(one => bench.IsQuick ? one.Small : one)
            .OfType<T>(),
    ];

    /// <summary>Its problem in each form in which a host might state it.</summary>
    public abstract IEnumerable<(string Form, Problem Problem)> Statements();

    /// <summary>Has the runtime compile the code that it needs, except in the quick form.</summary>
    public void WarmUp(Bench bench)
    {
        if (!bench.IsQuick)
            JobTrial.WarmUp(Small.Statements().First().Problem);
    }

    private static Workload[] All(int seed) =>
    [
        Scheduler(2000, 20, seed),
        Scheduler(3000, 50, seed) with { IsInQuickForm = false },
        Scheduler(5000, 100, seed) with { IsInQuickForm = false },
        Charging("fleet-energy", 5000, FleetForm.Energy, seed),
        Charging("fleet-state", 2000, FleetForm.State, seed) with { OverClarabel = 8 },
        new SharingWorkload("accounts", seed, () => new Accounts(20, seed: seed), () => new Accounts(2, assets: 100, seed: seed))
        {
            OverClarabel = 8,
        },
        new OffersWorkload(100_000, seed),
        new OffersWorkload(500_000, seed) { IsInQuickForm = false },
        new ControlWorkload(10, seed),
        new ControlWorkload(20, seed) { IsInQuickForm = false },
        new ControlWorkload(50, seed) { IsInQuickForm = false },
    ];

    private static SharingWorkload Scheduler(int jobs, int kinds, int seed) =>
        new($"scheduler-{jobs}x{kinds}", seed, () => new Cluster(jobs, kinds, seed), () => new Cluster(100, kinds, seed))
        {
            Groupings = [Grouping.BlockEach, Grouping.OneBlock],
            OverClarabel = 10,
        };

    private static SharingWorkload Charging(string name, int vehicles, FleetForm form, int seed) =>
        new(name, seed, () => new Fleet(vehicles, form, seed: seed), () => new Fleet(50, form, feeders: 1, seed));
}
