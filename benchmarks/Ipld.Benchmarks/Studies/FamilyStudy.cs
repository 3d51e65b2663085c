using System.Diagnostics;

namespace Ipld.Benchmarks.Studies;

/// <summary>
/// Networks of other families than the paper's. Each time is of a new solver, and an independent checker judges each answer.
/// </summary>
internal static class FamilyStudy
{
    public static void Run(Bench bench)
    {
        bench.Table("Family", "Variables", "Rows", "Iterations", "Products", "Seconds", "Solver (MB)", "Checked gap");
        foreach (int links in bench.IsQuick ? (int[])[5000] : [20_000, 200_000, 1_000_000])
            Routes(bench, "Random routes", new(links));
        Routes(bench, "The same, with 5 hubs", new(bench.IsQuick ? 5000 : 200_000, hubs: 5));
        Routes(bench, "The same, linear", new(bench.IsQuick ? 300 : 6000, isLinear: true));
        foreach ((int users, int items) in bench.IsQuick ? ((int, int)[])[(2000, 100)] : [(20_000, 1000), (138_000, 5000)])
        {
            Matching matching = new(users, items);
            Measure(bench, "Matching", matching.Build(), matching.Check);
        }

        string kdl = Path.Combine(bench.Backbones, "kdl-links.csv");
        if (!bench.IsQuick && File.Exists(kdl))
        {
            AllocationModel model = new(Network.Read(kdl).Links, directed: true);
            Measure(bench, "kdl, all pairs", model.Problem, solution => CheckFair(model, model.Read(solution)));
        }
    }

    private static void Routes(Bench bench, string family, RandomRoutes routes) => Measure(bench, family, routes.Build(), routes.Check);

    /// <summary>The median of as many solves as take about the cap's tenth, after one that is not counted.</summary>
    private static void Measure(Bench bench, string family, Problem problem, Func<Solution, Proof> check)
    {
        using Solver solver = new(problem);
        Solution solution = Bench.Optimal(solver.Solve());
        Proof proof = check(solution);
        if (!proof.Passes(1e-7))
            throw new InvalidOperationException($"{family} was called optimal, and the checker found {proof}.");

        List<double> times = [];
        for (Stopwatch clock = Stopwatch.StartNew(); times is [] || (!bench.IsQuick && clock.Elapsed.TotalSeconds < bench.Cap / 10);)
            times.Add(Bench.Seconds(() => problem.Solve()));
        bench.Row(
            family, $"{problem.Variables:N0}", $"{problem.Rows:N0}", $"{solution.Iterations}", $"{solver.Engine.Master.Form.Steps}",
            $"{Bench.Median(times):G3}", $"{solver.Engine.Pool.Bytes / 1e6:F0}", $"{proof.Gap:0e0}");
    }

    /// <summary>Proportional fairness with equal weights, from each flow's route.</summary>
    private static Proof CheckFair(AllocationModel model, Allocation allocation)
    {
        double[] loads = new double[model.Links.Count];
        double bound = allocation.Prices.Zip(model.Links, (price, link) => price < 0 ? double.NaN : price * link.Capacity).Sum();
        foreach ((int flow, double rate) in allocation.Rates.Index())
        {
            int[] route = model.Route(flow).ToArray();
            Array.ForEach(route, link => loads[link] += rate);
            bound -= 1 + Math.Log(route.Sum(link => allocation.Prices[link]));
        }

        return new(allocation.Rates.Sum(Math.Log), bound, loads.Zip(model.Links, (load, link) => (load / link.Capacity) - 1).Max());
    }
}
