using Ipld.Models.Text;

namespace Ipld.Models.Expansion;

/// <summary>
/// Benders' method for one plan. The master's capacities bound the cost from below, and the cases' routings give plans that survive. The
/// cases are asked between the two, as in Ben-Ameur and Neto's in-out method, which steadies the master and always narrows the gap.
/// </summary>
internal sealed class Planner : IDisposable
{
    // The cases are asked at this share of the way from the master's capacities to the best plan's.
    private const double Inward = 0.3;

    // Between the two, no candidate is asked with less capacity than this share of the gap buys on all links, so each has a price.
    private const double FloorShare = 0.01;

    // Sets of nodes are searched until none lacks more than this share of the gap, or so many times between two rounds of solves.
    private const double CutSetShare = 0.01;
    private const int MostCutSetRounds = 40;

    // It gives up after so many rounds in which the gap has not fallen by a hundredth.
    private const int MostIdleRounds = 200;

    // While ports are trimmed, so many cases are asked at a time, since the first that does not fit ends the trial.
    private const int CasesATrial = 8;

    private readonly PlanProblem _problem;
    private readonly SolverOptions _options;
    private readonly Ranks _ranks;
    private readonly Deadline _deadline;
    private readonly PlanMaster _master;
    private readonly CaseBook _book;

    // The cheapest capacities that are known to survive, and for each link the case that calls for them.
    private double[] _best = [];
    private int[] _causes = [];
    private int _rounds;

    public Planner(PlanProblem problem, SolverOptions options, Ranks ranks, Deadline deadline)
    {
        (_problem, _options, _ranks, _deadline, _master) = (problem, options, ranks, deadline, new(problem));
        _book = new(problem, _master, options, ranks);
    }

    public Action<PlanProgress>? Progress { get; init; }

    private CancellationToken Token => _deadline.Passing;

    private double Cost => _problem.CostOf(_best);

    private double Gap => Cost > 0 ? (Cost - _master.Bound) / Cost : 0;

    public CapacityPlan Solve()
    {
        if (_book.Ask(_book.Doubtful(_problem.Most), _problem.Most, Token) is [_, ..] misfits)
            return Refusal(misfits);

        (_best, _causes) = _book.Envelope();
        SolveStatus status = Narrow();
        if (status is SolveStatus.Optimal)
            BlameByProof();
        if (Array.Exists(_problem.Links, link => link.Module > 0))
        {
            _best = [.. _problem.Links.Zip(_best, PlanProblem.InPorts)];
            SolveStatus? stop = Trim();
            status =
                Gap <= _options.Tolerance ? SolveStatus.Optimal : status is SolveStatus.Optimal ? stop ?? SolveStatus.Feasible : status;
        }

        PlannedLink Planned(Link link, int place) => _best[place] - link.Capacity is > 0 and double added
            ? new(link, link.Module > 0 ? link.Module * Math.Round(added / link.Module) : added, _problem.CaseOf(_causes[place]))
            : new(link, 0, null);

        return new(status)
        {
            Links = [.. _problem.Links.Select(Planned)],
            Objective = Cost,
            Bound = Math.Min(_master.Bound, Cost),
            Violation = _book.Violation,
            Rounds = _rounds,
            Solves = _book.Solves,
            Proof = [.. _master.Proof.Select(part => Restate(part.Cut, part.Multiplier))],
        };
    }

    public void Dispose() => _book.Dispose();

    /// <summary>Null unless some rank has been stopped.</summary>
    private SolveStatus? Stop() => (SolveStatus)_ranks.Gather(Token.IsCancellationRequested ? (int)_deadline.Stopped.Status : 0)
        .Max() switch
    {
        SolveStatus.Unsolved => null,
        var status => status,
    };

    private CapacityPlan Refusal(List<(int Case, bool IsProved)> misfits)
    {
        int proved = misfits.FindIndex(misfit => misfit.IsProved);
        return proved < 0 ? new(Stop() ?? SolveStatus.NumericalTrouble) { Solves = _book.Solves } : new(SolveStatus.Infeasible)
        {
            InfeasibleCase = _problem.CaseOf(misfits[proved].Case),
            Conflict = _book.Explain(misfits[proved].Case, Token),
            Solves = _book.Solves,
        };
    }

