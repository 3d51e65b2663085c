using Ipld.Blocks.Batches;
using Ipld.Blocks.Methods;
using Ipld.Blocks.Passes;
using Ipld.Execution;
using Ipld.Numerics;

namespace Ipld.Tests.Engine;

/// <summary>The seam between the blocks and the master, for each kind of local system.</summary>
public class LocalSystemTests
{
    private const int Rows = 4;

    // The gradient of the smoothed dual is Ax, so its differences in the prices give H with no use of the code that assembles it.
    [Theory]
    [InlineData("quadratic", "box", 5)]
    [InlineData("log", "box", 28)]
    [InlineData("log", "box", 5)]
    [InlineData("entropy", "simplex", 28)]
    [InlineData("form", "polytope", 5)]
    [InlineData("linear", "ball", 28)]
    public void TheAssembledHessianAndTheProductThatNeverFormsItMatchDifferences(string objective, string set, int size)
    {
        const double Step = 1e-5;
        Random random = new(1);
        Problem problem = new();
        problem.AddRows(Rows, new QuadraticPenalty(1));
        for (int block = 0; block < 3; block++)
        {
            double[] inside = random.Vector(size, 0.5, 1.5);
            Coupling coupling = Coupling.FromMatrix(random.Rows(Rows, size).AsMatrix());
            Objective cost = Catalogue.Objective(objective, random, inside).Objective;
            problem.AddBlock(size, cost, Catalogue.Set(set, random, inside).Set, coupling);
        }

        using Solver solver = new(problem, new() { Method = Method.ShortStep, MaxIterations = 0 });
        solver.Solve();
        Blocks.Setup.BlockEngine engine = solver.Engine;
        Buffer<double> ByRow() => engine.Pool.Take<double>(Rows);
        Buffer<double> vector = ByRow();
        Buffer<double> assembled = ByRow();
        Buffer<double> negated = ByRow();
        random.Vector(Rows).CopyTo(vector);
        double[] LoadsAt(double multiple)
        {
            for (int row = 0; row < Rows; row++)
                engine.Iterate.Prices[row] = multiple * vector[row];
            Assert.NotNull(engine.InexactOracle.TrySolveSlaves(t: 0.1, delta: 1e-12));
            return engine.Iterate.Loads.Span.ToArray();
        }

        double[] differences = [.. LoadsAt(-Step).Zip(LoadsAt(Step), (before, after) => (before - after) / (2 * Step))];
        LoadsAt(0);
        Assert.True(engine.InexactOracle.TryModel(objectiveScale: 1));
        engine.Master.Problem.Multiply(vector, assembled);
        engine.Runner.Run<PreconditionerPass, Done>(new(NewtonModel.Exact));
        Assert.True(new BlockProducts(engine.Runner).TryFindLoadChange(vector, negated));
        Vectors.Scale(negated, -1);
        Expect.Near(differences, assembled, 1e-5);
        Expect.Near(assembled, negated, 1e-9);
    }
}
