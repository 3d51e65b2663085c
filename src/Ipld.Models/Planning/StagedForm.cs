using Ipld.Models.MultiPath;
using Ipld.Models.Stages;
using Ipld.Models.Text;

namespace Ipld.Models.Planning;

/// <summary>
/// A network whose answer takes several solves: classes, max-min, later objectives, an installed routing or rounding. In a sequence, each
/// case's routing is the installed one of the next.
/// </summary>
internal sealed class StagedForm : INetworkForm
{
    private readonly CheckedNetwork _network;
    private readonly RoutingModel _model;
    private readonly Split? _installed;

    public StagedForm(CheckedNetwork network, CancellationToken token)
    {
        _network = network;
        _model = new(network.Topology, network.Routed, network.Options, network.Ranks, token, hasStages: true);
        FlowsWithFewerPaths = (int)network.Ranks.Gather(_model.FlowsWithFewerPaths).Sum();
        _installed = network.Options.Installed is { } paths ? InstalledRouting.Read(Space, paths) : null;

        // Generated paths have no place in a guess, so the installed ones are given.
        foreach ((int group, RatedPath[] own) in (_installed?.Paths ?? []).Index().Where(group => Space.TakesAny(group.Index)))
        {
            Space.Given[group] = [.. own.Select(path => path.Rows).Where(path => Space.Candidates.Allows(Space.Groups[group], path))];
            Array.ForEach(Space.Given[group], path => _model.AddPath(group, path));
        }
    }

    public (int Variables, int Rows) Size => (Math.Max(_model.Problem.Columns, _model.Problem.Groups), _model.Problem.Rows);

    public double ObjectiveScale => _model.ObjectiveScale;

    public IReadOnlyList<Flow> CutOff => _model.Unrouted;

    public int FlowsWithFewerPaths { get; }

    private PathSpace Space => _model.Space;

    public IEnumerable<NetworkAnswer> Solve(
        IEnumerable<NetworkCase?> cases, SolverOptions options, Func<TimeSpan?> timeLeft, CancellationToken ofSetUp,
            CancellationToken token)
    {
        SolverOptions ofModel = options with { Tolerance = StageSequence.Accuracy * options.Tolerance };
        using ColumnSolver solver =
            new(_model.Problem, StageSequence.BeginsWithModel(Space) ? ofModel : ofModel with { Progress = null }, ofSetUp);
        (Split? installed, Solved? last, double[] lastNumbers) = (_installed, null, []);
        foreach (NetworkCase? state in cases)
        {
            using Deadline deadline = new(timeLeft(), _network.Ranks, token);
            Link[] links = CheckedNetwork.LinksIn(state, _model.Links);
            _model.UpdateDemands(_network.DemandsIn(state));
            _model.UpdateCapacities(Array.ConvertAll(links, link => link.Capacity));
            double[] numbers = [.. Space.Limits.Demands, .. Space.Limits.Capacities];
            Split? present = installed is null ? null : InstalledRouting.AtPresentDemands(Space, installed);
            bool isUnchanged = last?.Status is SolveStatus.Optimal or SolveStatus.Feasible && numbers.AsSpan().SequenceEqual(lastNumbers);
            (last, lastNumbers) = (isUnchanged ? last! : Solve(solver, new(options, deadline), present, isFirst: last is null), numbers);

            // A case with a start of its own is no step in a series.
            installed = state?.Start is null ? last.Split ?? installed : installed;
            yield return Read(last, state, links, present);
        }
    }

