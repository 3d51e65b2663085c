using Ipld.Models.MultiPath;

namespace Ipld.Models.Stages;

/// <summary>A routing as this rank's groups have it: the paths that carry traffic, with their rates. It never changes.</summary>
internal sealed class Split
{
    /// <summary>Every rank must make one at the same time.</summary>
    public Split(PathSpace space, RatedPath[][] paths)
    {
        (Paths, Totals, Loads) = (paths, new double[paths.Length], new double[space.Rows]);
        for (int group = 0; group < paths.Length; group++)
        {
            foreach (RatedPath path in paths[group])
            {
                Totals[group] += path.Rate;
                foreach (int row in path.Rows)
                    Loads[row] += path.Rate;
            }
        }

        space.Ranks.Sum(Loads);
    }

    public RatedPath[][] Paths { get; }

    public double[] Totals { get; }

    /// <summary>Those of all ranks.</summary>
    public double[] Loads { get; }

    public static Split Of(PathSpace space, Routing routing)
    {
        KeptPaths kept = routing.KeepPaths();
        return Of(space, group => Array.FindAll(kept.Of(space.Groups[group].Flow), path => path.Rate > 0));
    }

    public static Split Of(PathSpace space, Func<int, RatedPath[]> pathsOf) =>
        new(space, [.. Enumerable.Range(0, space.Groups.Count).Select(pathsOf)]);

    /// <summary>The same shares of another total.</summary>
    public static RatedPath[] Scaled(RatedPath[] paths, double total)
    {
        double factor = total / paths.Sum(path => path.Rate);
        return factor == 1 ? paths : total > 0 ? Array.ConvertAll(paths, path => new RatedPath(factor * path.Rate, path.Rows)) : [];
    }

    /// <summary>The rate that some paths have on these rows.</summary>
    public static double RateOn(RatedPath[] paths, ReadOnlySpan<int> rows)
    {
        foreach (RatedPath path in paths)
        {
            if (rows.SequenceEqual(path.Rows))
                return path.Rate;
        }

        return 0;
    }

    /// <summary>Adds a rate to a list, in which no path comes twice.</summary>
    public static void Add(List<RatedPath> paths, double rate, ReadOnlySpan<int> rows)
    {
        int at = 0;
        while (at < paths.Count && !rows.SequenceEqual(paths[at].Rows))
            at++;
        if (at < paths.Count)
            paths[at] = new(paths[at].Rate + rate, paths[at].Rows);
        else
            paths.Add(new(rate, [.. rows]));
    }

    /// <summary>The largest <c>load/limit</c>.</summary>
    public double Fullest(ReadOnlySpan<double> limits)
    {
        double fullest = 0;
        for (int row = 0; row < Loads.Length; row++)
            fullest = Math.Max(fullest, Loads[row] > 0 ? Loads[row] / limits[row] : 0);
        return fullest;
    }
}
