using Ipld.Blocks.Batches;
using Ipld.Numerics;

namespace Ipld.Tests.Engine;

/// <summary>Small blocks with several constraints of their own, one to a vector lane.</summary>
public class InterleavingTests
{
    private const int Blocks = 21, Size = 5, Rows = 30;

    [Theory]
    [InlineData("linear", 0, true)]
    [InlineData("linear", 1, true)]
    [InlineData("linear", 2, false)]
    [InlineData("quadratic", 3, true)]
    [InlineData("entropy", 1, true)]
    [InlineData("form", 2, true)]
    [InlineData("log", 0, false)]
    public void PolytopesSideBySideHaveTheAnswerOfTheSameBlocksApart(string objective, int equations, bool isScattered) =>
        Assert.All(Enumerable.Range(0, 5), seed =>
        {
            Problem together = Draw(objective, equations, isScattered, seed, areApart: false);
            using Solver solver = new(together, new() { Threads = 1 });
            Solution expected = Draw(objective, equations, isScattered, seed, areApart: true).Solve(new() { Tolerance = 1e-8 });
            Assert.Equal(SolveStatus.Optimal, expected.Status);
            Expect.Optimal(expected.Objective, solver.Solve(), 1e-6);

            Ipld.Blocks.Setup.BatchPlan plan = Assert.Single(Ipld.Blocks.Setup.BatchPlanner.Plan(together.State().Blocks));
            Buffer<double> x = solver.Engine.Pool.Take<double>(together.Variables);
            BlockBatch batch = plan.Build(x, Rows, solver.Engine.Pool, Needs.Algebra(Backend.Managed));
            Assert.Equal(isScattered, batch.Assembler is LaneAssembler);
        });

    [Fact]
    public void AnAttemptWhoseGapStaysWhileItsBarrierVanishesIsGivenUp()
    {
        Ipld.Blocks.Methods.ProgressWatch watch =
            new(Ipld.Blocks.Methods.Patience.Hasty, tolerance: 1e-7, Ipld.Modeling.BlockTuning.Default);
        Modeling.Assessment stuck = new() { Error = 1e-3, ProofError = 1e-3, Scale = 1, Trouble = Trouble.Gap };
        int points = 0;
        for (double t = 1e-17; !watch.HasStalled; t /= 100, points++)
            watch.Add(stuck, t, new(1, 1, default));
        Assert.InRange(points, 2, 6);
    }

    /// <summary>Blocks that are apart have a fixed variable between each two, which keeps them out of one batch.</summary>
    private static Problem Draw(string objective, int equations, bool isScattered, int seed, bool areApart)
    {
        Random random = new(seed);
        Problem problem = new();
        problem.AddRows(Rows, Limits.AtMost(isScattered ? 9 : 170));
        for (int block = 0; block < Blocks; block++)
        {
            double[] inside = random.Vector(Size, 0.5, 1.5);
            double[][] forms = random.Rows(3, Size);
            double[] values = forms.Times(inside);
            double[] room = [.. values.Select((_, row) => row < equations ? 0 : 0.3)];
            double[] lower = [.. values.Zip(room, (value, slack) => value - slack)];
            double[] upper = [.. values.Zip(room, (value, slack) => value + slack)];
            IEnumerable<(int, int, double)> entries =
                Enumerable.Range(0, 2 * Size).Select(k => (isScattered ? random.Next(Rows) : k % 2, k / 2, random.Between(0.1, 1)));
            Coupling coupling = Coupling.FromMatrix(Matrix.FromEntries(Rows, Size, [.. entries]));
            Objective cost = Catalogue.Objective(objective, random, inside).Objective;
            problem.AddBlock(Size, cost, new Polytope(forms.AsMatrix(), lower, upper, new Box(0.1, 3)), coupling);
            if (areApart)
                problem.AddBlock(1, new Linear(0), new Box(0, 0));
        }

        return problem;
    }
}
