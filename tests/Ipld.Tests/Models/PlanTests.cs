using Ipld.Benchmarks.Corpus;

namespace Ipld.Tests.Models;

public sealed class PlanTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public void SmallPlansHaveTheOptimumOfTheWholeProgram() => Seeds.ForSeeds(60, seed =>
    {
        Verdict verdict = FailureFamilies.Plan(seed, new() { Threads = 1 });
        Assert.True(verdict.Mark is Mark.Right, verdict.Outcome);
    });

    [Theory]
    [InlineData("polska")]
    [InlineData("nobel-eu")]
    [InlineData("cost266")]
    [InlineData("germany50")]
    public void APublishedPlanHasItsCostAndSurvives(string name)
    {
        FailureInstance instance =
            FailureInstance.Read(Path.GetDirectoryName(Path.GetDirectoryName(Needs.Data($"planning/{name}-links.csv")))!, name);
        CapacityPlan plan = instance.Plan().Solve(cancellationToken: Token);
        Assert.Equal(SolveStatus.Optimal, plan.Status);
        Assert.Equal(1, plan.Objective / FailureFamilies.Published.Single(one => one.Name == name).Cost, 2e-6);
        Assert.Empty(new PlanChecker(instance).FaultsOf(plan));
    }

    [Fact]
    public void TheCaseThatALinkIsNeededForDoesNotFitWithLess() => Seeds.ForSeeds(8, seed =>
    {
        FailureInstance instance = Unlimited(seed);
        CapacityPlan plan = instance.Plan().Solve(cancellationToken: Token);
        foreach (PlannedLink bought in plan.Links.Where(link => link.Cost > 1e-3 * plan.Objective))
        {
            Link[] links = [.. plan.Links.Select(
                link => link.Link with { Capacity = link.Link.Capacity + ((link == bought ? 0.5 : 1) * link.Added) })];
            Failure failure = bought.NeededFor!.Failure ?? FailureInstance.None;
            Assert.InRange((instance with { Links = links }).SolveApart(failure, instance.Times[0])!.Bound, 1 + 1e-6, double.MaxValue);
        }
    });

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void AStoppedPlanSurvives(int rounds) => Seeds.ForSeeds(8, seed =>
    {
        FailureInstance instance = Unlimited(seed);
        CapacityPlan plan = instance.Plan().Solve(new() { MaxIterations = rounds }, rounds == 0 ? TimeSpan.Zero : null, Token);
        PlanChecker checker = new(instance);
        Assert.InRange(checker.Utilisation(plan.Links.Select(link => link.Upgraded)), 0, 1 + 2e-7);
        Assert.InRange(plan.Bound, 0, Math.Max(0, checker.Bound(plan)) * (1 + 1e-9));
    });

    [Fact]
    public void WholePortsSurviveAndNoneCanGo() => Seeds.ForSeeds(8, seed =>
    {
        FailureInstance instance = Unlimited(seed);
        double port = instance.Flows.Sum(flow => flow.Demand!.Value) / 7.3,
            continuous = instance.Plan().Solve(cancellationToken: Token).Objective;
        instance = instance with { Links = Array.ConvertAll(instance.Links, link => link with { Module = port }) };
        CapacityPlan plan = instance.Plan().Solve(cancellationToken: Token);
        PlanChecker checker = new(instance);
        Assert.Equal(plan.Objective > continuous ? SolveStatus.Feasible : SolveStatus.Optimal, plan.Status);
        Assert.Equal(continuous, plan.Bound, 2e-7 * continuous);
        Assert.InRange(checker.Utilisation(plan.Links.Select(link => link.Upgraded)), 0, 1 + 2e-7);
        foreach (PlannedLink bought in plan.Links.Where(link => link.Added > 0))
        {
            Assert.Equal(Math.Round(bought.Added / port), bought.Added / port, 1e-9);
            IEnumerable<Link> fewer = plan.Links.Select(
                link => link.Link with { Capacity = link.Link.Capacity + Math.Max(0, link.Added - (link == bought ? port : 0)) });
            Assert.InRange(checker.Utilisation(fewer), 1 + 1e-7, double.PositiveInfinity);
        }
    });

    [Fact]
    public void OnOnePathEachLinkNeedsItsLargestLoad() => Seeds.ForSeeds(6, seed =>
    {
        FailureInstance instance = Unlimited(seed);
        instance = instance with { Options = instance.Options with { Paths = 1, Duplex = false } };
        FailureInstance open = instance with { Links = Array.ConvertAll(instance.Links, link => link with { Capacity = 1 }) };
        NetworkAnswer[] answers =
            [.. open.Failures.Append(FailureInstance.None).Select(failure => open.SolveApart(failure, open.Times[0]))
                .OfType<NetworkAnswer>()];
        double cost = instance.Links.Select(
            (link, place) => link.UpgradeCost!.Value * Math.Max(0, answers.Max(answer => answer.Links[place].Load) - link.Capacity)).Sum();
        CapacityPlan plan = instance.Plan().Solve(cancellationToken: Token);
        Assert.Equal(SolveStatus.Optimal, plan.Status);
        Assert.Equal(cost, plan.Objective, 1e-7 * cost);
    });

    [Fact]
    public void RanksAndThreadsChangeNothing() => Seeds.ForSeeds(4, seed =>
    {
        FailureInstance instance = Unlimited(seed);
        double[] Numbers(Ranks ranks, int threads)
        {
            CapacityPlan plan = instance.Plan(ranks: ranks).Solve(new() { Threads = threads }, cancellationToken: Token);
            return [plan.Bound, plan.Solves, .. plan.Links.Select(link => link.Added)];
        }

        double[] alone = Numbers(Ranks.Alone, threads: 1);
        Assert.All(ThreadRanks.Run(2, ranks => Numbers(ranks, threads: 2)), shared => Assert.Equal(alone, shared));
    });

    private static FailureInstance Unlimited(int seed)
    {
        Random random = Family.RandomFor(seed);
        FailureInstance instance = FailureInstance.Draw(random, RoutingObjective.Utilisation).ForPlans(random);
        return instance with { Links = Array.ConvertAll(instance.Links, link => link with { MaxCapacity = double.PositiveInfinity }) };
    }
}
