using Ipld.Models.MultiPath;

namespace Ipld.Models.Stages;

/// <summary>What a stage optimises, and over which flows.</summary>
internal sealed record StageGoal
{
    /// <summary>What is minimised, if it is a measure.</summary>
    public Measure? Measure { get; init; }

    /// <summary>The class whose utility is maximised, if any.</summary>
    public int? Class { get; init; }

    /// <summary>Whether the largest <c>load/limit</c> is minimised.</summary>
    public bool IsUtilisation { get; init; }

    /// <summary>The rows' limits, if they are not the promised ones.</summary>
    public double[]? Limits { get; init; }

    /// <summary>The groups that take part, if not all.</summary>
    public int[]? Groups { get; init; }

    /// <summary>The paths that each group may take, if they are not its given ones.</summary>
    public IReadOnlyList<int[][]>? Paths { get; init; }

    /// <summary>The groups whose totals the caller will set, if any.</summary>
    public bool[]? Rising { get; init; }

    /// <summary>Whether the answer is only a step, so that its paths need not be short.</summary>
    public bool IsInterim { get; init; }
}

/// <summary>
/// One stage as columns: its goal, under the promises of the earlier stages, with the paths of their routing. Every constraint becomes a
/// row with a limit. A flow whose shortfall has a budget gets a column on which it is dropped. Where churn counts, the traffic on each
/// installed path is a group of its own. Where a curve counts, each link has a group that buys its load.
/// </summary>
internal sealed class StageProblem
{
    // A link buys no load that costs more than this under a queue's delay: that of a link which is 99.9999% full.
    private const double MostDelay = 1e6;

    private readonly StageGoal _goal;
    private readonly StageRows _rows;
    private readonly Split _start;
    private readonly double _unit;

    public StageProblem(PathSpace space, Promises promises, StageGoal goal, Split start)
    {
        (Space, Promises, _goal, _start, _unit) = (space, promises, goal, start, goal.Class is null ? 1 : space.Unit);
        _rows = new(space, goal.Measure, [.. promises.Budgets]);
        Measure[] measures = [.. promises.Budgets.Select(budget => budget.Measure).Append(goal.Measure).OfType<Measure>()];
        double[] limits = [.. goal.Limits ?? promises.Limits];
        bool hasCurve = Array.Exists(measures, measure => measure.Curve is not null);
        if (hasCurve)
            LimitByCurves(limits);

        int[] groups = goal.Groups ?? [.. Enumerable.Range(0, space.Groups.Count)];
        Pieces?[] pieces = Array.ConvertAll(groups, group => PiecesOf(group, measures));
        (double[] drops, int row) = RowsOfDrops(pieces);
        double[] others = [.. promises.Budgets.Select(budget => budget.Most), .. drops];
        Problem = new([.. limits.Concat(others).Select(limit => limit / _unit)], space.Ranks)
        {
            MinimizesUtilisation = goal.IsUtilisation,
            Fairness = goal.Class is null ? 0 : space.Model.Problem.Fairness,
            Lengths = [.. space.Model.Links.Select(link => goal.IsInterim ? 0 : link.Length), .. new double[others.Length]],
            Pricer = hasCurve || space.Model.Problem.Pricer is not null ? NewPricer : null,
        };

        foreach ((int group, Pieces? own) in groups.Zip(pieces))
        {
            if (own is null)
                AddWhole(group);
            else
                AddPieces(own, own.NeedsRow ? row++ : null);
        }

        for (int link = 0; link < limits.Length && hasCurve && space.Ranks.Rank == 0; link++)
            AddLink(link, limits[link], measures);
    }

    public PathSpace Space { get; }

    public Promises Promises { get; }

    public ColumnProblem Problem { get; }

    /// <summary>The first groups of the problem.</summary>
    public List<Part> Parts { get; } = [];

    /// <summary>The groups that follow them. Any after those are the caller's, and have all their columns.</summary>
    public List<(int Link, double Limit)> CurvedLinks { get; } = [];

    /// <summary>The paths of each group that takes part, and null for the others.</summary>
    public RatedPath[]?[] Read(ColumnSolution solution)
    {
        RatedPath[]?[] byGroup = new RatedPath[]?[Space.Groups.Count];
        List<RatedPath> paths = [];
        foreach ((int number, Part part) in Parts.Index())
        {
            paths.AddRange(byGroup[part.Group] ?? []);
            for (int index = 0; index < solution.ColumnCount(number); index++)
            {
                RatedColumn column = solution.Column(number, index);
                if (column.Rate > 0 && _rows.LinksOf(column.Rows) is [_, ..] links)
                    Split.Add(paths, _unit * column.Rate, links);
            }

            byGroup[part.Group] = [.. paths];
            paths.Clear();
        }

        return byGroup;
    }

    private StagePricer NewPricer() => new(this, new(Space, _goal.Measure, _rows.Budgets));

