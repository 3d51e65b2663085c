using Ipld.Models.MultiPath;

namespace Ipld.Models.Stages;

/// <summary>
/// Exact max-min fairness, a level at a time. At the level t each rising flow wants <c>weight·t</c>, within its limits. The least
/// utilisation of those rates says whether they fit. If not, its prices y give a cut: <c>Σ rate·(least price of a path) ≤ Σ y·limit</c>.
/// The t at which that is tight is tried next, which is Newton's method on a convex function. Once it fits, the cut proves the level, and
/// shows every flow that the level holds back.
/// </summary>
internal sealed class MaxMinLevels(PathSpace space, Promises promises, StageRun run, Split start)
{
    // Each solve has this share of the tolerance. An error in one level's rates falls on the fewer flows of the later levels.
    private const double Accuracy = 0.01;

    // A level fits if no link is overloaded by more than this multiple of what is left of the tolerance. Its solve ends there, since the
    // prices of a level that just fits are slow to find, and are not needed. The overloads add up, and are scaled away at the end.
    private const double Overload = 0.04;

    // A price below this multiple of the largest counts as 0. A true one that is so small shows again at the next level.
    private const double LeastPrice = 1e-4;

    // A row is spent if its price is above this multiple of the largest.
    private const double SpentPrice = 1e-2;

    // The first level that is tried is at least this multiple above the last. Each one that fits squares the factor.
    private const double LeastRise = 1.1;

    private readonly OpenPaths _open = new(space, promises);
    private readonly bool[] _isRising = new bool[space.Groups.Count];
    private readonly double[] _weights = [.. Enumerable.Range(0, space.Groups.Count).Select(group => space.FlowOf(group).Weight)];
    private List<double> _levels = [];
    private double _level, _firstBound;

    /// <summary>The last routing that fitted. It keeps the floors from the start.</summary>
    public Split Split { get; private set; } = start;

    /// <summary>The derivatives of the lowest level by the capacities.</summary>
    public double[]? Prices { get; private set; }

    private IEnumerable<int> All => Enumerable.Range(0, space.Groups.Count);

    private double MostOverload =>
        Overload * Math.Max(Overload * run.Tolerance, run.Tolerance - Math.Max(0, Split.Fullest(promises.Limits) - 1));

    /// <summary>
    /// The least <c>rate/weight</c>, in any routing, of a class's flows that the levels left short of their demand; or with none short, of
    /// all.
    /// </summary>
    public double ObjectiveAt(Split split, int flowClass)
    {
        const double Served = 1 - 1e-6;
        double Least(IEnumerable<int> some) =>
            space.Ranks.Gather(some.Select(group => split.Totals[group] / _weights[group]).Append(double.PositiveInfinity).Min()).Min();
        bool IsShort(int group) =>
            promises.Totals[group].Least < Served * Math.Min(space.Limits.Demands[space.Groups[group].Flow], space.FlowOf(group).Max);

        int[] groups = [.. All.Where(group => space.FlowOf(group).Class == flowClass && promises.Totals[group].Least > 0)];
        double ofShort = Least(groups.Where(IsShort));
        return double.IsFinite(ofShort) ? ofShort : Least(groups) is < double.PositiveInfinity and double least ? least : 0;
    }

    /// <summary>Raises one class as far as it goes. The others keep their least totals.</summary>
    public Stage Raise(int flowClass, string name)
    {
        (_levels, _level, _firstBound) = ([], 0, 0);
        foreach (int group in All)
        {
            _isRising[group] = space.FlowOf(group).Class == flowClass && promises.Totals[group].Most > 0;
            promises.AvoidsSpent[group] |= Split.Totals[group] == 0;
        }

        double[] least = _open.LeastPrices(new double[space.Rows], CloseFullPaths());
        foreach (int group in All.Where(group => double.IsInfinity(least[group])))
            _isRising[group] = false;

        bool isProved = true;
        while (isProved && Sum(_isRising.Count(isRising => isRising)) > 0)
            isProved = space.Ranks.Count == 1 && !All.Any(Chooses) ? FillLikeWater() : TryFindLevel();
        foreach (int group in All.Where(group => space.FlowOf(group).Class == flowClass))
            promises.Totals[group] = (Split.Totals[group], Split.Totals[group]);
        double objective = ObjectiveAt(Split, flowClass);
        double bound = isProved || _firstBound > 0 ? Math.Max(objective, _firstBound) : double.NaN;
        return new(name, objective, bound, isProved) { Levels = _levels };
    }

    /// <summary>Takes the traces out of the routing, and scales it down by what the levels have overloaded.</summary>
    public void Finish()
    {
        Tidy();
        double fullest = Split.Fullest(promises.Limits);
        double Total(int group) => Math.Max(Split.Totals[group] / fullest, space.Limits.Of(space.Groups[group]).Least);
        if (fullest > 1)
            Split = Split.Of(space, group => Split.Scaled(Split.Paths[group], Total(group)));
        if (fullest > 1 + run.Tolerance)
            run.Fail(SolveStatus.NumericalTrouble, Trouble.Constraints);
    }