    private Solved Solve(ColumnSolver solver, StageRun run, Split? installed, bool isFirst)
    {
        (Routing? routing, bool isProved) = (null, true);
        if (StageSequence.BeginsWithModel(Space) || _network.Routed.Any(flow => flow.Min > 0))
        {
            double[]? guess = isFirst && installed is not null
                ? [.. Space.Given.SelectMany(
                    (paths, group) => paths.Select(path => Split.RateOn(installed.Paths[group], path) / Space.Unit))]
                : null;
            ColumnSolution solution = run.Solve(solver, guess);
            routing = _model.Read(solution);
            if (!routing.HasPoint || routing.Violation > Promises.MostOverload)
            {
                Split? overloaded = routing.HasPoint ? Split.Of(Space, routing) : null;
                return new(run, overloaded, routing.Status, routing.Objective, routing.Bound, routing.Violation)
                {
                    Trouble = routing.Trouble,
                    Conflict = routing.Conflict,
                    Prices = [.. routing.Prices],
                };
            }

            isProved = !StageSequence.BeginsWithModel(Space) || run.Proves(solution);
        }

        StageSequence sequence = new(Space, run, installed);
        sequence.Run(routing, isProved);
        Split split =
            _network.Options.IsRounded ? new Rounding(Space, sequence.LimitsForRounding(), run).Round(sequence.Split) : sequence.Split;
        (double objective, double bound) = (sequence.ObjectiveAt(split), sequence.Stages[0].Bound);
        double violation = Space.Limits.MayExceedCapacities ? 0 : Math.Max(0, split.Fullest(Space.Limits.Capacities) - 1);
        if (violation > Promises.MostOverload || double.IsInfinity(objective))
            run.Fail(SolveStatus.NumericalTrouble, Trouble.Constraints);
        bool hasLost = split != sequence.Split && !sequence.IsKeptBy(split);
        return new(run, split, run.Status is SolveStatus.Optimal && hasLost
            ? SolveStatus.Feasible
            : run.Status, objective, bound, violation)
        {
            Trouble = run.Trouble,
            Stages = sequence.Stages,
            Prices = sequence.Prices,
            Marginals = routing is null ? [] : [.. routing.Marginals],
            LeastMarginals = routing is { Marginals.IsEmpty: false } ? _model.LeastMarginals() : null,
        };
    }

    private NetworkAnswer Read(Solved solved, NetworkCase? state, Link[] links, Split? installed)
    {
        (Split? split, int[] groups) = (solved.Split, [.. Space.Groups.OfFlows]);
        double[]? rates = split is null ? null : Array.ConvertAll(groups, group => group < 0 ? 0 : split.Totals[group]);
        _network.Ranks.Sum(rates);
        RatedPath[] PathsOf(int group) => Space.TakesAny(group)
            ? split?.Paths[group] ?? []
            : Array.ConvertAll(
                Space.Given[group], path => new RatedPath(split is null ? double.NaN : Split.RateOn(split.Paths[group], path), path));
        LinkResult[] loaded = LinkResult.Of(links, split?.Loads ?? [], solved.Prices, solved.Marginals);
        IEnumerable<FlowResult> flows = _network.Results(state, rates, solved.LeastMarginals);
        SolveResult engine = solved.Run.Last ?? Solution.Stopped(SolveStatus.TimeLimit);
        double paid = solved.Marginals is [] ? double.NaN : split!.Loads.Zip(solved.Marginals, (load, marginal) => load * marginal).Sum();
        return new(engine, flows, loaded, flow => _network.PlaceOf(flow.Number) is >= 0 and int place && groups[place] >= 0
            ? PathsOf(groups[place])
            : [])
        {
            Case = state?.Name,
            Status = solved.Status,
            Trouble = solved.Trouble,
            Objective = solved.Objective,
            Bound = solved.Bound,
            Violation = solved.Violation,
            RelativeGap = paid == 0 ? 0 : Math.Max(0, 1 - (flows.Sum(flow => flow.Rate > 0 ? flow.Rate * flow.Marginal : 0) / paid)),
            Conflict = solved.Conflict,
            Stages = solved.Stages,
            HasTraded = solved.Status is SolveStatus.Feasible || (_network.Options.Slack > 0 && solved.Stages is not []),
            Churn = split is null || installed is null ? double.NaN : new Measure { Installed = installed }.ValueAt(split, Space),
            Iterations = solved.Run.Iterations,
            AllTimes = solved.Run.Times,
            Goal = _network.Options.Objective,
            Ranks = _network.Ranks,
        };
    }

    /// <summary>One case's outcome, in the first stage's terms.</summary>
    private sealed record Solved(StageRun Run, Split? Split, SolveStatus Status, double Objective, double Bound, double Violation)
    {
        public Trouble Trouble { get; init; }

        public Conflict? Conflict { get; init; }

        public IReadOnlyList<Stage> Stages { get; init; } = [];

        public double[] Prices { get; init; } = [];

        public double[] Marginals { get; init; } = [];

        public double[]? LeastMarginals { get; init; }
    }
}