    /// <summary>Null for a flow that is one group, since neither its churn nor its shortfall counts.</summary>
    private Pieces? PiecesOf(int group, Measure[] measures)
    {
        (RatedPath[] installed, bool countsShortfall) = ([], false);
        foreach (Measure measure in measures)
            (installed, countsShortfall) =
                (measure.Installed?.Paths[group] ?? installed, countsShortfall || measure.PerShortfall?[group] > 0);
        (double least, double most) = Promises.Totals[group];
        return installed is [] && !countsShortfall ? null : new(group, installed, least, countsShortfall ? most : least);
    }

    /// <summary>The limits of all ranks' rows for what is dropped, and the first row that is this rank's.</summary>
    private (double[] Limits, int First) RowsOfDrops(Pieces?[] pieces)
    {
        double[] own = [.. pieces.Where(one => one is { NeedsRow: true }).Select(one => one!.MostDropped)];
        double[] counts = Space.Ranks.Gather(own.Length), limits = new double[(int)counts.Sum()];
        int before = (int)counts.Take(Space.Ranks.Rank).Sum();
        own.CopyTo(limits, before);
        Space.Ranks.Sum(limits);
        return (limits, Space.Rows + Promises.Budgets.Count + before);
    }

    private void AddWhole(int group)
    {
        (double least, double most) = Promises.Totals[group];
        least = _goal.Rising?[group] is true ? most : least;
        bool gains = Space.FlowOf(group).Class == _goal.Class;
        if ((gains ? most : least) > 0)
            AddPart(new(group, Home: null), least, gains ? most : least, gains ? Space.FlowOf(group).Weight : 0);
    }

    private void AddPieces(Pieces pieces, int? row)
    {
        foreach ((Part part, double size) in pieces.Sizes)
        {
            double firm = pieces.MostDropped == 0 ? size : row is null ? pieces.Least : 0;
            if (firm > 0)
                AddPart(part, firm, firm, weight: 0);
            if (size > firm)
            {
                AddPart(part, size - firm, size - firm, weight: 0);
                AddColumn(_rows.OfDrop(part, row));
            }
        }
    }

    private void AddPart(Part part, double least, double most, double weight)
    {
        Parts.Add(part);
        Problem.AddGroup(least / _unit, most / _unit, weight);
        (RatedPath[] present, bool takesAny) = (_start.Paths[part.Group], Space.TakesAny(part.Group));
        IEnumerable<int[]> paths = takesAny ? Largest(present) : (_goal.Paths ?? Space.Given)[part.Group];
        if (takesAny && part.Home is { } home && Split.RateOn(present, home) == 0
            && Space.Candidates.Allows(Space.Groups[part.Group], home))
            paths = paths.Append(home);
        foreach (int[] path in paths.Where(path => !(Promises.AvoidsSpent[part.Group] && Array.Exists(path, row => Promises.IsSpent[row]))))
            AddColumn(_rows.OfPath(part, path));
    }

    private void AddLink(int link, double limit, Measure[] measures)
    {
        if (limit == 0)
            return;
        CurvedLinks.Add((link, limit));
        Problem.AddGroup(limit, limit);
        double present = Math.Min(_start.Loads[link], limit), capacity = Space.Limits.Capacities[link];
        IEnumerable<double> kinks = measures.SelectMany(measure => (measure.Curve as PiecewiseLinear)?.Starts ?? []);
        foreach (double load in kinks.Select(kink => kink * capacity).Where(load => load < limit).Union([0, present, limit]))
            AddColumn(_rows.OfLoad(link, load, limit));
    }

    /// <summary>
    /// A step's routing has a trace of every path that it has met. Its largest few are a good start, and all would slow the next.
    /// </summary>
    private IEnumerable<int[]> Largest(RatedPath[] paths) =>
        (_goal.IsUtilisation && paths.Length > 2 ? paths.OrderByDescending(path => path.Rate).Take(2) : paths).Select(path => path.Rows);

    private void AddColumn(double cost) => Problem.AddColumn(cost, _rows.Rows, _rows.Entries);

    /// <summary>Lowers each limit to the load that would by itself cost twice a budget, or twice what the goal now does.</summary>
    private void LimitByCurves(double[] limits)
    {
        Budget[] ofGoal = _goal.Measure is { Curve: not null } goal ? [new(goal, goal.ValueAt(_start, Space))] : [];
        foreach (Budget budget in Promises.Budgets.Concat(ofGoal).Where(budget => budget.Measure.Curve is not null))
        {
            RowCurve curve = budget.Measure.Curve!;
            double most = Math.Min(2 * budget.Most, curve.IsLimited ? MostDelay : double.MaxValue);
            for (int link = 0; link < limits.Length; link++)
            {
                (double low, double high, double capacity) = (0, limits[link], Space.Limits.Capacities[link]);
                if (high == 0 || curve.Cost(link, high, capacity) <= most)
                    continue;
                for (double middle = high / 2; middle > low && middle < high; middle = (low + high) / 2)
                    (low, high) = curve.Cost(link, middle, capacity) <= most ? (middle, high) : (low, middle);
                limits[link] = low;
            }
        }
    }
}
