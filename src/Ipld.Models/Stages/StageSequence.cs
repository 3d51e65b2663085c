using System.Numerics.Tensors;
using Ipld.Models.MultiPath;

namespace Ipld.Models.Stages;

/// <summary>
/// One case's ordered objectives: the first, class by class, and then the later ones. Each stage starts from the routing before it, and
/// ends by adding what it has won to the <see cref="Promises"/>. So the routing is feasible whenever the run is stopped.
/// </summary>
internal sealed class StageSequence
{
    /// <summary>Each stage is solved to this share of the tolerance, and may give twice as much to the later ones.</summary>
    public const double Accuracy = 0.25;

    // Under fair rates and throughput, a row is spent if price·limit is above this multiple of all that its stage may lose. A row that
    // could have room has only the barrier's price, which is far below that.
    private const double SpentWorth = 100;

    // Churn below this share of the traffic is rounding, and the later stages may move nothing.
    private const double NoChurn = 1e-13;

    private readonly PathSpace _space;
    private readonly StageRun _run;
    private readonly RoutingOptions _options;
    private readonly Split? _installed;
    private readonly int[] _classes;
    private Promises _promises;
    private MaxMinLevels? _levels;

    /// <param name="space">The flows and their paths.</param>
    /// <param name="run">The solves.</param>
    /// <param name="installed">The installed routing at the present demands, if there is one.</param>
    public StageSequence(PathSpace space, StageRun run, Split? installed)
    {
        (_space, _run, _options, _promises, _installed) = (space, run, space.Model.Options, new(space), installed);
        _classes = ClassesOf(space);
        (Split, Prices) = (Split.Of(space, _ => []), new double[space.Rows]);
    }

    public Split Split { get; private set; }

    public List<Stage> Stages { get; } = [];

    /// <summary>The first stage's.</summary>
    public double[] Prices { get; private set; }

    private double Margin => 2 * Accuracy * _run.Tolerance;

    private IEnumerable<int> All => Enumerable.Range(0, _space.Groups.Count);

    /// <summary>Whether the model's own problem is the first stage. Otherwise it only tells whether the floors fit.</summary>
    public static bool BeginsWithModel(PathSpace space) =>
        space.Model.Options.Objective is not RoutingObjective.MaxMin && ClassesOf(space).Length == 1;

    /// <param name="ofModel">The answer to the model's own problem, which is feasible; or null if it was not needed.</param>
    /// <param name="isProved">Whether that answer is optimal.</param>
    public void Run(Routing? ofModel, bool isProved)
    {
        Split = ofModel is null ? Split : Split.Of(_space, ofModel);
        if (BeginsWithModel(_space))
        {
            Stages.Add(new(NameOf(_classes[0]), ofModel!.Objective, ofModel.Bound, isProved));
            Prices = [.. ofModel.Prices];
        }
        else
        {
            Split = Split.Of(_space, group => Split.Scaled(Split.Paths[group], _promises.Totals[group].Least));
            RaiseClasses();
        }

        // The installed routing stays for as long as it is as good as each stage's own.
        Promises promises = _promises = PromisesOfFirst();
        bool keepsInstalled = _installed is not null && InstalledRouting.IsAllowed(_space, _installed);
        foreach (LaterObjective objective in _options.Then)
        {
            keepsInstalled = keepsInstalled && promises.AreKeptBy(_installed!);
            Minimise(objective, promises, keepsInstalled);
        }

        if (keepsInstalled && promises.AreKeptBy(_installed!))
            Split = _installed!;
    }

    /// <summary>Whether another routing is as good in every stage, after the run.</summary>
    public bool IsKeptBy(Split split) => _promises.AreKeptBy(split);

    /// <summary>The first stage's objective at any routing.</summary>
    public double ObjectiveAt(Split split) => _options.Objective switch
    {
        RoutingObjective.Utilisation => split.Fullest(_space.Limits.Capacities),
        RoutingObjective.MaxMin => _levels!.ObjectiveAt(split, _classes[0]),
        RoutingObjective.Fair or RoutingObjective.Throughput => UtilityOf(_classes[0], split).Value,
        _ => FirstMeasure().ValueAt(split, _space),
    };

