using Ipld.Models;
using Ipld.Models.MultiPath;
using Ipld.Models.Networks;
using Ipld.Models.Text;

namespace Ipld.Cli.Jobs;

/// <summary>Networks that can be solved, but are probably not what was meant. Each kind is said once, with a count.</summary>
internal static class NetworkWarnings
{
    private const int MostNamed = 5;

    public static void OfLinks(NetworkInput input)
    {
        if (input.Links.Where(link => link.Capacity == 0).ToArray() is [_, ..] down)
        {
            string count = Labels.Count(down.Length, "link has zero capacity, and is", "links have zero capacity, and are");
            input.Warn(
                $"{count} on no route: {Labels.Some(down, Naming.Of)}. " +
                "--default-capacity gives one to links that are left blank, or have none installed in SNDlib.");
        }

        if (input.Options.Objective.IsOfRoads() && input.Links.Count(link => link.FreeTime is null) is > 0 and int lacking)
            input.Warn(
                $"{Labels.Count(lacking, "link has no free_time, and takes", "links have no free_time, and take")} the length as that.");
        bool usesLatency =
            input.Options.Then.Contains(LaterObjective.Latency) || input.Flows?.Any(flow => double.IsFinite(flow.MaxLatency)) is true;
        if (usesLatency && input.Links.Count(link => link.Latency is null) is > 0 and int without)
            input.Warn($"{Labels.Count(without, "link has no latency, and takes", "links have no latency, and take")} the length as that.");
        if (ListedBothWays(input) is [_, ..] pairs)
        {
            string count = Labels.Count(pairs.Length, "pair of nodes is", "pairs of nodes are");
            input.Warn(
                $"{count} listed in both directions, and each row is taken as a link of its own that carries both ways: " +
                $"{Labels.Some(pairs, Naming.Of, MostNamed)}. If a row is one direction of a link, give --directed.");
        }
    }

    /// <param name="input">The network.</param>
    /// <param name="unrouted">The flows that want something, and cannot be routed.</param>
    /// <param name="withFewerPaths">How many flows have fewer disjoint paths than were asked for.</param>
    public static void OfFlows(NetworkInput input, Flow[] unrouted, int withFewerPaths)
    {
        void Warn(Flow[] flows, string one, string many)
        {
            if (flows is not [])
                input.Warn($"{Labels.Count(flows.Length, one, many)} no rate: {Labels.Some(flows, Naming.Of)}.");
        }

        ILookup<bool, Flow> staysPut = unrouted.ToLookup(flow => flow.From == flow.To);
        Warn([.. staysPut[true]], "flow ends where it starts, and gets", "flows end where they start, and get");
        ILookup<bool, Flow> isLimited = staysPut[false].ToLookup(flow => flow.HasPathLimit);
        Warn([.. isLimited[false]], "flow has no path that is up, and gets", "flows have no path that is up, and get");
        Warn([.. isLimited[true]], "flow has no path within its limits, and gets", "flows have no path within their limits, and get");
        if (withFewerPaths > 0 && input.Options.PathRule is PathRule.Disjoint)
        {
            input.Warn(
                $"{Labels.Count(withFewerPaths, "flow has", "flows have")} fewer than the {input.Options.Paths} paths that were " +
                "asked for, because a flow's paths may share no link. --paths all has no such limit.");
        }
    }

    /// <summary>
    /// Blocks give a flow one path. They are used for a flow that has several only if a flag or a minimum load needs them.
    /// </summary>
    public static void OfUnusedPaths(NetworkInput input, NetworkAnswer answer)
    {
        if (answer.BlockSolution is not null && input.Flows?.Count(flow => flow.OtherPaths is not null) is > 0 and int count)
            input.Warn(
                $"{Labels.Count(count, "flow takes", "flows take")} only the first admissible path, because of --method or --master.");
    }

    /// <summary>With one path a flow, all flows between two neighbours take the same one of their links.</summary>
    public static void OfIdleLinks(NetworkInput input, IReadOnlyList<LinkResult> solved)
    {
        if (input.Options is not { Paths: 1, Tunnels: null } || input.Flows?.All(flow => flow.Path is not null) is true)
            return;

        bool IsUsed((int Place, Link Link) link) =>
            solved[link.Place].Load > 0 || (input.Options.Duplex && solved[input.Links.Count + link.Place].Load > 0);
        Link[] idle =
        [
            .. input.Links.Index().GroupBy(link => (link.Item.From, link.Item.To))
                .Where(parallel => parallel.Any(IsUsed))
                .SelectMany(parallel => parallel.Where(link => !IsUsed(link) && link.Item.Capacity > 0))
                .Select(link => link.Item),
        ];
        if (idle is not [])
        {
            input.Warn(
                $"{Labels.Count(idle.Length, "parallel link is", "parallel links are")} idle, because each flow takes one path: " +
                $"{Labels.Some(idle, Naming.Of, MostNamed)}. --paths all, or --paths 2 or more, uses {(idle is [_] ? "it" : "them")}.");
        }
    }

    /// <summary>For each pair of nodes that has two-way links listed from either end, the first of the later direction.</summary>
    private static Link[] ListedBothWays(NetworkInput input)
    {
        HashSet<(string, string)> listed = [];
        bool IsFirstReverse(Link link) => listed.Add((link.From, link.To)) && link.From != link.To && listed.Contains((link.To, link.From));
        return [.. input.Links.Where(link => !input.IsOneWay(link)).Where(IsFirstReverse)];
    }
}
