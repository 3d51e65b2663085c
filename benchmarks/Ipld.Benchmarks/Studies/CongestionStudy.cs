using Ipld.Benchmarks.Corpus;
using static Ipld.Models.RoutingObjective;

namespace Ipld.Benchmarks.Studies;

/// <summary>
/// The objectives with curves: cold solves, re-solves, and Fortz and Thorup's cost against its statement by parallel links.
/// </summary>
internal static class CongestionStudy
{
    private static readonly string[] Plotted = ["ChicagoSketch", "berlin-center", "Philadelphia", "rf1239", "planar1000"];

    public static void Run(Bench bench)
    {
        CongestionInstance small = CongestionFamilies.Town(new(1), size: 8);
        Warming.Repeat(() => small.Build().Solve());
        (string Name, Func<CongestionInstance> Read, double Tolerance, double? Optimum)[] instances = bench.IsQuick
            ? [("town", () => small, 1e-12, null)]
            : [.. Chosen(bench, CongestionCase.Published).Select(
                one => (one.Name, Reader(bench, one), one.Tolerance, (double?)one.Optimum))];

        List<(string Name, (double X, double Y) Point)> progress = [];
        bench.Table("Instance", "Flows", "Tolerance", "Build, s", "Solve, s", "Iterations", "Checked gap", "Error", "Re-solve/cold");
        foreach ((string name, Func<CongestionInstance> read, double tolerance, double? optimum) in instances)
            progress.AddRange(Time(bench, name, read(), tolerance, optimum).Select(point => (name, point)));
        Plot.Save(
            "congestion", "seconds", "relative gap", logarithmicY: true,
            progress.Where(one => bench.IsQuick || Plotted.Contains(one.Name)).GroupBy(one => one.Name, one => one.Point), isError: true);

        bench.Table("Instance", "congestion, s", "Parallel links under cost, s", "Difference of the optima");
        foreach ((string name, Func<CongestionInstance> read, _, _) in instances.Where(
            one => one.Name is "town" or "rf1755" or "planar150" or "planar500"))
            CompareWithParallelLinks(bench, name, read());
    }

    private static IEnumerable<CongestionCase> Chosen(Bench bench, CongestionCase[] all) =>
        all.Where(one => bench.Families is [] || bench.Families.Contains(one.Name));

    private static Func<CongestionInstance> Reader(Bench bench, CongestionCase one) => () =>
    {
        (Link[] links, Flow[] flows) = one.Read(bench.Sets);
        return new(links, flows, one.Options);
    };

    /// <summary>Writes a row, with the best of up to three solves. Returns the gaps of the last against its time.</summary>
    private static List<(double X, double Y)> Time(Bench bench, string name, CongestionInstance instance, double tolerance, double? optimum)
    {
        List<(double X, double Y)> gaps = [];
        SolverOptions options = new()
        {
            Tolerance = tolerance,
            Progress = step => gaps.Add((step.Elapsed.TotalSeconds, Math.Clamp(step.Gap, Numerics.Floats.Rounding, 1))),
        };
        RoutingModel model = null!;
        double build = Bench.Seconds(() => model = instance.Build()), seconds = double.PositiveInfinity;
        ColumnSolver solver = null!;
        ColumnSolution solution = null!;
        for (int run = 0; run < 3 && (run == 0 || seconds < 2); run++)
        {
            solver?.Dispose();
            gaps.Clear();
            seconds = Math.Min(seconds, Bench.Seconds(() => solution = (solver = new(model.Problem, options)).Solve()));
        }

        using ColumnSolver last = solver!;
        (List<(double X, double Y)> cold, Routing routing, int iterations) = ([.. gaps], model.Read(solution), solution.Iterations);
        Proof proof = instance.Checker.Check(routing);
        if (routing.Status is not SolveStatus.Optimal || !proof.Passes((1.001 * tolerance) + 2e-12))
            bench.Fail($"{name} is {routing.Status}, with {proof}.");
        string error = optimum is { } known ? $"{Math.Abs((routing.Objective / known) - 1):0e0}" : "";

        Random random = new(1);
        model.UpdateDemands([.. instance.Flows.Select(flow => flow.Demand!.Value * random.Uniform(0.95, 1.05))]);
        double warm = Bench.Seconds(() => solution = last.Resolve());
        if (solution.Status is not SolveStatus.Optimal)
            bench.Fail($"The re-solve of {name} is {solution.Status}.");
        bench.Row(
            name, $"{instance.Flows.Length:N0}", $"{tolerance:0e0}", $"{build:F2}", $"{seconds:G2}", $"{iterations}", $"{proof.Gap:0e0}",
            error,
            $"{warm / seconds:F2}");
        return cold;
    }

    private static void CompareWithParallelLinks(Bench bench, string name, CongestionInstance instance)
    {
        RoutingModel[] models =
        [
            new(instance.Links, instance.Flows, instance.Options with { Objective = Congestion }),
            CongestionFamilies.ByParallelLinks(instance.Links, instance.Flows, instance.Options),
        ];
        Routing[] routings = Array.ConvertAll(models, model => model.Solve());
        double difference = Math.Abs((routings[0].Objective / routings[1].Objective) - 1);
        if (!(difference <= 2e-7))
            bench.Fail($"The two statements of {name} differ by {difference}.");
        bench.Row([name, .. models.Select(model => $"{Bench.Seconds(() => model.Solve()):G2}"), $"{difference:0e0}"]);
    }
}
