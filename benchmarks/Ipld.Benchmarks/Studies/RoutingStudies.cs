using Ipld.Benchmarks.Peers;
using static Ipld.Models.RoutingObjective;

namespace Ipld.Benchmarks.Studies;

/// <summary>Traffic engineering on the public backbones.</summary>
internal static class RoutingStudies
{
    private static readonly RoutingCase FourPaths = new("uscarrier", Throughput, Paths: 4);
    private static readonly RoutingCase[] Controlled =
        [FourPaths, FourPaths with { Objective = Utilisation }, new("uscarrier", Throughput)];

    /// <summary>Against HiGHS, GLOP and PDLP, with a plot of the checked gap against the time.</summary>
    public static void Peers(Bench bench)
    {
        RoutingCase[] instances = [FourPaths, new("rf1239", Utilisation, Paths: 4), new("uscarrier", Throughput), new("planar150", Cost)];
        List<(string Solver, double Seconds, double Error)> points = [];
        bench.Table(["Instance", RoutingTrial.Own, .. OrTools.Names, "Against the fastest"]);
        foreach (RoutingCase instance in instances.Where((_, index) => !bench.IsQuick || index % 2 == 1).Select(one => Sized(bench, one)))
        {
            string[] solvers = [RoutingTrial.Own, .. OrTools.Names];
            RoutingTrial[] trials = Array.ConvertAll(solvers, solver => RoutingTrial.RunApart(solver, instance, bench));
            double fastest = trials[1..].Min(trial => trial.Failure is null ? trial.Seconds : double.PositiveInfinity);
            string ratio = double.IsFinite(fastest) ? $"{fastest / trials[0].Seconds:F1}×" : $"over {bench.Cap / trials[0].Seconds:F0}×";
            bench.Row([$"{instance}", .. trials.Select(trial => trial.Failure ?? $"{trial.Seconds:G3} s ({trial.Error:0e0})"), ratio]);
            if (points is [])
                points.AddRange(solvers.Zip(trials).Where(run => run.Second.Failure is null).Select(run => PointOf(run.First, run.Second)));
        }

        foreach (double tolerance in bench.IsQuick ? [] : (double[])[1e-5, 1e-4, 1e-3, 1e-2])
        {
            foreach (string solver in (string[])[RoutingTrial.Own, OrTools.Pdlp])
            {
                if (RoutingTrial.RunApart(solver, FourPaths, bench, tolerance) is { Failure: null } trial)
                    points.Add(PointOf(solver, trial));
            }
        }

        var lines = points.GroupBy(point => point.Solver, point => (point.Seconds, point.Error));
        Plot.Save("gap", "seconds", "relative gap, as checked", logarithmicY: true, lines, isError: true);
    }

    /// <summary>Every published optimum, and the largest networks.</summary>
    public static void Backbones(Bench bench)
    {
        (RoutingCase, double)[] runs =
        [
            (FourPaths, 1e-7),
            .. RoutingCase.Published.Select(instance => (instance, 1e-7)),
            (new("kdl", Throughput, Paths: 4), 1e-7),
            (new("kdl", Utilisation, Paths: 4), 1e-7),
            (new("kdl", Throughput), 1e-4),
            (new("kdl", Fair), 1e-4),
            (new("asn2k", Throughput, Paths: 4), 1e-4),
            (new("asn2k", Utilisation, Paths: 4), 1e-4),
        ];
        bench.Table(
            "Instance", "Tolerance", "Building (s)", "Iterations", "Solving (s)", "1% (s)", "Checked gap", "From the optimum", "Peak (MB)");
        foreach ((RoutingCase named, double tolerance) in bench.IsQuick ? runs[..2] : runs)
        {
            RoutingCase instance = Sized(bench, named);
            RoutingTrial trial = RoutingTrial.RunApart(RoutingTrial.Own, instance, bench, tolerance);
            double? error = (trial.Proof.Value / instance.Optimum) - 1;
            if (Math.Abs(error ?? 0) > 2e-7)
                throw new InvalidOperationException($"{instance} is {error:0e0} from its optimum.");
            bench.Row(
                $"{instance}", $"{tolerance:0e0}", $"{trial.BuildSeconds:G2}", $"{trial.Iterations}", $"{trial.Seconds:G3}",
                $"{trial.NearSeconds:G2}", $"{trial.Proof.Gap:0e0}", $"{error:0e0}", $"{trial.PeakBytes / 1e6:F0}");
        }
    }

