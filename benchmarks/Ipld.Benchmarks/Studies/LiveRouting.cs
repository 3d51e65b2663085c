using Ipld.Benchmarks.Corpus;

namespace Ipld.Benchmarks.Studies;

/// <summary>One model and one solver that live through many changes, against building both anew after each, on one thread.</summary>
internal sealed class LiveRouting
{
    // The share of the flows that go in each round, of those that come, and by which a limit may drift.
    private const double Share = 0.02;

    private static readonly SolverOptions OneThread = new() { Threads = 1 };

    private readonly Random _random;
    private readonly Link[] _links;
    private readonly RoutingOptions _options;

    // The flows that are present come first, and a tenth wait.
    private readonly Flow[] _flows;
    private readonly int _present;
    private readonly RoutingModel _model;
    private double[]? _capacities;

    private LiveRouting(Bench bench, RoutingCase instance)
    {
        (IReadOnlyList<Link> links, IReadOnlyList<Flow> flows) = instance.Read(bench.Backbones);
        (_links, _flows, _present, _options) = ([.. links], [.. flows], flows.Count * 9 / 10, instance.Options with { Threads = 1 });
        _random = new(bench.IsTuning ? 2 : 1);
        _random.Shuffle(_flows);
        _model = new(_links, _flows[.._present], _options);
    }

    public static void Measure(Bench bench, RoutingCase[] instances)
    {
        bench.Table(
            "Instance", "Change", "Iterations", "Rebuilt", "Update (CPU ms)", "Re-solve (CPU ms)", "Rebuilt (CPU ms)", "Median ratio",
            "90th percentile");
        foreach (RoutingCase instance in instances)
        {
            new LiveRouting(bench, instance).Run(bench, [$"{instance}", "2% of the flows go, and as many come"], live => live.Churn());
            new LiveRouting(bench, instance).Run(bench, [$"{instance}", "Demands and capacities drift by up to 2%"], live => live.Drift());
        }
    }

    /// <summary>Draws a change, and returns the calls that make it.</summary>
    private Action Churn()
    {
        int count = (int)Math.Ceiling(Share * _present);
        _random.Shuffle(_flows.AsSpan(.._present));
        _random.Shuffle(_flows.AsSpan(_present..));
        (Flow[] going, Flow[] coming) = (_flows[..count], _flows[^count..]);
        coming.CopyTo(_flows, 0);
        going.CopyTo(_flows, _flows.Length - count);
        return () =>
        {
            Array.ForEach(going, _model.RemoveFlow);
            Array.ForEach(coming, flow => _model.AddFlow(flow));
        };
    }

    /// <inheritdoc cref="Churn"/>
    private Action Drift()
    {
        double Drifted(double limit) => limit * _random.Uniform(1 - Share, 1 + Share);
        for (int flow = 0; flow < _present; flow++)
            _flows[flow] = _flows[flow] with { Demand = Drifted(_flows[flow].Demand!.Value) };
        double[] demands = [.. _flows[.._present].Select(flow => flow.Demand!.Value)];
        _capacities = [.. (_capacities ?? _links.Select(link => link.Capacity)).Select(Drifted)];
        return () =>
        {
            _model.UpdateDemands(demands);
            _model.UpdateCapacities(_capacities);
        };
    }

    private void Run(Bench bench, string[] labels, Func<LiveRouting, Action> draw)
    {
        using ColumnSolver solver = new(_model.Problem, OneThread);
        ColumnSolution again = solver.Solve(), anew = again;
        List<double[]> runs = [];
        while (runs.Count < bench.Repeats(30))
        {
            double update = Bench.CpuSeconds(draw(this)), resolve = Bench.CpuSeconds(() => _model.Read(solver.Resolve()));
            double rebuilt = Bench.CpuSeconds(() => anew = Rebuild());
            if (again.Status is not SolveStatus.Optimal || Math.Abs((again.Objective / anew.Objective) - 1) > 3e-7)
                throw new InvalidOperationException($"A re-solve of {labels[0]} differs from a cold one.");
            runs.Add([again.Iterations, anew.Iterations, 1000 * update, 1000 * resolve, 1000 * rebuilt, (update + resolve) / rebuilt]);
        }

        IEnumerable<string> medians = Enumerable.Range(0, runs[0].Length).Select(at => $"{Bench.Median(runs.Select(run => run[at])):G3}");
        bench.Row([.. labels, .. medians, $"{Bench.Percentile(runs.Select(run => run[^1]), 0.9):G3}"]);
    }

    /// <summary>Equally short paths are chosen by their capacities, so it is built on the first ones to get the same paths.</summary>
    private ColumnSolution Rebuild()
    {
        RoutingModel model = new(_links, _flows[.._present], _options);
        if (_capacities is not null)
            model.UpdateCapacities(_capacities);
        using ColumnSolver solver = new(model.Problem, OneThread);
        ColumnSolution solution = solver.Solve();
        model.Read(solution);
        return solution;
    }
}
