using System.Text.RegularExpressions;

namespace Ipld.Tests.Docs;

/// <summary>The code that the README and the guides show, with checks of what it computes.</summary>
public partial class GuideExamples
{
    [Fact]
    public void EveryExampleInTheDocsIsCompiledHereOrInASample()
    {
        static string Squeeze(string code) =>
            string.Join('\n', code.Split('\n').Select(line => line.Trim()).Where(line => line.Length > 0));
        static IEnumerable<string> Read(string folder, string pattern) =>
            Directory.EnumerateFiles(Path.Combine(Needs.Checkout, folder), pattern, SearchOption.AllDirectories).Select(File.ReadAllText);

        string compiled = Squeeze(string.Concat([.. Read("tests/Ipld.Tests/Docs", "*.cs"), .. Read("samples", "*.cs")]));
        string[] pages = [.. Read("docs", "*.md"), File.ReadAllText(Path.Combine(Needs.Checkout, "README.md"))];
        string[] examples = [.. pages.SelectMany(page => CodeBlock().Matches(page)).Select(match => Squeeze(match.Groups[1].Value))];
        Assert.True(examples.Length >= 5);
        Assert.All(examples, example => Assert.Contains(example, compiled, StringComparison.Ordinal));
    }

    [Fact]
    public void SharedLink()
    {
        // Two flows share a link of capacity 9, and the second is worth twice the first.
        Problem problem = new();
        Range link = problem.AddRows(1, Limits.AtMost(9));
        Range first = problem.AddBlock(1, new AlphaFair(alpha: 1, weights: 1), Box.NonNegative(), Coupling.Identity());
        Range second = problem.AddBlock(1, new AlphaFair(alpha: 1, weights: 2), Box.NonNegative(), Coupling.Identity());
        Solution solution = problem.Solve(); // X is 3 and 6, and the link's price is 1/3.

        Expect.Near([3, 6, 1.0 / 3], [.. solution.X[first], .. solution.X[second], .. solution.Prices[link]], 1e-4);
    }

    [Fact]
    public void Detour()
    {
        // A demand of 12 fills the direct link, and the rest goes round.
        Link[] links = [new("ab", "a", "b", 10), new("ac", "a", "c", 5), new("cb", "c", "b", 5)];
        Flow[] flows = [new("video", "a", "b") { Demand = 12 }];
        NetworkModel model = new(links, flows, new() { Objective = RoutingObjective.Cost, Paths = RoutingOptions.AllPaths });
        NetworkAnswer answer = model.Solve(); // The cost is 14, and one more unit on ab would save 1.

        double[] numbers = [answer.Objective, .. answer.Links.Select(link => link.Load), .. answer.Links.Select(link => link.Price)];
        Expect.Near([14, 10, 2, 2, 1, 0, 0], numbers, 1e-5);
    }

    [Fact]
    public void Controller()
    {
        RoutingModel model = new([new("ab", "a", "b", 10)], [new("video", "a", "b")], new() { Objective = RoutingObjective.Throughput });
        using ColumnSolver solver = new(model.Problem);
        (double[] capacities, double[] demands, TimeSpan deadline) = ([4], [6], TimeSpan.FromMinutes(1));
        CancellationToken stoppingToken = TestContext.Current.CancellationToken;

        model.UpdateCapacities(capacities);
        model.UpdateDemands(demands);

        // Even past the deadline the rates fit every link, so they are always installed. Routing.Path has each tunnel's.
        ColumnSolution solution = solver.Resolve(deadline, stoppingToken);
        Routing routing = model.Read(solution);

        Expect.Near([4], routing.Rates);
    }

    [Fact]
    public void Priorities()
    {
        // Voice comes first, and must keep to the quick way round. Video takes what is left, and as little of the slow link as it can.
        Link[] links = [new("ab", "a", "b", 10) { Latency = 9 }, new("ac", "a", "c", 5), new("cb", "c", "b", 5)];
        Flow[] flows = [new("voice", "a", "b") { Demand = 3, MaxLatency = 2 }, new("video", "a", "b") { Demand = 8, Class = 1 }];
        RoutingOptions options =
            new() { Objective = RoutingObjective.MaxMin, Then = [LaterObjective.Latency], Paths = RoutingOptions.AllPaths };
        NetworkAnswer answer = new NetworkModel(links, flows, options).Solve(); // Three stages are proved, and ab carries 6.

        Expect.Near([3, 6], [answer.Stages.Count(stage => stage.IsProved), answer.Links[0].Load], 1e-5);
    }

