namespace Ipld.Tests.Engine;

/// <summary>The path of the very largest problems, on which the iterate is the solution's own x and no best point is kept.</summary>
public class InPlaceTests
{
    private static readonly SolverOptions InPlace = new() { MostCopiedVariables = 0 };

    [Theory]
    [InlineData("projected Newton")]
    [InlineData("primal-dual")]
    [InlineData("interleaved")]
    [InlineData("linear")]
    public void ItReachesTheSameBitsInLessMemory(string kind)
    {
        Problem problem = kind switch
        {
            "projected Newton" => Draws.Network(300).Problem,
            "primal-dual" => Draws.Network(12).Problem,
            "interleaved" => new DslModel(DslData.Generate(3, 40)).Problem,
            _ => new TwoStage(20).Flat(),
        };
        using Solver copying = new(problem), inPlace = new(problem, InPlace);
        Solution expected = copying.Solve();
        Solution actual = Expect.Optimal(expected.Objective, inPlace.Solve());
        Assert.Equal(expected.X, actual.X);
        Assert.Equal(expected.Prices, actual.Prices);
        Assert.Equal(copying.Resolve().X, inPlace.Resolve().X);
        Assert.True(kind != "projected Newton" || inPlace.Engine.Pool.Bytes < copying.Engine.Pool.Bytes);
    }

    [Fact]
    public void ASolveThatIsCancelledInAnyPassReturnsTrueNumbers()
    {
        const int Nodes = 100;
        Graph graph = Graph.ScaleFree(Nodes);
        NumData data = NumData.Random(Nodes);
        NumModel model = new(graph, data);
        NumChecker checker = new(graph, data, Nodes);
        CancellingWorkers workers = new();
        using Solver solver = new(model.Problem, InPlace with { Threads = 2, Workers = workers });
        double optimum = solver.Solve().Objective;
        for (int share = 1, shares = workers.Shares; share < shares - 8; share++)
        {
            using CancellationTokenSource source = new();
            workers.After(share, source.Cancel);
            Solution solution = solver.Solve(cancellationToken: source.Token);
            NumVerdict verdict = checker.Check(from => model.Rates(solution, from), solution.Prices.ToArray());
            Assert.Equal(SolveStatus.Cancelled, solution.Status);
            Expect.Near([-verdict.Utility, -verdict.Bound], [solution.Objective, solution.Bound], 1e-10);
            Expect.Near(verdict.Violation, solution.Violation, 1e-10);
        }

        Expect.Optimal(optimum, solver.Resolve());
    }

    /// <summary>Runs the shares in turn, and can cancel between two of them, when only some of x has moved.</summary>
    private sealed class CancellingWorkers : IWorkers
    {
        private Action? _cancel;
        private int _last;

        public int Shares { get; private set; }

        public void After(int shares, Action cancel)
        {
            _last = Shares + shares;
            _cancel = cancel;
        }

        public void Run(int count, Action<int> work)
        {
            for (int share = 0; share < count; share++)
            {
                work(share);
                if (++Shares == _last)
                    _cancel!();
            }
        }
    }
}
