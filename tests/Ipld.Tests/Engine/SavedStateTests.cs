using Ipld.Benchmarks.Corpus;
using Ipld.Core;
using static Ipld.Tests.Support.Seeds;

namespace Ipld.Tests.Engine;

/// <summary>A standby that starts from another solver's saved state.</summary>
public class SavedStateTests
{
    // The magic and the header come before the body, and the checksum after it.
    private const int BodyStart = 28, ChecksumLength = 4;

    [Fact]
    public void AStandbyForBlocksStartsWarm()
    {
        NumModel model = Draws.Network(30);
        NumChecker checker = Draws.Checker(30);
        using Solver primary = new(model.Problem), standby = new(model.Problem);
        int cold = primary.Solve().Iterations;
        standby.RestoreState(Saved(primary.SaveState));

        double[] capacities = model.Capacities.ToArray();
        checker.Limits[0].Upper = capacities[0] *= 0.99;
        model.UpdateLimits(model.MinLoads, capacities);
        int warm = primary.Resolve().Iterations;
        Assert.InRange(Expect.Optimal(checker, model, standby.Resolve()).Iterations, 0, Math.Min(warm + 1, cold - 1));
    }

    [Fact]
    public void AStandbyNeedsThePresentMembersInTheirOrderAndNotTheirHistory()
    {
        static Member Add(Problem problem, double[] targets) =>
            problem.AddMember(targets.Length, new Quadratic(weights: 1, targets), Box.NonNegative(), OnTheRow(targets.Length));
        static Problem With(params double[][] members)
        {
            Problem problem = new();
            problem.AddRows(1, Limits.AtMost(10));
            Array.ForEach(members, targets => Add(problem, targets));
            return problem;
        }

        // The last but one lies before the second in x, and the last has never been solved.
        Problem lived = With();
        Member first = Add(lived, [9, 9, 9]);
        Add(lived, [5, 6]);
        using Solver primary = new(lived);
        primary.Solve();
        lived.RemoveMember(first);
        Add(lived, [5]);
        primary.Resolve();
        Add(lived, [0, 1, 6]);

        Problem rebuilt = With([5, 6], [5]);
        using Solver idle = new(rebuilt, new() { MaxIterations = 0 }), standby = new(rebuilt), other = new(With([5], [5, 6], [0, 1, 6]));
        Expect.Refused<InvalidDataException>("it has 3 blocks, and this one has 2", () => idle.RestoreState(Saved(primary.SaveState)));
        Expect.Refused<InvalidDataException>("its block 0 has 2 variables", () => other.RestoreState(Saved(primary.SaveState)));
        Add(rebuilt, [0, 1, 6]);
        standby.RestoreState(Saved(primary.SaveState));
        Assert.Equal(Saved(primary.SaveState).ToArray(), Saved(standby.SaveState).ToArray());

        // Every target that is met at all is missed by the same amount.
        Solution solution = standby.Resolve();
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Expect.Near([2, 3, 2, 0, 0, 3], solution.X);
    }

    [Fact]
    public void AnEarlyAnswerThatWasScaledDownIsSavedAsItWasReached()
    {
        Problem problem = new();
        problem.AddRows(1, Limits.AtMost(4));
        problem.AddBlock(2, new Quadratic(weights: 1, targets: 9), Box.NonNegative(), OnTheRow(2));
        using Solver solver = new(problem, new() { MaxIterations = 0 });
        Expect.Near([1, 3], solver.SolveFrom([2, 6], []).X);
        ReadOnlySpan<byte> ofBlock = Saved(solver.SaveState).ToArray().AsSpan(^(20 + ChecksumLength)..);
        Expect.Near([2, 6], [BitConverter.ToDouble(ofBlock), BitConverter.ToDouble(ofBlock[8..])]);
    }

    [Fact]
    public void AStandbyForColumnsTakesAboutThePrimarysIterations()
    {
        int ofPrimary = 0, ofStandby = 0, cold = 0;
        ForSeeds(80, seed =>
        {
            Random random = new(seed);
            RoutingInstance draw = BackboneDraws.Ordinary(random);
            RoutingModel model = draw.Build();
            using ColumnSolver primary = new(model.Problem);
            cold += primary.Solve().Iterations;
            MemoryStream state = Saved(primary.SaveState);

            // The standby lists the flows in another order, and one has left.
            Flow[] flows = draw.Flows[1..];
            random.Shuffle(flows);
            RoutingInstance later = new(draw.Links, flows, draw.Options);
            RoutingModel rebuilt = later.Build();
            using ColumnSolver standby = new(rebuilt.Problem);
            standby.RestoreState(state);
            ColumnSolution solution = standby.Resolve();
            Expect.Proved(later, rebuilt.Read(solution));
            model.RemoveFlow(draw.Flows[0]);
            (ofPrimary, ofStandby) = (ofPrimary + primary.Resolve().Iterations, ofStandby + solution.Iterations);
        });
        Assert.InRange(ofStandby, 0, Math.Min(1.1 * ofPrimary, 0.6 * cold));
    }

