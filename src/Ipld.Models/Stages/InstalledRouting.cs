using Ipld.Models.MultiPath;

namespace Ipld.Models.Stages;

/// <summary>The routing that the routers have now, as this rank's groups would carry it.</summary>
internal static class InstalledRouting
{
    /// <summary>Checks the paths, and gives each to its flow. Those between nodes that have no flow are left out.</summary>
    public static Split Read(PathSpace space, IReadOnlyList<InstalledPath> paths)
    {
        Dictionary<(string Id, string From, string To), List<RatedPath>> byFlow =
            space.Model.Flows.ToDictionary(flow => (flow.Id, flow.From, flow.To), _ => new List<RatedPath>());
        Dictionary<(string From, string To), int> flowCounts = space.Model.Flows.CountBy(flow => (flow.From, flow.To)).ToDictionary();
        Dictionary<(string From, string To), List<RatedPath>> byEnds = [];
        foreach (InstalledPath path in paths)
        {
            Tunnel tunnel = path?.Tunnel ?? throw new ArgumentException("An installed path, or its tunnel, is null.", nameof(paths));
            int[] rows = space.Candidates.Follow(tunnel).Path;
            if (!(path.Rate >= 0 && double.IsFinite(path.Rate)))
                throw tunnel.Origin.Fault(Invariant($"an installed path has the rate {path.Rate}, which must be finite and not negative."));
            if (path.Flow is not null && byFlow.TryGetValue((path.Flow, tunnel.From, tunnel.To), out List<RatedPath>? own))
                Split.Add(own, path.Rate, rows);
            else if (flowCounts.TryGetValue((tunnel.From, tunnel.To), out int count))
                Split.Add(byEnds.TryGetValue((tunnel.From, tunnel.To), out own)
                    ? own
                    : byEnds[(tunnel.From, tunnel.To)] = [], path.Rate / count, rows);
        }

        return Split.Of(space, group =>
        {
            Flow flow = space.FlowOf(group);
            List<RatedPath> own = byFlow[(flow.Id, flow.From, flow.To)];
            return [.. (own is [] ? byEnds.GetValueOrDefault((flow.From, flow.To)) ?? [] : own).Where(path => path.Rate > 0)];
        });
    }

    /// <summary>
    /// Routers keep shares. So where every demand is carried, the installed shares apply to the present demands. Elsewhere the rates stay,
    /// up to each demand.
    /// </summary>
    public static Split AtPresentDemands(PathSpace space, Split installed) => Split.Of(space, group =>
    {
        double most = space.Limits.Of(space.Groups[group]).Most, total = installed.Totals[group];
        bool isSame = Math.Abs(total - most) <= 1e-12 * most || (total < most && !space.Limits.CarriesAll);
        return isSame ? installed.Paths[group] : Split.Scaled(installed.Paths[group], most);
    });

    /// <summary>Whether every flow may take all the paths that it is on.</summary>
    public static bool IsAllowed(PathSpace space, Split installed)
    {
        bool Allows(int group, int[] path) => space.TakesAny(group)
            ? space.Candidates.Allows(space.Groups[group], path)
            : Array.Exists(space.Given[group], given => given.AsSpan().SequenceEqual(path));
        double barred = installed.Paths.Where((paths, group) => !Array.TrueForAll(paths, path => Allows(group, path.Rows))).Count();
        space.Ranks.Sum(new(ref barred));
        return barred == 0;
    }
}