    /// <summary>Solves once more for the rates that were found, now with short paths.</summary>
    private void Tidy()
    {
        int[] choosing = [.. All.Where(Chooses)];
        if (run.Status is not SolveStatus.Optimal || Sum(choosing.Length) == 0)
            return;
        StageProblem stage = new(space, promises, GoalOf(choosing, Room()), Split);
        using ColumnSolver solver = run.NewSolver(stage.Problem, Accuracy);
        if (run.Solve(solver) is var solution && solution.Objective <= 1 + MostOverload)
            Take(stage.Read(solution), _level, share: 1);
    }

    private StageGoal GoalOf(int[] groups, double[] room) =>
        new() { IsUtilisation = true, Limits = room, Groups = groups, Paths = _open.Given };

    /// <summary>Whether a group has traffic, or is to get some, and a choice of paths for it.</summary>
    private bool Chooses(int group) => !HasOnePath(group) && (_isRising[group] || promises.Totals[group].Least > 0);

    private bool HasOnePath(int group) => _open.HasOne(group);

    /// <summary>Returns the room that is left after that.</summary>
    private double[] CloseFullPaths()
    {
        double[] room = Room();
        foreach (int group in All.Where(group => _isRising[group] || !HasOnePath(group)))
            _open.CloseFull(group, room);
        return Room();
    }

    private double Sum(double own)
    {
        space.Ranks.Sum(new(ref own));
        return own;
    }

    private double TotalAt(int group, double level) =>
        promises.Totals[group] is var (least, most) && _isRising[group] ? Math.Clamp(_weights[group] * level, least, most) : least;

    /// <summary>What each row has beside the flows that have one path and have stopped rising.</summary>
    private double[] Room()
    {
        double[] used = LoadsOf(All.Where(group => HasOnePath(group) && !_isRising[group]), level: 0);
        space.Ranks.Sum(used);

        // Rounding may have taken a load just past its limit. The limit follows, so that the last routing always fits.
        return [.. used.Select((load, row) => Math.Max(0, Math.Max(promises.Limits[row], Split.Loads[row]) - load))];
    }

    private double[] LoadsOf(IEnumerable<int> groups, double level)
    {
        double[] loads = new double[space.Rows];
        foreach (int group in groups)
        {
            double total = TotalAt(group, level);
            foreach (int row in _open.Given[group][0])
                loads[row] += total;
        }

        return loads;
    }

    private bool FillLikeWater()
    {
        int[] groups = [.. All.Where(group => _isRising[group])];
        Claimant Claim(int group) => new(_open.Given[group][0], promises.Totals[group].Least, promises.Totals[group].Most, _weights[group]);
        WaterFilling water = new(Array.ConvertAll(groups, Claim), Room());
        RatedPath[][] paths = [.. Split.Paths];
        foreach ((int group, double rate) in groups.Zip(water.Rates))
        {
            (paths[group], _isRising[group]) = (rate > 0 ? [new(rate, _open.Given[group][0])] : [], false);
            promises.AvoidsSpent[group] &= rate == 0;
        }

        Split = new(space, paths);
        foreach ((int row, double level, double weight) in water.Filled)
        {
            promises.IsSpent[row] = true;
            Record(level, level, Prices is null
                ? [.. Enumerable.Range(0, space.Rows).Select(other => other == row ? 1 / weight : 0)]
                : null);
        }

        return true;
    }

    private void Record(double level, double bound, double[]? prices)
    {
        if (_levels is [] || level > (1 + Math.Sqrt(Accuracy * run.Tolerance)) * _levels[^1])
            _levels.Add(level);
        (_firstBound, Prices) = (_firstBound > 0 ? _firstBound : bound, Prices ?? prices);
    }

    private bool TryFindLevel()
    {
        double[] room = CloseFullPaths();
        int[] rising = [.. All.Where(group => _isRising[group])], single = Array.FindAll(rising, HasOnePath);
        double top = space.Ranks.Gather(rising.Select(group => promises.Totals[group].Most / _weights[group]).Append(0).Max()).Max();
        double rise = _levels is [.., double before, double last] ? Math.Clamp(Math.Pow(last / before, 2), LeastRise, 2) : 2;
        double level = _level > 0 ? Math.Min(top, rise * _level) : top, fits = 1 + MostOverload;

        // The rising flows that have one path are one group for each row. The others' totals are set for each level that is tried.
        int[] choosing = [.. All.Where(Chooses)];
        StageProblem stage = new(space, promises, GoalOf(choosing, room) with { IsInterim = true, Rising = _isRising }, Split);
        int[] rows = [.. single.SelectMany(group => _open.Given[group][0]).Distinct()];
        foreach (int row in rows)
        {
            stage.Problem.AddGroup(1, 1);
            stage.Problem.AddColumn(cost: 0, [row]);
        }

        using ColumnSolver solver = run.NewSolver(stage.Problem, Accuracy, enough: fits);
        for (Cut? cut = null; ;)
        {
            double[] loads = LoadsOf(single, level);
            foreach ((int number, double total) in stage.Parts.Select(part => TotalAt(part.Group, level))
                .Concat(rows.Select(row => loads[row])).Index())
                stage.Problem.UpdateTotal(number, total, total);
            ColumnSolution solution = run.Solve(solver);
            if (!(solution.Objective <= fits) && !run.Proves(solution))
                return Salvage(stage, solution, level);

            if (solution.Bound > fits && CutOf(solution, room, level) is { } next)
            {
                (cut, level) = (next, next.Level);
                continue;
            }

            if (solution.Objective > 1 + run.Tolerance)
            {
                run.Fail(SolveStatus.NumericalTrouble, Trouble.Constraints);
                return false;
            }

            Take(stage.Read(solution), level, share: 1);
            if (cut is not null || level == top)
            {
                Hold(cut);
                return true;
            }

            level = Math.Min(top, (rise *= rise) * level);
        }
    }

