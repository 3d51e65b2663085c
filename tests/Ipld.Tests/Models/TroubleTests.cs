namespace Ipld.Tests.Models;

/// <summary>Numerical trouble is rare, and says why.</summary>
public sealed class TroubleTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [InlineData("routing/uscarrier-links.csv", 10)]
    [InlineData("routing/rf1755-links.csv", 30)]
    public void SteepFairnessIsSolvedOnABackbone(string file, double alpha)
    {
        AllocationModel model = new(Network.Read(Needs.Data(file)).Links, fairness: alpha, directed: true);
        Allocation allocation = model.Solve();
        Assert.Equal((SolveStatus.Optimal, Trouble.None, null), (allocation.Status, allocation.Trouble, allocation.Explanation));
        Assert.All(allocation.Loads.Zip(model.Links), pair => Assert.InRange(pair.First, 0, pair.Second.Capacity * (1 + 1e-7)));
        foreach ((int flow, double rate) in allocation.Rates.Index())
        {
            double price = model.Route(flow).ToArray().Sum(link => allocation.Prices[link]);
            Expect.Near(1, Math.Pow(price, -1 / alpha) / rate, 1e-3);
        }
    }

    [Fact]
    public void AnObjectiveBeyondTheRangeOfADoubleIsBlamed()
    {
        Problem problem = new();
        problem.AddRows(1, Limits.AtMost(1e-9));
        problem.AddBlock(1, new AlphaFair(alpha: 60, weights: 1), new Box(0, 1e-9), Coupling.Identity());
        Solution solution = problem.Solve();
        Assert.Equal((SolveStatus.NumericalTrouble, Trouble.NotFinite), (solution.Status, solution.Trouble));
        Assert.Contains("range of a double. Try", solution.Explanation, StringComparison.Ordinal);
    }

    [Fact]
    public void TheCommandSaysWhyAndWhatToTry()
    {
        const string Program = "NAME p\nROWS\n N obj\n G r\nCOLUMNS\n x obj 0.1 r 3\n y obj 0.7 r 1\nRHS\n rhs r 1\nENDATA\n";
        string[] arguments = ["solve", _sandbox.Write("p.mps", Program), "--tolerance", "1e-18", "--max-iterations", "5000"];
        Ran json = Ran.Command([.. arguments, "--json"]);
        Assert.Equal(("numerical-trouble", "gap"), (json["status"].GetString(), json["trouble"].GetString()));
        Assert.Equal(Trouble.Gap.Explain(), json["explanation"].GetString());
        Assert.Contains("Try a looser tolerance", Ran.Command(arguments).Output, StringComparison.Ordinal);
    }

    [Fact]
    public void ARowOfFixedVariablesMayMissItsLimitByRounding()
    {
        // 0.1 + 0.2 is not 0.3, and the fixed variables share a factored block with the free one.
        Problem problem = new();
        problem.AddRows(1, Limits.EqualTo(0.3));
        QuadraticForm form = new(new double[,] { { 2, 0, 1 }, { 0, 2, 0 }, { 1, 0, 2 } });
        problem.AddBlock(3, form, new Box([0.1, 0.2, -1], [0.1, 0.2, 1]), Coupling.FromMatrix(new double[,] { { 1, 1, 0 } }));
        Expect.Optimal(0.0475, problem.Solve());
    }
}
