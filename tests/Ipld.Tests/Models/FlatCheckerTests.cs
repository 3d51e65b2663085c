using Ipld.Benchmarks.Corpus;

namespace Ipld.Tests.Models;

/// <summary>The checker of the hosts' jobs passes an optimum, and refuses one that has been spoiled.</summary>
public class FlatCheckerTests
{
    private const double Allowance = 1e-6;

    public static TheoryData<string> Jobs => SmallJobs.Names;

    [Theory]
    [MemberData(nameof(Jobs))]
    public void AnOptimumPassesHoweverItsMembersAreGrouped(string name)
    {
        HostJob job = SmallJobs.Draw(name);
        Assert.All(Enum.GetValues<Grouping>(), grouping => Assert.True(job.Check(job.Build(grouping).Solve()).Passes(Allowance)));
    }

    [Theory]
    [MemberData(nameof(Jobs))]
    public void AFeasiblePointThatIsNotOptimalIsRefused(string name)
    {
        HostJob job = SmallJobs.Draw(name);
        Solution optimum = job.Build().Solve(), ofLess = Scaled(job, 0.98).Build().Solve();
        Proof proof = new FlatChecker(job.Flat()).Check(ofLess.X.ToArray(), FlatChecker.PricesOf(optimum));
        Assert.InRange(proof.Violation, 0, Allowance);
        Assert.InRange(proof.Gap, 10 * Allowance, 1);
    }

    [Theory]
    [MemberData(nameof(Jobs))]
    public void AnOverloadIsRefused(string name)
    {
        HostJob job = SmallJobs.Draw(name);
        Assert.InRange(job.Check(Scaled(job, 1.001).Build().Solve()).Violation, 100 * Allowance, 0.002);
    }

    [Theory]
    [MemberData(nameof(Jobs))]
    public void SpoiledNumbersAreRefused(string name)
    {
        HostJob job = SmallJobs.Draw(name);
        Solution solution = job.Build().Solve();
        FlatChecker checker = new(job.Flat());
        double[] x = solution.X.ToArray(), prices = FlatChecker.PricesOf(solution);
        Assert.False(checker.Check(x, [.. prices.Select(price => 1.05 * price)]).Passes(Allowance));
        Assert.False(checker.Check(x, new double[prices.Length]).Passes(Allowance));
        Assert.False(checker.Check([double.NaN, .. x[1..]], prices).Passes(Allowance));
        Assert.InRange(checker.Violation([-100, .. x[1..]]), 1, double.MaxValue);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheLastTicksPlanIsRefused(bool isPolytope)
    {
        ControlLoop loop = new(horizon: 10, isPolytope ? ChainForm.Polytope : ChainForm.Rows);
        double[] drift = [0.5, -0.3, 0.2, 0.4, 0.1, -0.2, 0.3, -0.1];
        loop.Update(drift);
        Solution plan = loop.Problem.Solve();
        Assert.True(new FlatChecker(loop.Flat(drift)).Check(plan).Passes(Allowance));
        Assert.Equal(0.001, new FlatChecker(loop.Flat([0.501, .. drift[1..]])).Check(plan).Violation, Allowance);
    }

    private static HostJob Scaled(HostJob job, double factor) =>
        job with { Capacities = [.. job.Capacities.Select(most => factor * most)] };
}