    /// <summary>If the first level's solve is stopped, its routing is scaled down until it fits. That is better than none.</summary>
    private bool Salvage(StageProblem stage, ColumnSolution solution, double level)
    {
        if (Sum(Split.Totals.Sum()) == 0 && solution.HasPoint)
            Take(stage.Read(solution), level, share: 1 / Math.Max(1, solution.Objective));
        return false;
    }

    private void Take(RatedPath[]?[] chosen, double level, double share)
    {
        RatedPath[] PathsOf(int group) =>
            chosen[group] is { } paths ? (share == 1 ? paths : Split.Scaled(paths, share * TotalAt(group, level)))
            : _isRising[group] ? [new(share * TotalAt(group, level), _open.Given[group][0])]
            : Split.Paths[group];
        (Split, _level) = (Split.Of(space, PathsOf), level);
    }

    /// <summary>The cut of a level that does not fit, or null if it does not bear on the rising flows.</summary>
    private Cut? CutOf(ColumnSolution solution, double[] room, double tried)
    {
        double[] prices = [.. solution.Prices], least = _open.LeastPrices(prices, room);
        int[] counted = [.. All.Where(group => _isRising[group] || Chooses(group))];
        double available = prices.Zip(room, (price, limit) => price * limit).Sum()
            - Sum(counted.Where(group => !_isRising[group]).Sum(group => least[group] * TotalAt(group, tried)));
        counted = Array.FindAll(counted, group => _isRising[group]);

        // What the rising flows need is piecewise linear in the level. Newton's steps are kept within a bracket.
        (double low, double high, double level, double slope) = (_level, tried, tried, 0);
        for (double last = 0; Math.Abs(level - last) > 1e-15 * level;)
        {
            double excess = Sum(counted.Sum(group => least[group] * TotalAt(group, level))) - available;
            slope = Sum(counted.Sum(group => TotalAt(group, level) == _weights[group] * level ? least[group] * _weights[group] : 0));
            (low, high, last) = excess > 0 ? (low, level, level) : (level, high, level);
            double next = level - (excess / slope);
            level = next == level || (next > low && next < high) ? next : (low + high) / 2;
        }

        return level < tried * (1 - 1e-14) ? new(level, prices, least, slope) : null;
    }

    /// <summary>
    /// Stops the flows that have their demands, and those that a tight cut holds back; and closes the paths that it rules out.
    /// </summary>
    private void Hold(Cut? cut)
    {
        double dearest = cut?.Prices.Max() ?? 0;
        double ofRising = space.Ranks.Gather(All.Select(group => _isRising[group] ? cut?.Least[group] ?? 0 : 0).Append(0).Max()).Max();
        double noise = Math.Min(LeastPrice * dearest, 0.5 * ofRising);
        foreach (int group in All)
        {
            bool pays = cut?.Least[group] > noise && Split.Totals[group] > 0;
            if (_isRising[group] && (pays || cut is null || _weights[group] * _level >= promises.Totals[group].Most))
                (promises.Totals[group], _isRising[group]) = ((TotalAt(group, _level), TotalAt(group, _level)), false);
        }

        if (cut is null)
            return;
        Record(_level, cut.Level, Array.ConvertAll(cut.Prices, price => cut.Slope > 0 ? price / cut.Slope : 0));
        foreach ((int row, _) in cut.Prices.Index().Where(price => price.Item > SpentPrice * dearest))
            promises.IsSpent[row] = true;
        Split = _open.CloseDear(Split, cut.Prices, cut.Least, 0.25 * MostOverload);

        // A flow that pays, or whose trace could not leave the spent rows, keeps every way open.
        bool IsSpent(RatedPath path) => Array.Exists(path.Rows, row => promises.IsSpent[row]);
        foreach (int group in All.Where(group => promises.AvoidsSpent[group] && Split.Totals[group] > 0))
            promises.AvoidsSpent[group] = !(cut.Least[group] > 0.5 * noise || Array.Exists(Split.Paths[group], IsSpent));
    }

    /// <summary>
    /// The highest level that some prices allow; each group's least price; and by how much the need rises with the level.
    /// </summary>
    private sealed record Cut(double Level, double[] Prices, double[] Least, double Slope);
}