    /// <summary>The loads that rounding should keep to.</summary>
    public double[] LimitsForRounding() => _options.Objective is RoutingObjective.Utilisation
        ? [.. _space.Limits.Capacities.ToArray().Select(capacity => ObjectiveAt(Split) * capacity)]
        : new Promises(_space).Limits;

    private static int[] ClassesOf(PathSpace space) =>
        space.Limits.CarriesAll ? [0] : [.. space.Model.Flows.Select(flow => flow.Class).Distinct().Order()];

    private static string Spelled(Enum objective) => System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName($"{objective}");

    private string NameOf(int flowClass) =>
        _classes is [_] ? Spelled(_options.Objective) : Invariant($"{Spelled(_options.Objective)}, class {flowClass}");

    private IEnumerable<int> GroupsOf(int flowClass) => All.Where(group => _space.FlowOf(group).Class == flowClass);

    private Measure FirstMeasure() => _space.Model.Problem.Curve is { } curve ? new() { Curve = curve } : MeasureOf(LaterObjective.Cost);

    private Measure MeasureOf(LaterObjective objective)
    {
        Link[] links = [.. _space.Model.Links];
        Array.ForEach(links, link => RoutingObjectives.Check(link, objective is LaterObjective.Cost ? link.Cost ?? 0 : 0, "cost"));
        return objective switch
        {
            LaterObjective.Latency => new() { PerLoad = _space.Graph.Latencies },
            LaterObjective.Cost => new() { PerLoad = Array.ConvertAll(links, link => RoutingObjective.Cost.LengthOf(link)) },
            LaterObjective.Delay => new() { Curve = RoutingObjective.Delay.CurveOf(null, links) },
            LaterObjective.Congestion => new() { Curve = RoutingObjective.Congestion.CurveOf(_options.Curve, links) },
            _ => new() { Installed = _installed ?? Split.Of(_space, _ => []) },
        };
    }

    /// <summary>A class's utility, and its size: that of a logarithm is its weight. A flow that gets nothing is left out.</summary>
    private (double Value, double Size) UtilityOf(int flowClass, Split split)
    {
        double alpha = _space.Model.Problem.Fairness;
        double[] sums = [0, 0];
        foreach (int group in GroupsOf(flowClass).Where(group => split.Totals[group] > 0))
        {
            (double weight, double total) = (_space.FlowOf(group).Weight, split.Totals[group]);
            sums[0] += weight * (alpha == 1 ? Math.Log(total) : Math.Pow(total, 1 - alpha) / (1 - alpha));
            sums[1] += weight * Math.Pow(total, 1 - alpha);
        }

        _space.Ranks.Sum(sums);
        return (sums[0], sums[1]);
    }

    private void RaiseClasses()
    {
        _levels = _options.Objective is RoutingObjective.MaxMin ? new(_space, _promises, _run, Split) : null;
        foreach (int flowClass in _classes)
        {
            Stages.Add(_run.IsStopped ? Unreached(NameOf(flowClass)) : _levels?.Raise(flowClass, NameOf(flowClass)) ?? Maximise(flowClass));
            Prices = flowClass == _classes[0] ? _levels?.Prices ?? Prices : Prices;
        }

        _levels?.Finish();
        Split = _levels?.Split ?? Split;
    }

    private double Least(int group) => _space.Limits.Of(_space.Groups[group]).Least;

    private static Stage Unreached(string name) => new(name, double.NaN, double.NaN, isProved: false);

    private Stage Maximise(int flowClass)
    {
        foreach (int group in All)
            _promises.AvoidsSpent[group] = _space.FlowOf(group).Class >= flowClass && Least(group) == 0;
        StageProblem stage = new(_space, _promises, new() { Class = flowClass }, Split);
        ColumnSolution solution = Solve(stage, size: 0, out bool isProved, out Split? found);
        Split = found ?? Split;

        (double value, double size) = UtilityOf(flowClass, Split);
        double scale = Math.Abs(_space.Model.ObjectiveScale) / _space.Unit;
        double[] prices = [.. solution.Prices[..Math.Min(solution.Prices.Length, _space.Rows)]];
        for (int row = 0; row < prices.Length && isProved; row++)
        {
            bool isFull = Split.Loads[row] > (1 - (1 / SpentWorth)) * _promises.Limits[row];
            _promises.IsSpent[row] |= isFull && scale * prices[row] * _promises.Limits[row] > SpentWorth * _run.Tolerance * size
                && size > 0;
        }

        Prices = flowClass == _classes[0] && isProved
            ? [.. solution.Prices[.._space.Rows].ToArray().Select(price => scale * price)]
            : Prices;
        Keep(flowClass, _promises, Margin);
        return new(NameOf(flowClass), value, _space.Model.ObjectiveScale * solution.Bound, isProved);
    }