    [Fact]
    public void Survival()
    {
        // If the direct link fails, the demand of 6 must go round, where there is room for 2.
        Link[] links = [new("ab", "a", "b", 10), new("ac", "a", "c", 2) { UpgradeCost = 3 }, new("cb", "c", "b", 8)];
        Flow[] flows = [new("video", "a", "b") { Demand = 6 }];
        RoutingOptions routing = new() { Objective = RoutingObjective.Utilisation, Paths = RoutingOptions.AllPaths };
        SweepAnswer sweep = new FailureSweep(links, flows, routing).Solve(Failure.OfLinks(links)); // The worst is ab, at 300%.
        CapacityPlan plan = new PlanModel(links, flows, new() { Failures = Failure.OfLinks(links) }).Solve(); // Add 4 to ac, for 12.

        Assert.Equal("ab", sweep.Worst[0].Failure.Name);
        Expect.Near([3, 0, 4, 0, 12], [sweep.Worst[0].Objective, .. plan.Links.Select(link => link.Added), plan.Objective], 1e-5);
    }

    [Fact]
    public void Town()
    {
        string folder = Path.Combine(Needs.Checkout, "samples", "town");
        Network network = Network.Read(Path.Combine(folder, "town_net.tntp"), options: new() { TollWeight = 1.5 });
        Traffic trips = Traffic.Read(Path.Combine(folder, "town_trips.tntp"), network);
        RoutingOptions options = new() { Objective = RoutingObjective.Equilibrium, Paths = RoutingOptions.AllPaths };
        NetworkAnswer answer = new NetworkModel(network.Links, trips.Flows, options).Solve(new() { Tolerance = 1e-12 });

        // At an equilibrium every trip takes its least time.
        double spent = answer.Links.Sum(link => link.Load * link.Link.TimeAt(link.Load));
        Expect.Near(spent, answer.Flows.Sum(flow => flow.Rate * flow.Marginal), 1e-11);
    }

    [Fact]
    public void Offers()
    {
        // Each of two users takes at most one of the offers that it has, and each of three items can be given once.
        Problem problem = new();
        problem.AddRows(3, Limits.AtMost(1));
        Polytope atMostOne = new(Matrix.GroupSums(starts: [0, 2, 5]), double.NegativeInfinity, 1, Box.NonNegative());
        Matrix items = Matrix.FromColumns(3, starts: [0, 1, 2, 3, 4, 5], rowIndices: [0, 1, 0, 1, 2], 1);
        problem.AddBlock(5, new Linear([-4, -1, -5, -3, -1]), atMostOne, Coupling.FromMatrix(items)); // The optimum is −7.

        Expect.Near([1, 0, 0, 1, 0], Expect.Optimal(-7, problem.Solve()).X, 1e-5);
    }

    [Fact]
    public void Lasso()
    {
        // min ½‖Fx − b‖² + λ‖x‖₁: the first rows are Fx, and the rest are x itself.
        double[,] features = { { 1, 0, 2 }, { 0, 1, 1 }, { 1, 1, 0 }, { 2, 0, 1 } };
        double[] observed = [3, 1, 1, 3];
        Problem problem = new();
        problem.AddRows(4, new QuadraticPenalty(weights: 1, targets: observed));
        problem.AddRows(3, new L1Norm(weights: 0.5));
        Matrix stacked = Matrix.FromRows(7, 3, [.. features.Cast<double>(), 1, 0, 0, 0, 1, 0, 0, 0, 1]);
        problem.AddBlock(3, Objective.Zero, Box.Everywhere(), Coupling.FromMatrix(stacked));
        Solution solution = problem.Solve();

        // With the second feature at 0, the other two solve [6 4; 4 6]x = (10 − λ, 10 − λ).
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Expect.Near([0.95, 0, 0.95], solution.X, 1e-4);
    }

    [Fact]
    public void EntropyTransport()
    {
        // Each source spreads its supply over the sinks, and the rows make the sinks' totals meet their demands.
        double[] supplies = [0.5, 0.3, 0.2], demands = [0.4, 0.6];
        double[][] costs = [[1, 2], [2, 1], [1.5, 1.5]];
        Problem problem = new();
        problem.AddRows(2, Limits.EqualTo(demands));
        for (int source = 0; source < 3; source++)
            problem.AddBlock(2, new Linear(costs[source]) + new Entropy(0.5), Polytope.Simplex(2, supplies[source]), Coupling.Identity());
        Solution solution = problem.Solve();

        // Sinkhorn's method scales the rows and the columns in turn.
        static double[] ScaledTo(double[] row, double total) => [.. row.Select(entry => entry * total / row.Sum())];
        double[][] plan = [.. costs.Select(row => row.Select(cost => Math.Exp(-cost / 0.5)).ToArray())];
        for (int round = 0; round < 1000; round++)
            plan = plan.Zip(round % 2 == 0 ? supplies : demands, ScaledTo).ToArray().Transposed();
        Expect.Near([.. plan.SelectMany(row => row)], solution.X, 1e-4);
    }

