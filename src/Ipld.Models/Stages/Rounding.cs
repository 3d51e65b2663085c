using Ipld.Models.MultiPath;

namespace Ipld.Models.Stages;

/// <summary>
/// Rounds a routing to few paths and whole shares. Each flow keeps its largest paths, with the nearest shares. That overloads some links,
/// so flows that cross one then move a share at a time, the largest flows first, for as long as that lowers <c>Σ (load/limit − 1)⁴</c>.
/// </summary>
internal sealed class Rounding(PathSpace space, double[] limits, StageRun run)
{
    // A link counts as overloaded from this share of its limit on, so that the moves end on the right side of the limit.
    private const double Full = 0.999;

    // Without a quantum, a move is one of this many shares.
    private const int UsualShares = 256;

    // Moves end after this many rounds over the flows, or after one that takes less than LeastGain of the sum off it.
    private const int MostRounds = 30;
    private const double LeastGain = 0.02;

    private readonly RoutingOptions _options = space.Model.Options;
    private readonly double[] _weights = new double[space.Rows];
    private double[] _loads = [];

    private int MostPaths => _options.MaxPaths ?? int.MaxValue;

    public Split Round(Split optimum)
    {
        Split split = Split.Of(space, group => Nearest(optimum.Paths[group], optimum.Totals[group]));
        int[] order = [.. Enumerable.Range(0, space.Groups.Count).OrderByDescending(group => optimum.Totals[group])];
        PathSearch search = space.NewSearch(_weights);
        (double excess, double last) = (Excess(split.Loads), double.PositiveInfinity);
        for (int round = 0; round < MostRounds && excess > 0 && excess < (1 - LeastGain) * last; round++)
        {
            // The ranks share the room, so each in turn moves while the others wait.
            for (int rank = 0; rank < space.Ranks.Count; rank++)
            {
                RatedPath[][] paths = [.. split.Paths];
                _loads = [.. split.Loads];
                foreach (int group in order.TakeWhile(_ => rank == space.Ranks.Rank && !run.IsDue))
                {
                    while (Array.Exists(paths[group], IsOverloaded)
                        && TryMove(group, paths[group], optimum.Totals[group], search) is { } moved)
                        paths[group] = moved;
                }

                split = new(space, paths);
            }

            (last, excess) = (excess, Excess(split.Loads));
        }

        return _options.CarriesAll ? split : Split.Of(space, group => CutToFit(split, group));
    }

    private double Excess(int row, double load) => load > Full * limits[row] ? Math.Pow((load / limits[row]) - Full, 4) : 0;

    private double Excess(double[] loads) => loads.Select((load, row) => Excess(row, load)).Sum();

    private bool IsOverloaded(RatedPath path) => Array.Exists(path.Rows, row => _loads[row] > Full * limits[row]);

    /// <summary>The largest paths, with the whole shares that have the largest remainders.</summary>
    private RatedPath[] Nearest(RatedPath[] paths, double total)
    {
        paths = paths.Length > MostPaths ? Split.Scaled([.. paths.OrderByDescending(path => path.Rate).Take(MostPaths)], total) : paths;
        if (_options.Quantum is not { } quantum || paths.Length < 2)
            return paths;
        double[] exact = Array.ConvertAll(paths, path => quantum * (path.Rate / total)), shares = Array.ConvertAll(exact, Math.Floor);
        int[] byRemainder = [.. Enumerable.Range(0, paths.Length).OrderBy(path => shares[path] - exact[path])];
        foreach (int path in byRemainder.Take(quantum - (int)shares.Sum()))
            shares[path]++;
        return [.. paths.Zip(shares, (path, share) => new RatedPath(total * (share / quantum), path.Rows)).Where(path => path.Rate > 0)];
    }

    /// <summary>A flow's paths after its best move, or null if none gains.</summary>
    private RatedPath[]? TryMove(int group, RatedPath[] paths, double total, PathSearch search)
    {
        double share = total / (_options.Quantum ?? UsualShares);
        (double Gain, RatedPath? From, int[] To, double Rate) best = (0, null, [], 0);
        foreach (RatedPath from in Array.FindAll(paths, IsOverloaded))
        {
            // A flow that has its most paths can take a new one only in the place of this one.
            double some = from.Rate < 1.5 * share ? from.Rate : share, forNew = paths.Length < MostPaths ? some : from.Rate;
            int[][] targets = space.TakesAny(group)
                ? [.. paths.Select(path => path.Rows), Emptiest(group, from, forNew, search)]
                : space.Given[group];
            foreach (int[] to in targets)
            {
                double rate = Split.RateOn(paths, to) > 0 ? some : forNew, gain = to is [] ? 0 : GainOf(from.Rows, to, rate);
                best = gain > best.Gain ? (gain, from, to, rate) : best;
            }
        }

        if (best.From is not { } source)
            return null;
        Array.ForEach(source.Rows, row => _loads[row] -= best.Rate);
        Array.ForEach(best.To, row => _loads[row] += best.Rate);
        List<RatedPath> moved = [.. paths];
        Split.Add(moved, -best.Rate, source.Rows);
        Split.Add(moved, best.Rate, best.To);
        return [.. moved.Where(path => path.Rate > 0)];
    }

    /// <summary>By how much a move lowers the sum. It is 0 unless that is more than rounding.</summary>
    private double GainOf(int[] from, int[] to, double rate)
    {
        double Change(IEnumerable<int> rows, double by) => rows.Sum(row => Excess(row, _loads[row] + by) - Excess(row, _loads[row]));
        (double saved, double added) = (-Change(from.Except(to), -rate), Change(to.Except(from), rate));
        return saved > (1 + 1e-6) * added ? saved - added : 0;
    }

    /// <summary>The path on which a rate that leaves another adds least to the sum, and among those a short one.</summary>
    private int[] Emptiest(int group, RatedPath from, double rate, PathSearch search)
    {
        double Rise(int row, double load) => Excess(row, load + rate) - Excess(row, load);
        double hop = 1e-3 * from.Rows.Max(row => Rise(row, _loads[row] - rate)) / from.Rows.Length;
        for (int row = 0; row < _weights.Length; row++)
            _weights[row] = limits[row] > 0 ? Rise(row, _loads[row]) + hop : double.PositiveInfinity;
        Array.ForEach(from.Rows, row => _weights[row] = Rise(row, _loads[row] - rate) + hop);
        search.Weigh(_weights);
        return double.IsFinite(search.Cheapest([space.Groups[group]], double.PositiveInfinity, out ReadOnlySpan<int> path))
            ? [.. path]
            : [];
    }

    /// <summary>Where rates may fall, a flow keeps its shares and loses as much as its fullest link needs, down to its floor.</summary>
    private RatedPath[] CutToFit(Split split, int group)
    {
        double fullest = split.Paths[group].SelectMany(path => path.Rows).Select(row => split.Loads[row] / limits[row]).Append(1).Max();
        double total = Math.Max(split.Totals[group] / fullest, space.Limits.Of(space.Groups[group]).Least);
        return fullest > 1 ? Split.Scaled(split.Paths[group], total) : split.Paths[group];
    }
}
