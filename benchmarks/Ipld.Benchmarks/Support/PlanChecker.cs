namespace Ipld.Benchmarks.Support;

/// <summary>
/// Checks a plan: its cases by separate solves, and its bound by Floyd and Warshall's distances under each cut's weights.
/// </summary>
internal sealed class PlanChecker(FailureInstance instance, double share = 1)
{
    /// <summary>
    /// The largest utilisation of any case as a share of what is allowed, with the flows that it would have if every candidate were built.
    /// </summary>
    public double Utilisation(IEnumerable<Link> links)
    {
        FailureInstance built = instance with { Links = [.. links] };
        double Of(Failure failure, NetworkCase time)
        {
            try
            {
                return built.SolveApart(failure, time) is { } answer ? (answer.HasPoint ? answer.Objective : double.PositiveInfinity) : 0;
            }
            catch (ArgumentException error) when (error.Message.Contains("no route", StringComparison.Ordinal))
            {
                return double.PositiveInfinity;
            }
        }

        return instance.Failures.Append(FailureInstance.None).Max(failure => instance.Times.Max(time => Of(failure, time))) / share;
    }

    /// <summary>The bound that the cuts' weights prove. Their needs are not taken on trust.</summary>
    public double Bound(CapacityPlan plan)
    {
        double[] worths = new double[instance.Links.Length];
        foreach ((int link, double weight) in plan.Proof.SelectMany(cut => cut.Weights))
            worths[link % worths.Length] += weight;
        double traffic = instance.Options.Growth * instance.Times.Max(time => time.Demands!.Sum()) / share;
        return plan.Proof.Sum(Need) - instance.Links.Zip(worths, (link, worth) => (worth * link.Capacity)
            + (Math.Max(0, worth - (link.UpgradeCost ?? link.Length)) * Math.Max(0,
                Math.Min(link.MaxCapacity, traffic) - link.Capacity))).Sum();
    }

    /// <summary>What is wrong with a plan that is called optimal.</summary>
    public IEnumerable<string> FaultsOf(CapacityPlan plan, double tolerance = 1e-7)
    {
        double cost = plan.Links.Sum(link => link.Added * (link.Link.UpgradeCost ?? link.Link.Length));
        if (Math.Abs(cost - plan.Objective) > 1e-9 * cost)
            yield return $"It costs {cost}, not {plan.Objective}.";
        if (plan.Links.Any(link => link.Added < 0 || link.Upgraded.Capacity > (1 + 1e-12) * link.Link.MaxCapacity))
            yield return "A link is outside its limits.";
        if (Utilisation(plan.Links.Select(link => link.Upgraded)) is var largest and not <= 1 + 2e-7)
            yield return $"A case has the utilisation {largest}.";
        if (Bound(plan) is var bound && !(cost - bound <= 1.01 * tolerance * cost || cost == 0))
            yield return $"Its cuts prove {bound}, and it costs {cost}.";
    }

    private double Need(PlanCut cut)
    {
        (Failure failure, Link[] links) = (cut.Case.Failure ?? FailureInstance.None, instance.Links);
        Dictionary<int, double> weights = cut.Weights.ToDictionary();
        Dictionary<string, int> nodes =
            links.SelectMany(link => (string[])[link.From, link.To]).Distinct().Index().ToDictionary(node => node.Item, node => node.Index);
        double WeightOf(int link, bool isBack) => weights.GetValueOrDefault(link + (isBack && instance.Options.Duplex ? links.Length : 0));

        double[][] distances = [.. nodes.Select(_ => Enumerable.Repeat(double.PositiveInfinity, nodes.Count).ToArray())];
        foreach ((int place, Link link) in links.Index().Where(link => !failure.Links.Contains(link.Item.Id)))
        {
            (int from, int to) = (nodes[link.From], nodes[link.To]);
            distances[from][to] = Math.Min(distances[from][to], WeightOf(place, isBack: false));
            distances[to][from] =
                instance.Options.Directed ? distances[to][from] : Math.Min(distances[to][from], WeightOf(place, isBack: true));
        }

        for (int via = 0; via < nodes.Count; via++)
        {
            foreach (double[] row in distances)
            {
                for (int to = 0; to < row.Length; to++)
                    row[to] = Math.Min(row[to], row[via] + distances[via][to]);
            }
        }

        double Length(Tunnel tunnel)
        {
            (double sum, string node) = (0, tunnel.From);
            foreach (int link in tunnel.Path.Select(id => Array.FindIndex(links, one => one.Id == id)))
                (sum, node) =
                    (sum + WeightOf(link, links[link].From != node), links[link].From == node ? links[link].To : links[link].From);
            return sum;
        }

        double Least(Flow flow) =>
            instance.Options.Tunnels is null ? distances[nodes[flow.From]][nodes[flow.To]] : instance.TunnelsOf(flow, failure).Min(Length);

        Flow[] flows = instance.FlowsIn(failure, instance.Times.Single(time => time.Name == (cut.Case.Time ?? ""))).Left;
        return flows.Sum(flow => flow.Demand!.Value * Least(flow)) / share;
    }
}
