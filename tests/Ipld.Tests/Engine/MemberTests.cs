namespace Ipld.Tests.Engine;

/// <summary>Members come, go and are switched off under a solver that is kept.</summary>
public class MemberTests
{
    private const double Allowance = 1e-6;

    private static readonly Dictionary<string, Func<int, HostJob>> Draws = new()
    {
        ["scheduler"] = seed => new Cluster(jobs: 200, kinds: 8, seed),
        ["fleet by energy"] = seed => new Fleet(vehicles: 100, FleetForm.Energy, feeders: 1, seed),
        ["fleet by state"] = seed => new Fleet(vehicles: 60, FleetForm.State, feeders: 1, seed),
    };

    public static TheoryData<string> Jobs => [.. Draws.Keys];

    [Theory]
    [MemberData(nameof(Jobs))]
    public void EveryTurnoverEndsAtACheckedOptimum(string name)
    {
        Roster roster = new(Draws[name](3));
        using Solver solver = new(roster.Problem);
        solver.Solve();
        Random random = new(1);
        foreach (double share in (double[])[0.02, 0.3, 0.02, 0.02, 1, 0.1])
        {
            Change change = roster.Replace(share, random);
            change.Apply();
            Solution solution = solver.Resolve();
            Assert.Equal(SolveStatus.Optimal, solution.Status);
            Assert.True(change.Check(new(change.Job.Flat()), solution).Passes(Allowance));
        }
    }

    [Theory]
    [MemberData(nameof(Jobs))]
    public void ASmallTurnoverTakesFewerIterationsThanAColdSolve(string name)
    {
        Roster roster = new(Draws[name](5));
        using Solver solver = new(roster.Problem);
        solver.Solve();
        Random random = new(2);
        (int warm, int cold) = (0, 0);
        for (int round = 0; round < 6; round++)
        {
            Change change = roster.Replace(0.02, random);
            change.Apply();
            warm += solver.Resolve().Iterations;
            cold += change.Job.Build().Solve().Iterations;
        }

        Assert.InRange(warm, 1, cold - 1);
    }

    [Theory]
    [MemberData(nameof(Jobs))]
    public void PolytopesThatHaveNotChangedNeedHardlyAStep(string name)
    {
        using Solver solver = new(Draws[name](7).Build());
        solver.Solve();
        Assert.InRange(solver.Resolve().Iterations, 0, 3);
    }

    [Fact]
    public void AnArrivalWithNoBoundOfItsOwnStartsAtASensibleSize()
    {
        Problem problem = new();
        problem.AddRows(1, Limits.AtMost(9));
        problem.AddBlock(1, new AlphaFair(1, 1), Box.NonNegative(), Coupling.Identity());
        using Solver solver = new(problem);
        solver.Solve();
        Member second = problem.AddMember(1, new AlphaFair(1, 2), Box.NonNegative(), Coupling.Identity());

        Solution solution = Expect.Optimal(-Math.Log(3) - (2 * Math.Log(6)), solver.Resolve());
        Assert.InRange(solution.Iterations, 1, 15);

        problem.RemoveMember(second);
        Expect.Near([9, 0], Expect.Optimal(-Math.Log(9), solver.Resolve()).X);
        Expect.Refused<ArgumentException>("already been removed", () => problem.RemoveMember(second));
    }

    [Fact]
    public void AnArrivalThatTheOldPricesDoNotStopIsStoppedByItsRow()
    {
        Problem problem = new();
        problem.AddRows(1, Limits.AtMost(10));
        problem.AddMember(1, new Linear(-1), new Box(0, 2), Coupling.Identity());
        using Solver solver = new(problem);
        Expect.Optimal(-2, solver.Solve());
        problem.AddMember(1, new Linear(-3), Box.NonNegative(), Coupling.Identity());
        Expect.Optimal(-30, solver.Resolve());
    }