    [Fact]
    public void CustomBlock()
    {
        IReadOnlyList<string> faults = DerivativeCheck.Derivatives(new QueueDelay(2), [1.0]); // Empty if they are right.
        Problem problem = new();
        problem.AddRows(1, Limits.EqualTo(8));
        foreach (double capacity in new[] { 4.0, 9.0 })
            problem.AddBlock(1, new CustomObjective(new QueueDelay(capacity)), new Box(0, capacity), Coupling.Identity());
        Solution solution = problem.Solve();

        // Spare capacity is shared in proportion to the square roots of the capacities.
        Assert.Empty(faults);
        Expect.Near([2, 6], Expect.Optimal(3, solution).X, 1e-3);
    }

    [Fact]
    public void UpdateAndResolve()
    {
        CancellationToken stopping = CancellationToken.None;
        Limits capacity = Limits.AtMost([4, 4]);
        Problem problem = new();
        problem.AddRows(2, capacity);
        problem.AddBlock(2, new Quadratic(weights: 1, targets: [5, 3]), Box.NonNegative(), Coupling.Identity());
        using Solver solver = new(problem, new() { Threads = 2 });
        solver.Solve();

        capacity.UpdateLimits(double.NegativeInfinity, [4.5, 2]);
        Solution solution = solver.Resolve(TimeSpan.FromSeconds(10), stopping);

        Expect.Near([4.5, 2], Expect.Optimal(0.625, solution).X);
    }

    [Fact]
    public void MulticommodityFlow()
    {
        // Two commodities go from s to t over the arcs s→t, s→m and m→t. Each keeps its own balances, and only the capacities couple.
        Matrix balances = new double[,] { { 1, 1, 0 }, { 0, -1, 1 }, { -1, 0, -1 } };
        Problem problem = new();
        problem.AddRows(3, Limits.AtMost([4, 9, 9]));
        foreach ((double demand, double urgency) in new[] { (3.0, 5.0), (2.0, 1.0) })
        {
            Polytope flows = new(balances, [demand, 0, -demand], [demand, 0, -demand], Box.NonNegative());
            problem.AddBlock(3, new Linear(urgency), flows, Coupling.Identity());
        }

        // The urgent one gets the direct arc first.
        Solution solution = Expect.Optimal(18, problem.Solve());
        Expect.Near([3, 0, 0, 1, 1, 1, 1], [.. solution.X, solution.Prices[0]], 1e-5);
    }

    [Fact]
    public void OnSeveralRanks()
    {
        double[] fairShares = [.. Enumerable.Range(1, 1000).Select(weight => 9.0 * weight / 500_500)];
        Expect.Near(fairShares, ThreadRanks.Run(3, ShareOneLink)[0], 1e-4);
    }

    private static double[] ShareOneLink(Ranks ranks)
    {
        // Each rank holds some of a thousand flows that share one link.
        Problem problem = new(ranks);
        problem.AddRows(1, Limits.AtMost(9));
        Range own = ranks.Share(1000);
        for (int flow = own.Start.Value; flow < own.End.Value; flow++)
            problem.AddBlock(1, new AlphaFair(alpha: 1, weights: flow + 1), Box.NonNegative(), Coupling.Identity());
        Solution solution = problem.Solve(); // X is this rank's, and the rest is the same on all.
        double[] rates = ranks.Collect(solution.X); // All of them, on rank 0.
        return rates;
    }

    [GeneratedRegex("```csharp\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex CodeBlock();

    // The mean number waiting in a queue that serves at this capacity.
    private sealed class QueueDelay(double capacity) : ISmoothFunction
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient, Span<double> hessian)
        {
            double spare = capacity - x[0];
            gradient[0] = capacity / (spare * spare);
            hessian[0] = 2 * gradient[0] / spare;
            return spare > 0 ? x[0] / spare : double.PositiveInfinity;
        }
    }
}
