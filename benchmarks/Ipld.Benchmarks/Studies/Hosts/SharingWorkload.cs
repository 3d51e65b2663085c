namespace Ipld.Benchmarks.Studies.Hosts;

/// <summary>Many members that share capacities.</summary>
internal record SharingWorkload(string Name, int Seed, Func<HostJob> Draw, Func<HostJob> DrawSmall) : Workload(Name, Seed)
{
    public Grouping[] Groupings { get; init; } = [Grouping.BlockEach];

    /// <summary>How many times as fast as Clarabel it is to be solved, if it has such a target.</summary>
    public double? OverClarabel { get; init; }

    public override Workload Small => this with { Name = $"{Name}, small", Draw = DrawSmall };

    public static string Describe(Grouping grouping) => grouping is Grouping.OneBlock ? "one block" : "a block each";

    public override IEnumerable<(string Form, Problem Problem)> Statements()
    {
        HostJob job = Draw();
        return Groupings.Select(grouping => (Describe(grouping), job.Build(grouping)));
    }
}