    [Fact]
    public void AMemberTakesThePlacesThatAnotherLeftAndTheRestKeepTheirs()
    {
        Problem problem = new();
        Member Add(double lower) => problem.AddMember(2, new Linear(1), new Box(lower, 10));
        (Member first, Member second) = (Add(1), Add(2));
        using Solver solver = new(problem);
        solver.Solve();
        problem.RemoveMember(first);
        Member third = Add(3);
        Assert.Equal((first.Variables, 2..4), (third.Variables, second.Variables));
        Expect.Near([3, 3, 2, 2], Expect.Optimal(10, solver.Resolve()).X);
    }

    /// <summary>Two jobs share two machines, one each. When the first is off, the second has both, and so a speed of 1 + 2.</summary>
    [Theory]
    [InlineData(true, false, false)]
    [InlineData(false, true, false)]
    [InlineData(false, false, true)]
    [InlineData(true, true, true)]
    public void EveryWayOfSwitchingAJobOffWorksAndCanBeUndone(bool byLimit, bool byBox, bool byWeight)
    {
        Problem problem = new();
        problem.AddRows(2, Limits.AtMost(1));
        Box box = new(0, 1);
        Polytope time = new(Matrix.FromEntries(1, 2, [(0, 0, 1), (0, 1, 1)]), double.NegativeInfinity, 2, box);
        LogAffine utility = new(Matrix.FromEntries(1, 2, [(0, 0, 2), (0, 1, 1)]), 0, 1);
        problem.AddBlock(2, utility, time, Coupling.Identity());
        problem.AddBlock(2, new LogAffine(Matrix.FromEntries(1, 2, [(0, 0, 1), (0, 1, 2)]), 0, 1), new Box(0, 1), Coupling.Identity());
        using Solver solver = new(problem);

        void Switch(double on)
        {
            time.UpdateLimits(double.NegativeInfinity, byLimit ? 2 * on : 2);
            box.UpdateBounds(0, byBox ? on : 1);
            utility.UpdateWeights(byWeight ? on : 1);
        }

        Expect.Optimal(-2 * Math.Log(2), solver.Solve());
        Switch(on: 0);
        Expect.Optimal(-Math.Log(3), solver.Resolve());
        Switch(on: 1);
        Expect.Optimal(-2 * Math.Log(2), solver.Resolve());
    }

    [Fact]
    public void UnderSteadyTurnoverMostBatchesAreKept()
    {
        Roster roster = new(new Fleet(vehicles: 500, FleetForm.Energy, feeders: 2, seed: 3));
        using Solver solver = new(roster.Problem, new() { Threads = 1 });
        solver.Solve();
        Random random = new(1);
        (double built, double all) = (0, 0);
        for (int round = 0; round < 8; round++)
        {
            var before = Insides.BatchesOf(solver);
            roster.Replace(0.02, random).Apply();
            Assert.Equal(SolveStatus.Optimal, solver.Resolve().Status);
            var after = Insides.BatchesOf(solver);
            built += after.Except(before).Sum(batch => batch.Length);
            all += after.Sum(batch => batch.Length);
        }

        // A full batch has about 80 vehicles, of which one leaves with the probability 1 − 0.98⁸⁰ = 0.8.
        Assert.InRange(built / all, 0.02, 0.6);
    }

    [Fact]
    public void AnImpossibleMemberIsNamedAlone()
    {
        Roster roster = new(new Fleet(vehicles: 50, FleetForm.Energy, feeders: 1));
        Matrix sum = Matrix.FromEntries(1, 2, [(0, 0, 1), (0, 1, 1)]);
        Member greedy = roster.Problem.AddMember(2, new Linear(1), new Polytope(sum, 5, 5, new Box(0, 2)), Coupling.Identity());
        using Solver solver = new(roster.Problem);

        Solution solution = solver.Solve();
        Assert.Equal((SolveStatus.Infeasible, greedy.Variables), (solution.Status, solution.InfeasibleBlock));
        Assert.False(solution.Certificate.ContainsAnyExcept(0.0));
        Assert.False(solution.PolytopeCertificate[..greedy.PolytopeRows.Start].ContainsAnyExcept(0.0));
        Assert.True(solution.PolytopeCertificate[greedy.PolytopeRows][0] < 0);

        roster.Problem.RemoveMember(greedy);
        Assert.Equal((SolveStatus.Optimal, null), (solver.Resolve().Status, solution.InfeasibleBlock));
    }
}