    /// <summary>
    /// After a round in which all fit, and once the gap is closed, the master's own capacities are tried with half the tolerance to spare.
    /// They are a vertex, so a link that needs nothing gets exactly nothing.
    /// </summary>
    private SolveStatus Narrow()
    {
        (bool triesVertex, bool hasTriedVertex, double mark, int markedRound) = (false, false, double.PositiveInfinity, 0);
        for (; ; _rounds++)
        {
            SolveStatus? stop = Tighten();
            Progress?.Invoke(new(_rounds, Cost, _master.Bound, _book.Solves, _deadline.Elapsed));
            (mark, markedRound) = Gap < 0.99 * mark ? (Gap, _rounds) : (mark, markedRound);
            stop ??= _rounds >= _options.MaxIterations ? SolveStatus.IterationLimit : null;
            stop ??= _rounds > markedRound + MostIdleRounds ? SolveStatus.NumericalTrouble : null;
            bool isClosed = Gap <= _options.Tolerance;
            if (isClosed && (hasTriedVertex || stop is not null || Cost == 0))
                return SolveStatus.Optimal;
            if (stop is { } status)
                return status;

            hasTriedVertex = triesVertex || isClosed;
            double[] asked = hasTriedVertex ? NearVertex() : Between();
            bool allFit = _book.Ask(_book.Doubtful(asked), asked, Token) is [];
            Offer(isPreferred: allFit && hasTriedVertex);
            triesVertex = allFit && !hasTriedVertex;
        }
    }

    /// <summary>
    /// Solves the master with the cuts that need no oracle. All ranks must have the same master, so only one alone may cut it short.
    /// </summary>
    private SolveStatus? Tighten()
    {
        for (int round = 0; ; round++)
        {
            _master.Solve(_ranks.Count == 1 ? Token : default);
            if (Stop() is { } stop)
                return stop;
            bool isTight = round == MostCutSetRounds || Gap <= _options.Tolerance
                || _book.FindCutSets(_master.Capacities, Token) <= Math.Max(CutSetShare * Gap, _options.Tolerance);
            if (isTight)
                return null;
        }
    }

    private double[] NearVertex() => [.. _master.Capacities.Select((capacity, link) =>
        Math.Min(_problem.Most[link], capacity + (_options.Tolerance / 2 * (capacity - _problem.Installed[link]))))];

    private double[] Between()
    {
        double floor = FloorShare * (Cost - _master.Bound) / _problem.Costs.Sum();
        return [.. _master.Capacities.Select((capacity, link) =>
            Math.Min(_problem.Most[link], Math.Max(floor, capacity + (Inward * (_best[link] - capacity)))))];
    }

    /// <summary>Takes the plan that the last routings give, if it is within the limits and cheaper, or preferred and proved.</summary>
    private void Offer(bool isPreferred)
    {
        (double[] capacities, int[] causes) = _book.Envelope();
        double cost = _problem.CostOf(capacities);
        bool isBetter = cost < Cost || (isPreferred && cost - _master.Bound <= _options.Tolerance * cost);
        if (isBetter && capacities.Zip(_problem.Most).All(pair => pair.First <= pair.Second))
            (_best, _causes) = (capacities, causes);
    }

    /// <summary>Many routings may fill a link by chance. A case whose cut holds the bound fills it in every routing.</summary>
    private void BlameByProof()
    {
        double[] heaviest = new double[_best.Length];
        foreach ((Cut cut, double multiplier) in _master.Proof)
        {
            foreach ((int link, double weight) in cut.Links.Zip(cut.Weights).Where(pair => multiplier * pair.Second > heaviest[pair.First]))
                (heaviest[link], _causes[link]) = (multiplier * weight, cut.Case);
        }
    }

    /// <summary>
    /// Takes ports away while every case still fits, first those that rounding wasted most on. Then no single port can go.
    /// </summary>
    private SolveStatus? Trim()
    {
        double[] vertex = _master.Capacities;
        IEnumerable<int> ported = Enumerable.Range(0, _best.Length).Where(link => _problem.Links[link].Module > 0);
        foreach (int link in ported.OrderByDescending(link => _problem.Costs[link] * (_best[link] - vertex[link])).ToArray())
        {
            while (_best[link] > _problem.Installed[link])
            {
                if (Stop() is { } stop)
                    return stop;

                double[] fewer = [.. _best];
                fewer[link] = PlanProblem.InPorts(_problem.Links[link], _best[link] - (1.5 * _problem.Links[link].Module));
                if (FindMisfit(fewer) is { } number)
                {
                    _causes[link] = number;
                    break;
                }

                _best = fewer;
            }
        }

        return Stop();
    }

    private int? FindMisfit(double[] capacities)
    {
        if (_master.Cuts.FirstOrDefault(cut => cut.Shortfall(capacities) > _options.Tolerance * cut.Need) is { } broken)
            return broken.Case;
        foreach (int[] cases in _book.Doubtful(capacities).Chunk(CasesATrial))
        {
            if (_book.Ask(cases, capacities, Token) is [var first, ..])
                return first.Case;
        }

        return null;
    }

    private PlanCut Restate(Cut cut, double multiplier) => new(
        _problem.CaseOf(cut.Case), multiplier * cut.Need, [.. cut.Rows.Zip(cut.Weights, (row, weight) => (row, multiplier * weight))]);
}
