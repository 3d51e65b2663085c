using Ipld.Modeling;

namespace Ipld.Tests.Engine;

/// <summary>Many tiny blocks in one batch.</summary>
public class SegmentTests
{
    private const double Infinity = double.PositiveInfinity;

    public static TheoryData<string> Objectives => ["linear", "quadratic", "entropy", "fair", "log of the sum"];

    [Fact]
    public void AMatchingHasOneAnswerFromFlatArraysAndFromBlocks()
    {
        Matching matching = new(users: 900, items: 40);
        using Solver flat = new(matching.Build(), new() { Threads = 1 }), byUser = new(matching.BuildByUser(), new() { Threads = 1 });
        Assert.True(matching.Check(flat.Solve()).Passes(1e-7));
        Assert.Equal(flat.Solve().X.ToArray(), byUser.Solve().X.ToArray());
    }

    [Theory]
    [MemberData(nameof(Objectives))]
    public void SegmentsAgreeWithADenseFactor(string objective) => Assert.All(Enumerable.Range(0, 20), seed =>
    {
        (Problem segmented, Problem dense) = (Draw(objective, seed, isSegmented: true), Draw(objective, seed, isSegmented: false));
        Assert.NotNull(Segmentation.Find(segmented.State().Blocks[0]));
        Assert.Null(Segmentation.Find(dense.State().Blocks[0]));
        Solution expected = dense.Solve(new() { Tolerance = 1e-8 });
        Assert.Equal(SolveStatus.Optimal, expected.Status);
        Solution actual = Expect.Optimal(expected.Objective, segmented.Solve(), 1e-6);
        Expect.Near(expected.X, actual.X, 5e-3);
    });

    [Fact]
    public void TotalsCanBeUpdatedAcrossBatches()
    {
        // With no rows, each group's total is spread in proportion to the weights.
        const int Groups = 3000;
        Polytope simplices = new(Matrix.GroupSums([.. Enumerable.Range(0, Groups + 1).Select(group => 2 * group)]), 1, 1);
        Problem problem = new();
        problem.AddBlock(2 * Groups, new AlphaFair(1, Enumerable.Range(0, 2 * Groups).Select(j => 1.0 + (j % 2)).ToArray()), simplices);
        using Solver solver = new(problem);
        solver.Solve();
        double[] totals = [.. Enumerable.Range(0, Groups).Select(group => 3.0 + (3 * (group % 7)))];
        simplices.UpdateLimits(totals, totals);
        Expect.Near([.. totals.SelectMany(total => (double[])[total / 3, 2 * total / 3])], solver.Resolve().X, 1e-3);
    }

    [Fact]
    public void TheDomainOfALogarithmIsFoundInEachBlockOfABatch()
    {
        // −ln(x + y − 1.9) has its domain in a corner of the box, and is least at the corner itself.
        Problem problem = new();
        for (int block = 0; block < 3; block++)
            problem.AddBlock(2, new LogAffine(Matrix.GroupSums([0, 2]), offsets: -1.9, weights: 1), new Box(0, 1));
        Expect.Optimal(-3 * Math.Log(0.1), problem.Solve());
    }

    [Fact]
    public void TheDomainOfOneLogarithmAmongManyIsFound()
    {
        const int Pairs = 30_000;
        double[] offsets = new double[Pairs];
        offsets[7] = -1.5;
        Matrix pairs = Matrix.GroupSums([.. Enumerable.Range(0, Pairs + 1).Select(pair => 2 * pair)]);
        Problem problem = new();
        problem.AddBlock(2 * Pairs, new LogAffine(pairs, offsets, weights: 1), new Box(0, 1));
        Expect.Optimal(-(Pairs - 2) * Math.Log(2), problem.Solve());
    }

    [Fact]
    public void AnEarlierPackingStartChangesNoLaterSolve()
    {
        Problem problem = new();
        problem.AddRows(1, Limits.AtMost(1));
        Polytope set = new(Matrix.GroupSums([0, 2]), -Infinity, 1.5, Box.NonNegative());
        problem.AddBlock(2, new Quadratic(1, [2, 1]), set, Coupling.FromMatrix(new double[,] { { 2, 1 } }));
        using Solver solver = new(problem);
        solver.WarmUp();
        Assert.Equal(Expect.Optimal(1.6, problem.Solve()).X.ToArray(), solver.Solve().X.ToArray());
    }

    [Theory]
    [InlineData(new int[0], "must begin with 0")]
    [InlineData(new[] { 1, 3 }, "must begin with 0")]
    [InlineData(new[] { 0, 2, 2 }, "starts[2] is 2, no more than the 2 before it")]
    public void BadGroupsAreRefused(int[] starts, string words) => Expect.Refused(words, () => Matrix.GroupSums(starts));

    /// <summary>Groups of any length, each with an equation, an inequality or a range around a point. A free row hides them.</summary>
    private static Problem Draw(string kind, int seed, bool isSegmented)
    {
        const int Groups = 8, Rows = 3;
        Random random = new(seed);
        int[] groupOf = [.. Enumerable.Range(0, Groups).SelectMany(group => Enumerable.Repeat(group, random.Next(1, 6)))];
        int size = groupOf.Length;
        double[] inside = random.Vector(size, 0.5, 1.5), entries = random.Vector(size, 0.5, 2), weights = random.Vector(size, 0.5, 2);
        (int, int, double)[] forms = [.. groupOf.Select((group, j) => (group, j, entries[j]))];
        double[] totals = [.. groupOf.Index().GroupBy(at => at.Item, at => entries[at.Index] * inside[at.Index]).Select(Enumerable.Sum)];
        double[] lower = [.. totals.Select(total => random.Next(3) switch { 0 => total, 1 => total / 2, _ => -Infinity })];
        Box box = Box.NonNegative();
        Polytope set = isSegmented
            ? new(Matrix.FromEntries(Groups, size, forms), lower, totals, box)
            : new(Matrix.FromEntries(Groups + 1, size, [.. forms, (Groups, 0, 1)]), [.. lower, -Infinity], [.. totals, 1e3], box);

        Linear costs = new(random.Vector(size));
        Objective objective = kind switch
        {
            "linear" => costs,
            "quadratic" => costs + new Quadratic(weights),
            "entropy" => costs + new Entropy(weights),
            "fair" => new AlphaFair(2, weights),
            _ => costs + new LogAffine(Matrix.FromEntries(Groups, size, forms), offsets: 0, weights[..Groups]),
        };
        double[][] coupling = random.Rows(Rows, size);
        Problem problem = new();
        problem.AddRows(Rows, Limits.AtMost([.. coupling.Times(inside).Select(load => load + 0.1)]));
        problem.AddBlock(size, objective, set, Coupling.FromMatrix(coupling.AsMatrix()));
        return problem;
    }
}