    /// <summary>Fair rates between all pairs, where every link is full and the master is as large as it can be.</summary>
    public static void TightNetworks(Bench bench)
    {
        (int Nodes, double Tolerance)[] runs = [(200, 1e-2), (200, 1e-7), (500, 1e-2), (500, 1e-4), (1000, 1e-2)];
        bench.Table("Nodes", "Flows", "Tolerance", "Iterations", "Seconds", "Checked gap", "Peak (MB)");
        foreach ((int nodes, double tolerance) in bench.IsQuick ? [(20, 1e-7)] : runs)
        {
            RoutingCase instance = new("neighbours", Fair) { Neighbours = nodes };
            RoutingTrial trial = RoutingTrial.RunApart(RoutingTrial.Own, instance, bench, tolerance);
            bench.Row(
                $"{nodes:N0}", $"{nodes * (nodes - 1):N0}", $"{tolerance:0e0}", $"{trial.Iterations}", $"{trial.Seconds:G2}",
                $"{trial.Proof.Gap:0e0}", $"{trial.PeakBytes / 1e6:F0}");
        }
    }

    /// <summary>Each re-solve is compared with a cold solve of the same numbers, by another solver that is already set up.</summary>
    public static void ReSolves(Bench bench)
    {
        bench.Table(
            "Instance", "Change", "Iterations", "Cold iterations", "Milliseconds", "Cold (ms)", "Median ratio", "90th percentile",
            "Bytes allocated");
        foreach (RoutingCase instance in Controlled.Select(one => Sized(bench, one)))
        {
            (IReadOnlyList<Link> links, IReadOnlyList<Flow> flows) = instance.Read(bench.Backbones);
            RoutingModel model = new(links, flows, instance.Options);
            Random random = new(1);
            double[] demands = [.. flows.Select(flow => flow.Demand!.Value)], capacities = [.. links.Select(link => link.Capacity)];
            void Drift() => model.UpdateDemands(Array.ConvertAll(demands, demand => demand * (0.95 + (0.1 * random.NextDouble()))));
            void Fail(int failed) => model.UpdateCapacities([.. capacities.Select((capacity, link) => link == failed ? 0 : capacity)]);
            void Restore()
            {
                model.UpdateDemands(demands);
                Fail(-1);
            }

            Measure(bench, $"{instance}", "Each demand drifts by up to 5%", model, Restore, Drift);

            // Most links are all that some flow has, so carrying every demand without one is infeasible.
            if (instance.Objective is Throughput)
                Measure(bench, $"{instance}", "A link fails", model, Restore, () => Fail(random.Next(links.Count)));
        }
    }

    /// <inheritdoc cref="LiveRouting"/>
    public static void Churn(Bench bench)
    {
        RoutingCase[] instances = [.. Controlled, FourPaths with { Objective = Fair }, new("planar150", Cost)];
        LiveRouting.Measure(bench, Array.ConvertAll(instances, one => Sized(bench, one)));
    }

    private static void Measure(Bench bench, string name, string change, RoutingModel model, Action restore, Action update)
    {
        using ColumnSolver warm = new(model.Problem), cold = new(model.Problem);
        List<(double Iterations, double ColdIterations, double Seconds, double ColdSeconds, double Bytes)> runs = [];
        while (runs.Count < bench.Repeats(30))
        {
            restore();
            warm.Solve();
            update();
            long before = GC.GetAllocatedBytesForCurrentThread();
            ColumnSolution again = warm.Resolve();
            long bytes = GC.GetAllocatedBytesForCurrentThread() - before;
            ColumnSolution anew = cold.Solve();
            if (again.Status is not SolveStatus.Optimal || Math.Abs((again.Objective / anew.Objective) - 1) > 2e-7)
                throw new InvalidOperationException($"A re-solve of {name} differs from a cold one.");
            runs.Add((again.Iterations, anew.Iterations, again.Times.Total.TotalSeconds, anew.Times.Total.TotalSeconds, bytes));
        }

        double[] ratios = [.. runs.Select(run => run.Seconds / run.ColdSeconds)];
        bench.Row(
            name, change, $"{Bench.Median(runs.Select(run => run.Iterations))}", $"{Bench.Median(runs.Select(run => run.ColdIterations))}",
            $"{1000 * Bench.Median(runs.Select(run => run.Seconds)):G3}", $"{1000 * Bench.Median(runs.Select(run => run.ColdSeconds)):G3}",
            $"{Bench.Median(ratios):F2}", $"{Bench.Percentile(ratios, 0.9):F2}", $"{Bench.Median(runs.Select(run => run.Bytes))}");
    }

    private static RoutingCase Sized(Bench bench, RoutingCase instance) =>
        bench.IsQuick ? instance with { Name = RoutingCase.Generated, Optimum = null } : instance;

    /// <summary>A gap below rounding is drawn at it.</summary>
    private static (string, double, double) PointOf(string solver, RoutingTrial trial) =>
        (solver, trial.Seconds, Math.Max(trial.Proof.Gap, 1e-12));
}
