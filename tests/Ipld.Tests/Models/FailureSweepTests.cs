using Ipld.Benchmarks.Corpus;

namespace Ipld.Tests.Models;

public sealed class FailureSweepTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(RoutingObjective.Utilisation)]
    [InlineData(RoutingObjective.Throughput)]
    [InlineData(RoutingObjective.Fair)]
    [InlineData(RoutingObjective.Cost)]
    [InlineData(RoutingObjective.Delay)]
    [InlineData(RoutingObjective.Congestion)]
    [InlineData(RoutingObjective.Equilibrium)]
    [InlineData(RoutingObjective.MaxMin)]
    public void EveryCaseHasTheOptimumOfASeparateSolve(RoutingObjective objective) => Seeds.ForSeeds(12, seed =>
    {
        FailureInstance instance = FailureInstance.Draw(Family.RandomFor(seed), objective);
        instance = (seed % 4) switch
        {
            0 => instance.OnTunnels(),
            1 => instance with { Options = instance.Options with { Paths = 1 + (seed % 3), Growth = 1.5 } },
            _ => instance,
        };
        Assert.Empty(instance.FaultsOf(Sweep(instance).Solve(instance.Failures, cancellationToken: Token)));
    });

    [Fact]
    public void EveryCircuitOfABackboneHasTheOptimumOfASeparateSolve()
    {
        Network network = Network.Read(Needs.Data("routing/rf1755-links.csv"), directed: true);
        FailureInstance instance = new(
            [.. network.Links], [.. Traffic.Read(Needs.Data("routing/rf1755-flows.csv.gz"), network).Flows],
            new() { Objective = RoutingObjective.Utilisation, Paths = RoutingOptions.AllPaths, Directed = true },
            [.. Failure.OfCircuits(network.Links)]);
        SweepAnswer answer = Sweep(instance).Solve(instance.Failures, cancellationToken: Token);
        Assert.Empty(instance.FaultsOf(answer));
        Assert.Contains(answer.Failures, result => result.IsRepaired);
        Assert.Contains(answer.Failures, result => result.LostFlows > 0);
    }

    [Fact]
    public void TheLoadsOfARepairCarryEveryDemandAroundTheFailure() => Seeds.ForSeeds(20, seed =>
    {
        FailureInstance instance = FailureInstance.Draw(Family.RandomFor(seed), RoutingObjective.Utilisation);
        instance = instance with { Options = instance.Options with { Duplex = false } };
        SweepAnswer answer = Sweep(instance).Solve(instance.Failures, cancellationToken: Token);
        foreach (FailureResult result in answer.Failures.Where(result => result.IsRepaired))
        {
            Assert.All(instance.Links.Zip(result.Loads!), pair => Assert.InRange(
                pair.Second, 0, result.Failure.Links.Contains(pair.First.Id) ? 0 : (1 + 1e-12) * result.Objective * pair.First.Capacity));
            Link[] loaded = [.. instance.Links.Zip(result.Loads!, (link, load) => link with { Capacity = load + (1e-6 * link.Capacity) })];
            Assert.InRange((instance with { Links = loaded }).SolveApart(result.Failure, instance.Times[0])?.Bound ?? 0, 0, 1);
        }
    });

    [Fact]
    public void InASeriesEachFailureHasItsWorstTime() => Seeds.ForSeeds(4, seed =>
    {
        Random random = Family.RandomFor(seed);
        FailureInstance instance = FailureInstance.Draw(random, RoutingObjective.Utilisation).InSeries(random);
        SweepAnswer answer = Sweep(instance).Solve(instance.Failures, instance.Times, cancellationToken: Token);
        Assert.Empty(instance.FaultsOf(answer));
        foreach (FailureResult result in answer.Failures.Where(result => result.Lost == 0))
            Assert.Equal(1, result.Objective / instance.Times.Max(time => instance.SolveApart(result.Failure, time)!.Objective), 3e-7);
    });

    [Fact]
    public void RanksAndThreadsChangeNothing()
    {
        FailureInstance instance = FailureInstance.Draw(Family.RandomFor(3), RoutingObjective.Utilisation);
        double[] Numbers(Ranks ranks, int threads)
        {
            SweepAnswer answer =
                Sweep(instance, ranks).Solve(instance.Failures, options: new() { Threads = threads }, cancellationToken: Token);
            return [.. answer.Failures.Select(result => result.Objective), .. answer.WorstLoads];
        }

        double[] alone = Numbers(Ranks.Alone, threads: 1);
        Assert.All(ThreadRanks.Run(2, ranks => Numbers(ranks, threads: 2)), shared => Assert.Equal(alone, shared));
    }

    [Fact]
    public void AStoppedSweepKeepsWhatIsDone()
    {
        FailureInstance instance = FailureInstance.Draw(Family.RandomFor(1), RoutingObjective.Utilisation);
        using CancellationTokenSource stop = new();
        FailureSweep sweep =
            new(instance.Links, instance.Flows, instance.Options) { Progress = done => (done == 3 ? stop : null)?.Cancel() };
        SweepAnswer answer = sweep.Solve(instance.Failures, options: new() { Threads = 1 }, cancellationToken: stop.Token);
        Assert.All(answer.Failures.Take(3), result => Assert.Equal(SolveStatus.Optimal, result.Status));
        Assert.All(answer.Failures.Skip(3), result => Assert.Equal((SolveStatus.Cancelled, double.NaN), (result.Status, result.Objective)));
        Assert.Equal(3, answer.Worst.Count);
    }

    private static FailureSweep Sweep(FailureInstance instance, Ranks? ranks = null) =>
        new(instance.Links, instance.Flows, instance.Options, ranks) { KeptRoutings = int.MaxValue };
}