    [Fact]
    public void AStateSavedInTheMiddleOfASolveOrOfEditsIsAStart() => ForSeeds(40, seed =>
    {
        RoutingInstance draw = BackboneDraws.Ordinary(new(seed), load: 1);
        RoutingModel model = draw.Build();
        using ColumnSolver primary = new(model.Problem, new() { MaxIterations = seed % 4 }), standby = new(model.Problem);
        primary.Solve();
        model.RemoveFlow(draw.Flows[0]);
        model.AddFlow(draw.Flows[1] with { Id = "new" });
        standby.Solve();
        standby.RestoreState(Saved(primary.SaveState));
        model.RemoveFlow(draw.Flows[2]);
        Expect.Proved(new(draw.Links, [.. model.Flows], draw.Options), model.Read(standby.Resolve()));
    });

    [Fact]
    public void EachRankRestoresItsOwnOrNoneDoes()
    {
        RoutingInstance draw = BackboneDraws.Ordinary(new(1), options => options with { Objective = RoutingObjective.Throughput }, 20, 50);
        byte[][] states = ThreadRanks.Run(2, ranks =>
        {
            using ColumnSolver solver = new(draw.Build(ranks).Problem);
            solver.Solve();
            return Saved(solver.SaveState).ToArray();
        });
        int[] iterations = ThreadRanks.Run(2, ranks =>
        {
            using ColumnSolver solver = new(draw.Build(ranks).Problem);
            Assert.Contains("rank 0 of 2 saved it", Record.Exception(() => solver.RestoreState(new MemoryStream(states[0])))!.Message);
            solver.RestoreState(new MemoryStream(states[ranks.Rank]));
            return solver.Resolve().Iterations;
        });
        Assert.All(iterations, count => Assert.InRange(count, 0, 2));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void EveryCutAndEveryChangedByteIsRefusedAndLeavesTheSolverAsItWas(bool isOfBlocks)
    {
        using Solver blocks = new(Draws.Network(4).Problem);
        using ColumnSolver columns = new(Small().Problem);
        SolveResult result = isOfBlocks ? blocks.Solve() : columns.Solve();
        Action<Stream> save = isOfBlocks ? blocks.SaveState : columns.SaveState;
        Action<Stream> restore = isOfBlocks ? blocks.RestoreState : columns.RestoreState;
        byte[] state = Saved(save).ToArray();
        for (int at = 0; at < state.Length; at++)
        {
            byte[] changed = [.. state];
            changed[at] ^= (byte)(1 << (at % 8));
            Assert.Throws<InvalidDataException>(() => restore(new MemoryStream(changed)));
            Assert.Throws<InvalidDataException>(() => restore(new MemoryStream(state[..at])));
        }

        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(state, Saved(save).ToArray());
    }

    [Fact]
    public void AStateOfAnotherProblemOrANewerReleaseIsRefusedWithTheReason()
    {
        using ColumnSolver columns = new(Small().Problem);
        using Solver blocks = new(Draws.Network(4).Problem), larger = new(Draws.Network(5).Problem);
        columns.Solve();
        blocks.Solve();
        void Refused(string words, Action<Stream> restore, Stream state) =>
            Expect.Refused<InvalidDataException>(words, () => restore(state));
        void RefusedBy(string words, RoutingModel model)
        {
            using ColumnSolver other = new(model.Problem);
            Refused(words, other.RestoreState, Saved(columns.SaveState));
        }

        Refused("it is not of blocks", blocks.RestoreState, Saved(columns.SaveState));
        Refused("is of another problem: it has", larger.RestoreState, Saved(blocks.SaveState));
        Refused("not a solver's saved state", blocks.RestoreState, new MemoryStream("id,from,to\n"u8.ToArray()));
        Refused("format version 2", blocks.RestoreState, new MemoryStream([.. "IPLDSTAT"u8, 2, .. new byte[30]]));
        RefusedBy("another kind of objective", Small(objective: RoutingObjective.Utilisation));
        RefusedBy("it has 3 rows, and this one has 4", Small(links => [.. links, new("bc", "b", "c", 1)]));

        // Its paths would be no paths here.
        RefusedBy("none of its groups", Small(links => [links[1], links[0], links[2]]));
    }

    [Fact]
    public void WithoutKeysGeneratedColumnsAreNotTrusted()
    {
        static ColumnProblem OnRow(int row)
        {
            ColumnProblem problem = new([5, 2]) { Pricer = () => new OneRowPricer(row) };
            problem.AddGroup(0, 10, weight: 1);
            return problem;
        }

        using ColumnSolver wide = new(OnRow(0)), narrow = new(OnRow(1));
        Expect.Near(-5, wide.Solve().Objective);
        narrow.RestoreState(Saved(wide.SaveState));
        Expect.Near(-2, narrow.Resolve().Objective);
    }

    [Fact]
    public void WildRatesAndPricesUnderARightChecksumCostOnlyTime() => ForSeeds(200, seed =>
    {
        Random random = new(seed);
        RoutingModel model = Small(paths: 2);
        using ColumnSolver solver = new(model.Problem);
        solver.Solve();
        byte[] body = Saved(solver.SaveState).ToArray()[BodyStart..^ChecksumLength];
        double wild = random.Pick(0, -1, 1e-320, 1e-30, 1e30, 1e308, double.NaN);
        BitConverter.TryWriteBytes(body.AsSpan(4 * random.Next((body.Length / 4) - 1)), wild);
        MemoryStream state = Saved(stream => StateFile.Write(stream, LoopKind.Columns, Ranks.Alone, body));
        if (Record.Exception(() => solver.RestoreState(state)) is { } fault)
            Assert.IsType<InvalidDataException>(fault);
        Expect.Optimal(new(model.Links, model.Flows, model.Options), model.Read(solver.Resolve()));
    });

    [Fact]
    public void AStateWithNoPointChangesNothingAndStatesMayShareAStream()
    {
        using ColumnSolver unsolved = new(Small().Problem), solved = new(Small().Problem);
        ColumnSolution solution = solved.Solve();
        MemoryStream both = Saved(stream =>
        {
            unsolved.SaveState(stream);
            solved.SaveState(stream);
        });
        solved.RestoreState(both);
        Assert.True(solution.HasPoint);
        solved.RestoreState(both);
        Assert.Equal((SolveStatus.Unsolved, both.Length), (solution.Status, both.Position));
    }

    /// <summary>The bytes were laid out from docs/formats.md, without this code: x = 4 and a price of 1.</summary>
    [Fact]
    public void AStateOfVersionOneIsRead()
    {
        byte[] state = Convert.FromHexString(
            "49504C44535441540100000001000000000000000100000040000000"
            + "01000000000000000000F03F010000000000000000001040000000000000000000000000000000000000000001000000"
            + "01000000000000000000104000000000" + "0FAB1723");
        Problem problem = new();
        problem.AddRows(1, Limits.AtMost(4));
        problem.AddBlock(1, new Quadratic(weights: 1, targets: 5), Box.NonNegative(), Coupling.Identity());
        using Solver solver = new(problem, new() { MaxIterations = 0 });
        solver.RestoreState(new MemoryStream(state));
        Solution solution = solver.Resolve();
        Expect.Near([4, 1], [.. solution.X, .. solution.Prices]);
    }

    private static Coupling OnTheRow(int size) => Coupling.FromMatrix(Matrix.GroupSums([0, size]));

    private static MemoryStream Saved(Action<Stream> save)
    {
        MemoryStream stream = new();
        save(stream);
        stream.Position = 0;
        return stream;
    }

    private static RoutingModel Small(
        Func<Link[], Link[]>? change = null, RoutingObjective objective = RoutingObjective.Throughput, int paths = RoutingOptions.AllPaths)
    {
        Link[] links = [new("ab", "a", "b", 10), new("ac", "a", "c", 5), new("cb", "c", "b", 5)];
        Flow[] flows = [new("video", "a", "b") { Demand = 14, Min = 1 }, new("mail", "c", "b") { Demand = 3, Weight = 2 }];
        return new(change?.Invoke(links) ?? links, flows, new() { Objective = objective, Paths = paths });
    }

    private sealed class OneRowPricer(int row) : IColumnPricer
    {
        public void Price(ColumnPricing pricing)
        {
            pricing.Bound(0, pricing.Prices[row]);
            pricing.Add(0, cost: 0, [row]);
        }
    }
}
