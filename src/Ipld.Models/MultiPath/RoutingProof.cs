namespace Ipld.Models.MultiPath;

/// <summary>
/// Checks the solver's proof of infeasibility against the network's own numbers, and names its links and flows. A flow that would not fit
/// even by itself is named alone.
/// </summary>
internal sealed class RoutingProof(RoutingModel model, ArcGraph graph, FlowGroups groups, FlowLimits limits)
{
    // Each flow that is tried by itself costs a small solve. Those with the largest parts in the proof are the likeliest.
    private const int MostTriedAlone = 8;

    private Ranks Ranks => model.Problem.Ranks;

    /// <summary>Null if the weights prove nothing.</summary>
    public Conflict? Check(ColumnSolution solution)
    {
        if (Check(solution, [.. solution.Certificate]) is not { } proof)
            return null;
        if (proof.IsOfCulprits)
            return proof.Conflict;

        IEnumerable<int> suspects = Enumerable.Range(0, proof.Doubts.Length).Where(flow => proof.Doubts[flow] > 0);
        foreach (int flow in suspects.OrderByDescending(flow => proof.Doubts[flow]).Take(MostTriedAlone))
        {
            if (Refute(solution, flow) is var weights && weights.Sum() > 0 && Check(solution, weights) is { IsOfCulprits: true } own)
                return own.Conflict;
        }

        return proof.Conflict;
    }

    /// <summary>A link that is down adds nothing to what is available, whatever its weight. At the sum of all, no path takes it.</summary>
    private Proof? Check(ColumnSolution solution, double[] weights)
    {
        double[] weightsOfDown = [0, 1, 1 + weights.Sum()];
        return weightsOfDown.Select(ofDown => Check(solution, weights, ofDown)).FirstOrDefault(proof => proof is not null);
    }

    private Proof? Check(ColumnSolution solution, double[] weights, double ofDown)
    {
        for (int link = 0; link < weights.Length; link++)
            weights[link] = limits.Capacities[link] > 0 ? weights[link] : ofDown;

        (double[] needs, double[] doubts) = Weigh(solution, weights);
        double needed = needs.Sum();
        IEnumerable<Flow> involved =
            model.Flows.Where((_, flow) => double.IsFinite(needed) ? needs[flow] > 0 : !double.IsFinite(needs[flow]));
        Link[] links = [.. model.Links.Select((link, number) => link with { Capacity = limits.Capacities[number] })];

        // Each of these flows needs more than the links have, so none of the others plays a part.
        double available = weights.Zip(links, (weight, link) => weight * link.Capacity).Sum();
        int[] culprits = [.. Enumerable.Range(0, needs.Length).Where(flow => needs[flow] > available && double.IsFinite(needed))];
        Conflict? alone = Conflict.Check(weights, links, culprits.Select(flow => model.Flows[flow]), culprits.Sum(flow => needs[flow]));
        Conflict? conflict = alone ?? Conflict.Check(weights, links, involved, needed);
        conflict?.IsOfDemands = model.Options.CarriesAll;
        return conflict is null ? null : new(conflict, doubts, IsOfCulprits: alone is not null || !double.IsFinite(needed));
    }

    /// <summary>Each flow's least weighted load; and the same again, but with 0 where one path that was seen can carry the flow.</summary>
    private (double[] Needs, double[] Doubts) Weigh(ColumnSolution solution, double[] weights)
    {
        double[] needs = new double[model.Flows.Count], doubts = new double[needs.Length];
        PathSearch paths = new(graph, hierarchy: null);
        paths.Weigh(weights);
        for (int group = 0; group < groups.Count; group++)
        {
            FlowEnds flow = groups[group];
            if (limits.Of(flow).Least is not (> 0 and double least))
                continue;
            ReadOnlySpan<int> cheapest = [];
            double charge =
                TakesAny(flow) ? paths.Cheapest(groups[group..], double.PositiveInfinity, out cheapest) : double.PositiveInfinity;
            double width = double.IsFinite(charge) ? Width(cheapest) : 0;
            for (int index = 0; index < solution.ColumnCount(group); index++)
            {
                ReadOnlySpan<int> path = solution.Column(group, index).Rows;
                (charge, width) = (Math.Min(charge, PathList.Sum(path, weights)), Math.Max(width, Width(path)));
            }

            (needs[flow.Flow], doubts[flow.Flow]) = (least * charge, least > width ? least * charge : 0);
        }

        Ranks.Sum(needs);
        Ranks.Sum(doubts);
        return (needs, doubts);
    }

    /// <summary>The weights that prove that a flow does not fit by itself, on every rank. They are all 0 if it does.</summary>
    private double[] Refute(ColumnSolution solution, int flow)
    {
        double[] weights = new double[model.Links.Count];
        if (groups.OfFlows[flow] is >= 0 and int group)
        {
            IEnumerable<int[]>? paths = TakesAny(groups[group])
                ? null
                : Enumerable.Range(0, solution.ColumnCount(group)).Select(index => solution.Column(group, index).Rows.ToArray());
            new LoneFlow(graph, groups[group]).Refute(limits.Of(groups[group]).Least, limits.Capacities, paths).CopyTo(weights, 0);
        }

        Ranks.Sum(weights);
        return weights;
    }

    private bool TakesAny(FlowEnds flow) => model.Problem.Pricer is not null && !flow.HasPath;

    private double Width(ReadOnlySpan<int> path)
    {
        double width = double.PositiveInfinity;
        foreach (int link in path)
            width = Math.Min(width, limits.Capacities[link]);
        return width;
    }

    private sealed record Proof(Conflict Conflict, double[] Doubts, bool IsOfCulprits);
}