    /// <summary>
    /// Promises a class what it has, less a share. Throughput is kept as a sum, and a strictly fair utility by each rate.
    /// </summary>
    private void Keep(int flowClass, Promises promises, double share)
    {
        double[] weights = new double[_space.Groups.Count];
        foreach (int group in GroupsOf(flowClass))
            weights[group] = _space.FlowOf(group).Weight;
        Measure shortfall = new() { PerShortfall = weights };
        if (_options.Objective is not RoutingObjective.MaxMin && _space.Model.Problem.Fairness == 0)
        {
            (double lacking, double value) = (shortfall.ValueAt(Split, _space), UtilityOf(flowClass, Split).Value);
            if (lacking > Margin * value || share > Margin)
            {
                promises.Budgets.Add(new(shortfall, lacking + (share * value)));
                return;
            }
        }

        foreach (int group in GroupsOf(flowClass))
            promises.Totals[group] = (Math.Max(Least(group), (1 - share) * Split.Totals[group]), promises.Totals[group].Most);
    }

    /// <summary>What the later objectives must keep of the first.</summary>
    private Promises PromisesOfFirst()
    {
        (Promises promises, double share) = (new(_space), Math.Max(_options.Slack, Margin));
        if (_options.Objective is RoutingObjective.Utilisation)
            TensorPrimitives.Multiply(_space.Limits.Capacities, (1 + share) * ObjectiveAt(Split), promises.Limits);
        else if (_options.CarriesAll)
            promises.Budgets.Add(new(FirstMeasure(), (1 + share) * ObjectiveAt(Split)));
        else
            Array.ForEach(_classes, flowClass => Keep(flowClass, promises, share));
        return promises;
    }

    private void Minimise(LaterObjective objective, Promises promises, bool keepsInstalled)
    {
        Measure measure = MeasureOf(objective);
        Split = keepsInstalled && objective is LaterObjective.Churn ? _installed! : Split;
        (double value, double bound, bool isProved) = (measure.ValueAt(Split, _space), 0, true);

        // Churn is often near 0, so its errors are judged against all the traffic that could move.
        double size = measure.Installed is null ? 0 : measure.ValueAt(Split.Of(_space, _ => []), _space);
        if (value > 0 && _run.IsStopped)
        {
            Stages.Add(Unreached(Spelled(objective)));
            return;
        }

        if (value > 0)
        {
            ColumnSolution solution =
                Solve(new(_space, promises, new() { Measure = measure }, Split), size, out isProved, out Split? found);
            if (found is not null && measure.ValueAt(found, _space) is var reached && (isProved || reached < value))
                (Split, value) = (found, reached);
            bound = Math.Min(value, solution.Bound);
        }

        Stages.Add(new(Spelled(objective), value, bound, isProved));
        if (double.IsFinite(value))
            promises.Budgets.Add(new(measure, value > NoChurn * size ? value + (Margin * Math.Max(value, size)) : 0));
    }

    /// <summary>Solves a stage, and gives its routing if that is feasible.</summary>
    private ColumnSolution Solve(StageProblem stage, double size, out bool isProved, out Split? found)
    {
        using ColumnSolver solver = _run.NewSolver(stage.Problem, Accuracy);
        ColumnSolution solution = _run.Solve(solver);
        isProved = _run.Proves(solution, size);
        found = solution.Violation <= Promises.MostOverload
            ? new(_space, Array.ConvertAll(stage.Read(solution), paths => paths ?? []))
            : null;
        return solution;
    }
}
