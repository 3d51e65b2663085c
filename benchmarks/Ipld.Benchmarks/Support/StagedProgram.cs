using static Ipld.Models.RoutingObjective;

namespace Ipld.Benchmarks.Support;

/// <summary>
/// Ordered objectives on a small network of one-way links, as linear programs over listed paths. Its variables are the paths' rates, what
/// each installed path loses, each link's cost of congestion, and a level.
/// </summary>
internal sealed class StagedProgram
{
    // Each stage keeps the earlier ones to within this share, which is the simplex method's own rounding.
    private const double Margin = 1e-10;

    private readonly Link[] _links;
    private readonly Flow[] _flows;
    private readonly (int Flow, int[] Links)[] _paths;
    private readonly DenseSimplex _program;

    /// <param name="links">The links.</param>
    /// <param name="flows">The flows, which have demands.</param>
    /// <param name="pathsOf">Each flow's paths.</param>
    public StagedProgram(Link[] links, Flow[] flows, Func<Flow, IEnumerable<int[]>> pathsOf)
    {
        (_links, _flows) = (links, flows);
        _paths = [.. flows.SelectMany((flow, number) => pathsOf(flow).Select(path => (number, path)))];
        _program = new(Level + 1);
    }

    /// <summary>The rates of the flows, under max-min.</summary>
    public double[] Rates => field ??= new double[_flows.Length];

    private int Level => (2 * _paths.Length) + _links.Length;

    /// <summary>Every path of a flow that has no loop and keeps its limits, the shortest first.</summary>
    public static int[][] AllPaths(Link[] links, Flow flow)
    {
        IEnumerable<int[]> Extend(string node, int[] path) => node == flow.To
            ? [path]
            : links.Index()
                .Where(link => link.Item.From == node && link.Item.To != flow.From && path.All(at => links[at].To != link.Item.To))
                .SelectMany(link => Extend(link.Item.To, [.. path, link.Index]));
        bool Keeps(int[] path) => !(path.Length > flow.MaxHops) && path.Sum(at => links[at].Latency!.Value) <= flow.MaxLatency;
        return [.. Extend(flow.From, []).Where(Keeps).OrderBy(path => path.Sum(at => links[at].Length))];
    }

    /// <summary>The optimum of each stage, or one NaN if nothing is feasible. Under max-min the classes' are left out.</summary>
    /// <param name="options">The objectives.</param>
    /// <param name="installed">The rate that a flow has on a path now.</param>
    /// <param name="share">What each stage may give to the later ones, unless the slack is more.</param>
    public List<double> Solve(RoutingOptions options, Func<int, int[], double> installed, double share)
    {
        foreach ((int number, Flow flow) in _flows.Index())
        {
            _program.AtMost(Total(number), flow.Demand!.Value);
            _program.AtLeast(Total(number), options.Objective is Throughput or MaxMin ? flow.Min : flow.Demand.Value);
        }

        foreach ((int at, Link link) in _links.Index().Where(_ => options.Objective is not Congestion))
            _program.AtMost(With(Load(at), Level, options.Objective is Utilisation ? -link.Capacity : 0), options.Objective is Utilisation
                ? 0
                : link.Capacity);
        if (double.IsNaN(_program.Minimise(new double[Level + 1])))
            return [double.NaN];

        List<double> optima = [];
        double first = Math.Max(options.Slack, share);
        int[] classes = [.. _flows.Select(flow => flow.Class).Distinct().Order()];
        if (options.Objective is MaxMin)
        {
            DenseSimplex levels = _program.Copy();
            Array.ForEach(classes, flowClass => Raise(levels, flowClass));
            foreach ((int number, Flow flow) in _flows.Index())
                _program.AtLeast(Total(number), Math.Max(flow.Min, (1 - first) * Rates[number]));
        }
        else
        {
            double[][] goals = options.Objective switch
            {
                Throughput =>
                    Array.ConvertAll(classes, own => OverPaths((flow, _) => _flows[flow].Class == own ? -_flows[flow].Weight : 0)),
                Utilisation => [With(new double[Level + 1], Level, 1)],
                _ => [Measure(options.Objective is Cost ? LaterObjective.Cost : LaterObjective.Congestion, installed)],
            };
            DenseSimplex strict = _program.Copy();
            foreach (double[] goal in goals)
            {
                optima.Add(Math.Abs(Keep(strict, goal, share)));
                _program.AtMost(goal, (options.Objective is Throughput ? first - 1 : 1 + first) * optima[^1]);
            }
        }

        optima.AddRange(options.Then.Select(later => Keep(_program, Measure(later, installed), share)));
        return optima;
    }

    private static double[] With(double[] entries, int place, double entry)
    {
        entries[place] += entry;
        return entries;
    }

    private static double Keep(DenseSimplex program, double[] goal, double share)
    {
        double least = program.Minimise(goal);
        program.AtMost(goal, least + (share * Math.Abs(least)) + Margin);
        return least;
    }

    private double[] OverPaths(Func<int, int[], double> entry) =>
        [.. _paths.Select(path => entry(path.Flow, path.Links)), .. new double[Level + 1 - _paths.Length]];

    private double[] Total(int own) => OverPaths((flow, _) => flow == own ? 1 : 0);

    private double[] Load(int link, double factor = 1) => OverPaths((_, path) => path.Contains(link) ? factor : 0);

    private double[] Measure(LaterObjective objective, Func<int, int[], double> installed)
    {
        if (objective is LaterObjective.Latency or LaterObjective.Cost)
            return OverPaths((_, path) => path.Sum(at => (objective is LaterObjective.Cost ? _links[at].Cost : _links[at].Latency)!.Value));
        double[] sum = new double[Level + 1];
        for (int path = 0; path < _paths.Length && objective is LaterObjective.Churn; path++)
        {
            sum[_paths.Length + path] = 1;
            _program.AtLeast(
                With(With(new double[Level + 1], path, 1), _paths.Length + path, 1), installed(_paths[path].Flow, _paths[path].Links));
        }

        // Fortz and Thorup's cost is the largest of six lines.
        (double Slope, double Offset)[] lines = [(1, 0), (3, 2), (10, 16), (70, 178), (500, 1468), (5000, 16318)];
        for (int link = 0; link < _links.Length && objective is LaterObjective.Congestion; link++)
        {
            sum[(2 * _paths.Length) + link] = 1;
            foreach ((double slope, double offset) in lines)
                _program.AtMost(With(Load(link), (2 * _paths.Length) + link, -1 / slope), offset * _links[link].Capacity / (3 * slope));
        }

        return sum;
    }

    /// <summary>The textbook's method: raise the level, and then ask of each flow whether it could get more.</summary>
    private void Raise(DenseSimplex program, int flowClass)
    {
        List<int> rising = [.. Enumerable.Range(0, _flows.Length).Where(flow => _flows[flow].Class == flowClass)];
        while (rising is not [])
        {
            DenseSimplex trial = program.Copy();
            rising.ForEach(flow => trial.AtLeast(With(Total(flow), Level, -_flows[flow].Weight), 0));
            double level = -Keep(trial, With(new double[Level + 1], Level, -1), share: 0);
            double[] gains =
                [.. rising.Select(flow => (-trial.Minimise(Array.ConvertAll(Total(flow), entry => -entry)) / _flows[flow].Weight) - level)];
            foreach (int flow in rising.Where((_, at) => gains[at] <= Math.Max(gains.Min(), 1e-7)).ToArray())
            {
                Rates[flow] = _flows[flow].Weight * level;
                program.AtLeast(Total(flow), Rates[flow] - Margin);
                rising.Remove(flow);
            }
        }
    }
}
