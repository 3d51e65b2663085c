using Ipld.Models.MultiPath;

namespace Ipld.Models.Stages;

/// <summary>The paths that can still carry something, as the levels of max-min fill the links. Most flows are soon left with one.</summary>
internal sealed class OpenPaths(PathSpace space, Promises promises)
{
    // A tight cut closes a path whose price is above its flow's least by one of these multiples of the largest price, if the trace of
    // traffic on it fits on the others. The trace is the barrier weight over the difference in price, so the far dearer paths are tried
    // first.
    private const double FarDearer = 1e-2, Dearer = 1e-5;

    private readonly int[][][] _paths = [.. space.Given];

    /// <summary>Each group's, unless they are generated.</summary>
    public IReadOnlyList<int[][]> Given => _paths;

    public bool HasOne(int group) => !space.TakesAny(group) && _paths[group].Length == 1;

    /// <summary>Closes a group's paths over the rows that have no room, and over the spent ones if it avoids those.</summary>
    public void CloseFull(int group, double[] room)
    {
        bool IsOpen(int[] path) => !Array.Exists(path, row => room[row] == 0 || (promises.IsSpent[row] && promises.AvoidsSpent[group]));
        if (!Array.TrueForAll(_paths[group], IsOpen))
            _paths[group] = Array.FindAll(_paths[group], IsOpen);
    }

    /// <summary>Each group's least price of a path that it may take. A row with no room is closed, whatever its price.</summary>
    public double[] LeastPrices(double[] prices, double[] room)
    {
        double[] open = [.. prices.Select((price, row) => room[row] > 0 ? price : double.PositiveInfinity)];
        double[] unspent = [.. open.Select((price, row) => promises.IsSpent[row] ? double.PositiveInfinity : price)];
        (PathSearch any, PathSearch avoiding) = (space.NewSearch(open), space.NewSearch(unspent));
        double[] least = new double[space.Groups.Count];
        for (int group = 0; group < least.Length; group++)
        {
            if (space.TakesAny(group))
            {
                least[group] = (promises.AvoidsSpent[group] ? avoiding : any).Cheapest(space.Groups[group..], threshold: 0, out _);
                continue;
            }

            // The load of a settled flow with one path is already out of the room, which it may have used up.
            least[group] = double.PositiveInfinity;
            foreach (int[] path in _paths[group])
                least[group] = Math.Min(least[group], PathList.Sum(path, HasOne(group) ? prices : open));
        }

        return least;
    }

    /// <summary>Closes the paths that a tight cut rules out, and returns the routing without them.</summary>
    /// <param name="split">A routing in which the cut is tight.</param>
    /// <param name="prices">The cut's prices.</param>
    /// <param name="least">Each group's least price of a path.</param>
    /// <param name="overload">The share of its limit by which the traces may raise the load of a full row.</param>
    public Split CloseDear(Split split, double[] prices, double[] least, double overload)
    {
        double dearest = prices.Max();
        double[] spare =
            [.. promises.Limits.Zip(split.Loads, (limit, load) => (Math.Max(0, limit - load) + (overload * limit)) / space.Ranks.Count)];
        RatedPath[] Keep(int group, double dearer, RatedPath[] paths)
        {
            bool IsLeft(int[] path) => PathList.Sum(path, prices) <= least[group] + (dearer * dearest);
            RatedPath[] left = Array.FindAll(paths, path => IsLeft(path.Rows));
            RatedPath[] scaled = left is [] || left.Length == paths.Length ? paths : Split.Scaled(left, split.Totals[group]);
            double moved = split.Totals[group] - left.Sum(path => path.Rate);
            int[] rows = scaled == paths ? [] : [.. left.SelectMany(path => path.Rows).Distinct()];
            if (left is [] || Array.Exists(rows, row => moved > spare[row]))
                return paths;

            Array.ForEach(rows, row => spare[row] -= moved);
            _paths[group] = Array.TrueForAll(_paths[group], IsLeft) ? _paths[group] : Array.FindAll(_paths[group], IsLeft);
            return scaled;
        }

        return Split.Of(
            space, group => HasOne(group) ? split.Paths[group] : Keep(group, Dearer, Keep(group, FarDearer, split.Paths[group])));
    }
}
