namespace Ipld.Tests.Cli;

/// <summary>The networks of <c>Cases/answers</c>, on each of which the summary or a table could give advice that is false.</summary>
public sealed class AdviceTests : IDisposable
{
    private const string Throughput = "--objective throughput --paths all", Utilisation = "--objective utilisation";

    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Fact]
    public void APriceUnderUtilisationIsTheDerivative()
    {
        Run("one-link.csv", "price-flows.csv", Utilisation);
        Expect.Near([0.4], _sandbox.ReadNumbers("links.csv", "price"));
    }

    [Fact]
    public void LinksInARowPayOnlyTogether()
    {
        string output = Run("worth", $"{Utilisation} --paths all").Output;
        Assert.Contains("A group pays only together", output, StringComparison.Ordinal);
        Assert.Matches(@"2 together +0.09 +0.009\n +\+ ab +a +b +9 +10\n +\+ bc", output.ReplaceLineEndings("\n"));
    }

    [Fact]
    public void ATinyWeightStillGetsWhatIsLeft()
    {
        string output = Run("starve", $"{Throughput} --directed").Output;
        Expect.Near([32, 63, 25, 17], _sandbox.ReadNumbers("rates.csv", "rate"), 1e-4);
        Assert.Contains("Their worth is below the tolerance", output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(Throughput)]
    [InlineData("--fairness 1")]
    [InlineData("--fairness 2 --paths 2")]
    [InlineData("--master fista")]
    public void AFlowThatIsCutOffDoesNotRefuseTheOthers(string flags)
    {
        Assert.Contains(
            "1 flow has no path that is up, and gets no rate: '1' ('a' to 'c')", Run("cut", flags).Log, StringComparison.Ordinal);
        Expect.Near([9, 0], _sandbox.ReadNumbers("rates.csv", "rate"));
    }

    [Fact]
    public void ALinkThatIsDownIsNotSaidToBeWorthNothing() =>
        Assert.Contains("What a link of zero capacity would gain is not known", Run("cut", Throughput).Output, StringComparison.Ordinal);

    [Fact]
    public void AFlowThatMustBeCarriedAndIsCutOffIsRefused() =>
        Run("cut", Utilisation).ExpectRefusal("there is no route for 1 of the 2 flows");

    [Fact]
    public void FewerPathsThanAskedForAreCounted() =>
        Assert.Contains("1 flow has fewer than the 4 paths", Run("stub", $"{Utilisation} --paths 4").Log, StringComparison.Ordinal);

    [Fact]
    public void APriorityIsSaidToBeAWeight() => Assert.Contains(
        "'priority' is read as a weight", Run("one-link.csv", "priority-flows.csv", "--objective throughput").Log,
            StringComparison.Ordinal);

    [Theory]
    [InlineData("--objective throughput --paths 2")]
    [InlineData("--fairness 0")]
    public void AfterAnEarlyStopTheUpgradesAreNotKnown(string flags)
    {
        string output = Run("one-link.csv", "priority-flows.csv", $"{flags} --max-iterations 1").Output;
        Assert.Contains("Links most worth upgrading. Not known yet", output, StringComparison.Ordinal);
        Assert.All(_sandbox.ReadColumn("rates.csv", "bottleneck"), Assert.Empty);
    }

    private Ran Run(string name, string flags) => Run($"{name}-links.csv", $"{name}-flows.csv", flags);

    private Ran Run(string links, string flows, string flags) => Ran.Command(
        ["allocate", Needs.Case("answers", links), Needs.Case("answers", flows), .. flags.Split(' '), "--quiet", "--out", _sandbox.Folder]);
}
