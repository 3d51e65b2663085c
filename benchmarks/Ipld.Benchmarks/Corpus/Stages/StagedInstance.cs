namespace Ipld.Benchmarks.Corpus;

/// <summary>
/// A small routing with ordered objectives. It is solved in some unit of rate, and judged by a <see cref="StagedProgram"/>.
/// </summary>
internal sealed class StagedInstance
{
    private readonly Link[] _links;
    private readonly Flow[] _flows;
    private readonly RoutingOptions _options;
    private readonly double _unit;

    // Where churn counts, each flow has half of its demand installed on each of two of its paths, which may be the same.
    private readonly int[][][] _installed;

    public StagedInstance(Link[] links, Flow[] flows, RoutingOptions options, double unit, Random random)
    {
        (_links, _flows, _options, _unit) = (links, flows, options, unit);
        _installed = Array.ConvertAll<Flow, int[][]>(
            flows, flow => options.Then.Contains(LaterObjective.Churn) ? [random.Pick(PathsOf(flow)), random.Pick(PathsOf(flow))] : []);
    }

    public NetworkModel Build(Ranks? ranks = null)
    {
        InstalledPath Half(Flow flow, int[] path) =>
            new(new(flow.From, flow.To, Array.ConvertAll(path, at => _links[at].Id)), _unit * flow.Demand!.Value / 2) { Flow = flow.Id };
        InstalledPath[] installed = [.. _flows.SelectMany((flow, number) => _installed[number].Select(path => Half(flow, path)))];
        return new(
            _links.Select(link => link with { Capacity = _unit * link.Capacity }),
            _flows.Select(flow => flow with { Demand = _unit * flow.Demand, Min = _unit * flow.Min }),
            _options with { Installed = installed is [] ? null : installed, Threads = 1 },
            ranks);
    }

    public Verdict Solve(SolverOptions options)
    {
        NetworkAnswer answer = Build().Solve(options);
        StagedProgram program = new(_links, _flows, PathsOf);
        double Installed(int flow, int[] path) => _installed[flow].Count(path.SequenceEqual) * _flows[flow].Demand!.Value / 2;
        List<double> optima = program.Solve(_options, Installed, share: 0.5 * options.Tolerance);

        IEnumerable<double> found =
            answer.Stages is [] ? [answer.Objective] : answer.Stages.TakeLast(optima.Count).Select(stage => stage.Objective);
        double[] values =
            [.. found.Select((value, at) => at == 0 && _options.Objective is RoutingObjective.Utilisation ? value : value / _unit)];
        static bool IsNear(double value, double wanted, double share) => Math.Abs(value - wanted) <= share * Math.Max(1, wanted);
        bool hasRates = _options.Objective is not RoutingObjective.MaxMin || _options.Slack > 0
            || answer.Flows.Zip(program.Rates).All(flow => IsNear(flow.First.Rate / _unit, flow.Second, 1e-5));
        Mark mark = answer.Status switch
        {
            SolveStatus.Infeasible => optima is [double.NaN] && answer.Conflict is not null ? Mark.Right : Mark.False,
            SolveStatus.Optimal =>
                hasRates && Fits(answer) && values.Zip(optima).All(pair => IsNear(pair.First, pair.Second, 1e-4)) ? Mark.Right : Mark.False,
            _ => Mark.Unsolved,
        };
        string what = $"{_options.Objective} then [{string.Join(", ", _options.Then)}], slack {_options.Slack}, {_options.Paths} paths";
        return new("stages", mark, $"{what}: {answer.Status} at [{string.Join(", ", values)}], against [{string.Join(", ", optima)}]",
            answer.Iterations);
    }

    private int[][] PathsOf(Flow flow) =>
    [
        .. StagedProgram.AllPaths(_links, flow)
            .OrderBy(path => _options.Objective is RoutingObjective.Cost ? path.Sum(at => _links[at].Cost) : 0)
            .Take(_options.Paths > 0 ? _options.Paths : int.MaxValue),
    ];

    /// <summary>Whether the paths are allowed, and their rates keep the limits of the flows and the links.</summary>
    private bool Fits(NetworkAnswer answer)
    {
        const double Over = 1 + 2e-9;
        double[] loads = new double[_links.Length];
        foreach ((Flow flow, FlowResult result) in _flows.Zip(answer.Flows))
        {
            RatedPath[] paths = [.. answer.PathsOf(result)];
            double total = paths.Sum(path => path.Rate) / _unit, least =
                _options.Objective is RoutingObjective.Throughput or RoutingObjective.MaxMin ? flow.Min : flow.Demand!.Value;
            if (total * Over < least || total > Over * flow.Demand || !paths.All(path => PathsOf(flow).Any(path.Links.SequenceEqual)))
                return false;
            Array.ForEach(paths, path => Array.ForEach([.. path.Links], link => loads[link] += path.Rate / _unit));
        }

        return _options.Objective is RoutingObjective.Utilisation or RoutingObjective.Congestion
            || loads.Zip(_links).All(link => link.First <= Over * link.Second.Capacity);
    }
}
