using Ipld.Models.Examples;

namespace Ipld.Tests.Models;

public class NumTests
{
    [Fact]
    public void RandomNumbersFollowTheRecipe()
    {
        Assert.Equal(0.634855728799004, SplitMix.Uniform(1, 0, 0));
        Assert.Equal(0.1934762693317924, SplitMix.Uniform(1, 4, 7));
    }

    [Theory]
    [InlineData("routers-12", 21)]
    [InlineData("routers-40", 121)]
    [InlineData("routers-134", 530)]
    [InlineData("pgp-500", 2246)]
    [InlineData("pgp-paper", 10222)]
    [InlineData("routers-all", 6632)]
    public void ReachesTheReference(string name, int rows)
    {
        NumReference reference = NumReference.Named(name);
        Problem problem = reference.Build(reference.ReadGraph(Needs.Data("graphs"))).Problem;
        Assert.Equal((reference.Variables, rows), (problem.Variables, problem.Rows));
        Assert.InRange(Expect.Optimal(-reference.Utility!.Value, problem.Solve()).Iterations, 1, 12);
    }

    [Theory]
    [InlineData("tech-routers-rf.mtx", 134, null)]
    [InlineData("tech-pgp.edges", 1500, 3)]
    [InlineData("ca-GrQc.txt", 200, null)]
    [InlineData("ca-netscience.mtx", 379, 100)]
    [InlineData("cora.edges", 30, null)]
    [InlineData("moreno_oz.edges", 100, null)]
    [InlineData("out.subelj_euroroad_euroroad", 150, null)]
    public void OtherGraphsAndSeedsPassTheIndependentCheck(string file, int nodes, int? sources)
    {
        Graph graph = Graph.Read(Needs.Data($"graphs/{file}")).Subgraph(nodes);
        for (ulong seed = 2; seed < 6; seed++)
            SolveAndCheck(graph, NumData.Random(nodes, seed), sources);
    }

    [Theory]
    [InlineData("routers-40", Method.Adaptive, MasterMethod.Cholesky)]
    [InlineData("routers-40", Method.Adaptive, MasterMethod.Pcg)]
    [InlineData("routers-40", Method.Adaptive, MasterMethod.Fista)]
    [InlineData("routers-12", Method.ShortStep, MasterMethod.Auto)]
    [InlineData("routers-12", Method.ShortStep, MasterMethod.Fista)]
    public void EachMethodAndMasterReachesTheReference(string name, Method method, MasterMethod master)
    {
        NumReference reference = NumReference.Named(name);
        Problem problem = reference.Build(reference.ReadGraph(Needs.Data("graphs"))).Problem;
        Solution solution = problem.Solve(new() { Method = method, Master = master });
        Assert.Equal(method is Method.ShortStep ? true : null, Expect.Optimal(-reference.Utility!.Value, solution).ShortStep?.IsProven);
    }

    [Fact]
    public void GeneratedGraphsOfEverySmallSizePassTheIndependentCheck()
    {
        for (int nodes = 2; nodes < 70; nodes++)
            SolveAndCheck(Graph.ScaleFree(nodes, (ulong)nodes), NumData.Random(nodes, (ulong)nodes), nodes % 5 == 0 ? 1 : null);
    }

    [Fact]
    public void TakesTheUsersOwnNumbers()
    {
        NumData data = new()
        {
            Worth = (source, destination) => 1 + ((source + destination) % 3),
            Offset = _ => 2,
            Target = (_, _) => 4,
            LinkLimits = (link, load) => link % 2 == 0 ? (0.6 * load, 0.7 * load) : (0, double.PositiveInfinity),
            Penalty = 0.5,
            MaxRate = 10,
        };
        SolveAndCheck(Graph.ScaleFree(25), data, null);
    }

    [Theory]
    [InlineData(Backend.Mkl, "cholmod+mkl")]
    [InlineData(Backend.OpenBlas, "cholmod+openblas")]
    public void BackEndsAgree(Backend backend, string name)
    {
        Needs.Algebra(backend);
        Problem problem = Draws.Network(120).Problem;
        foreach (MasterMethod master in (MasterMethod[])[MasterMethod.Pcg, MasterMethod.Cholesky])
        {
            Solution managed = problem.Solve(new() { Backend = Backend.Managed, Master = master });
            Solution native = Expect.Optimal(managed.Objective, problem.Solve(new() { Backend = backend, Master = master }));
            Assert.Equal(("managed", name, managed.Iterations), (managed.Backend, native.Backend, native.Iterations));
            Expect.Near(managed.X, native.X, 1e-8);
            Expect.Near(managed.Prices, native.Prices, 1e-8);
        }
    }

    [Fact]
    public void RefusesAnInstanceThatCannotFit()
    {
        Graph graph = Graph.ScaleFree(200_000);
        Expect.Refused<InsufficientMemoryException>("needs about 2,560.0 GB", () => _ = new NumModel(graph, NumData.Random(200_000)));
    }

    private static void SolveAndCheck(Graph graph, NumData data, int? sources)
    {
        NumModel model = new(graph, data, sources);
        Solution solution = model.Problem.Solve();
        NumChecker checker = new(graph, data, model.Sources);
        NumVerdict verdict = checker.Check(source => model.Rates(solution, source), solution.Prices.ToArray());
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Assert.True(verdict.Passes(1e-7), verdict.ToString());
        Expect.Near([verdict.Utility, verdict.Bound, verdict.Violation], [-solution.Objective, -solution.Bound, solution.Violation], 1e-11);
        Assert.InRange(solution.Iterations, 1, 12);
    }
}
