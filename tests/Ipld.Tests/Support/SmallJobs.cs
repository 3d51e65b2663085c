namespace Ipld.Tests.Support;

/// <summary>One of each of the hosts' jobs, at a size that takes milliseconds.</summary>
public static class SmallJobs
{
    private static readonly Dictionary<string, Func<HostJob>> ByName = new()
    {
        ["scheduler"] = () => new Cluster(jobs: 30, kinds: 5),
        ["fleet by energy"] = () => new Fleet(vehicles: 20, FleetForm.Energy, feeders: 1),
        ["fleet by state"] = () => new Fleet(vehicles: 16, FleetForm.State, feeders: 1, seed: 2),
        ["accounts"] = () => new Accounts(accounts: 2, assets: 100, factors: 3),
        ["offers"] = () => new Offers(users: 100, constraints: 3, campaigns: 16),
    };

    public static TheoryData<string> Names => [.. ByName.Keys];

    public static HostJob Draw(string name) => ByName[name]();
}
