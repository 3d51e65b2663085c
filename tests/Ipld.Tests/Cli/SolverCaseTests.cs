namespace Ipld.Tests.Cli;

/// <summary>The problems of <c>Cases/solver</c>, each of which stands for a way in which bold steps can fail.</summary>
public sealed class SolverCaseTests
{
    private static readonly string Folder = Path.Combine(Needs.Checkout, "tests", "Ipld.Tests", "Cases", "solver");

    [Theory]
    [InlineData("wide-capacities", "--paths 2", -1.4916549)]
    [InlineData("wide-parallel", "--paths 4 --fairness 2", -2.142858)]
    [InlineData("clos", "--objective throughput --paths all", 2560)]
    [InlineData("spines", "--objective utilisation --paths all", 1)]
    public void ARoutingReachesItsOptimum(string name, string flags, double optimum)
    {
        Ran ran = Allocate(name, flags);
        Assert.Equal("optimal", ran["status"].GetString());
        Expect.Near(optimum, ran["objective"].GetDouble(), 2e-7);
        Assert.InRange(ran["iterations"].GetInt32(), 1, 60);
    }

    [Theory]
    [InlineData("wide-conflict", "--paths 4", "infeasible")]
    [InlineData("near-floors", "--paths 4 --fairness 4", "optimal")]
    public void FloorsAreDecided(string name, string flags, string status) =>
        Assert.Equal(status, Allocate(name, flags)["status"].GetString());

    [Fact]
    public void ASecondPathThatIsOfNoUseChangesNothing()
    {
        Ran one = Allocate("steep-floor", "--fairness 4"), two = Allocate("steep-floor", "--fairness 4 --paths 2");
        Assert.Equal("optimal", two["status"].GetString());
        Expect.Near(one["objective"].GetDouble(), two["objective"].GetDouble(), 2e-7);
    }

    [Fact]
    public void AWarmStartThatDoesNotPayIsDropped()
    {
        Ran ran = Allocate("upheaval", "--directed --fairness 2 --paths all");
        Assert.Equal("optimal", ran["status"].GetString());
        Assert.InRange(ran["iterations"].GetInt32(), 1, 76);
    }

    [Theory]
    [InlineData("repeated-rows.mps.gz", "1", 8782.9931)]
    [InlineData("repeated-rows.mps.gz", "2", 8782.9931)]
    [InlineData("repeated-rows.mps.gz", "5", 8782.9931)]
    [InlineData("scaled.mps.gz", "1", -3425.49194)]
    [InlineData("scaled.mps.gz", "2", -3425.49194)]
    public void ADegenerateProgramTakesAFewDozenIterations(string file, string threads, double optimum)
    {
        Ran ran = Ran.Command("solve", Path.Combine(Folder, file), "--threads", threads, "--json");
        Assert.Equal("optimal", ran["status"].GetString());
        Expect.Near(optimum, ran["objective"].GetDouble(), 2e-7);
        Assert.InRange(ran["iterations"].GetInt32(), 1, 48);
    }

    /// <summary>The last steps on this program lose most of their digits, and each back end rounds them in its own way.</summary>
    [Theory]
    [InlineData(Backend.Managed)]
    [InlineData(Backend.OpenBlas)]
    [InlineData(Backend.Mkl)]
    public void AStepThatRoundingSpoilsCostsNoNewStart(Backend backend)
    {
        Needs.Algebra(backend);
        List<Attempt> attempts = [];
        SolverOptions options = new() { Backend = backend, Progress = step => attempts.Add(step.Attempt) };
        ProgramSolution solution = MathProgram.Read(Path.Combine(Folder, "scaled.mps.gz")).Solve(options);
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Expect.Near(-3425.49194, solution.Objective, 2e-7);
        Assert.Equal([Attempt.RowBarriers], attempts.Distinct());
    }

    [Fact]
    public void AnOptimumIsNotZeroBecauseALimitIsLarge()
    {
        MathProgram program = MathProgram.Read(Path.Combine(Folder, "small-optimum.mps"));
        ProgramSolution solution = program.Solve();
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Expect.Near(1, solution.Objective / -2.25e-12);
        Expect.Near(1, solution.Values[program.VariableNames.ToList().IndexOf("risky")] / 1.5e-6, 1e-3);
    }

    private static Ran Allocate(string name, string flags)
    {
        (string links, string flows) = (Path.Combine(Folder, $"{name}-links.csv"), Directory.GetFiles(Folder, $"{name}-flows.*")[0]);
        return Ran.Command(["allocate", links, flows, .. flags.Split(' '), "--json"]);
    }
}
