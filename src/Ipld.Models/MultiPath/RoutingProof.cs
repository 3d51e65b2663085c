namespace Ipld.Models.MultiPath;

/// <summary>Checks the solver's proof of infeasibility against the network's own numbers, and names its links and flows.</summary>
internal sealed class RoutingProof(RoutingModel model, ArcGraph graph, FlowGroups groups, FlowLimits limits)
{
    /// <summary>Null if the weights prove nothing.</summary>
    public Conflict? Check(ColumnSolution solution)
    {
        // A link that is down adds nothing to what is available, whatever its weight. At the sum of all, no path gains by taking it.
        double[] weights = solution.Certificate.ToArray();
        double[] weightsOfDown = [0, 1, 1 + weights.Sum()];
        return weightsOfDown.Select(ofDown => Check(solution, weights, ofDown)).FirstOrDefault(conflict => conflict is not null);
    }

    private Conflict? Check(ColumnSolution solution, double[] weights, double ofDown)
    {
        for (int link = 0; link < weights.Length; link++)
            weights[link] = limits.Capacities[link] > 0 ? weights[link] : ofDown;

        double[] needs = new double[model.Flows.Count];
        CheapestPaths paths = new(graph);
        for (int group = 0, source = -1; group < groups.Count; group++)
        {
            FlowEnds flow = groups[group];
            bool takesAny = model.Problem.Pricer is not null && !flow.HasPath;
            if (takesAny && flow.From != source)
                paths.Search(source = flow.From, weights);
            double charge = takesAny ? paths.DistanceTo(flow.To) : double.PositiveInfinity;
            for (int index = 0; index < solution.ColumnCount(group); index++)
                charge = Math.Min(charge, PathList.Sum(solution.Column(group, index).Rows, weights));
            needs[flow.Flow] = limits.Of(flow).Least is > 0 and double least ? least * charge : 0;
        }

        model.Problem.Ranks.Sum(needs);
        double needed = needs.Sum();
        IEnumerable<Flow> involved =
            model.Flows.Where((_, flow) => double.IsFinite(needed) ? needs[flow] > 0 : !double.IsFinite(needs[flow]));
        Link[] links = [.. model.Links.Select((link, number) => link with { Capacity = limits.Capacities[number] })];
        Conflict? conflict = Conflict.Check(weights, links, involved, needed);
        conflict?.IsOfDemands = model.Options.CarriesAll;
        return conflict;
    }
}
