using static Ipld.Models.RoutingObjective;

namespace Ipld.Benchmarks.Corpus;

/// <summary>Seeded routing problems on small backbones, under every objective and kind of paths.</summary>
internal static class BackboneDraws
{
    private static readonly double[] LineRates = [2e6, 10e6, 34e6, 100e6, 155e6, 622e6, 1e9, 2.5e9, 10e9, 40e9, 100e9, 400e9];

    public static RoutingOptions Options(Random random)
    {
        int direction = random.Next(3);
        return new()
        {
            Objective = random.Pick(Fair, Fair, Throughput, Utilisation, Cost),
            Fairness = random.Pick(0.5, 1, 1, 2, 4),
            Paths = random.Pick(1, 2, 4, RoutingOptions.AllPaths, RoutingOptions.AllPaths),
            Directed = direction == 1,
            Duplex = direction == 2,
        };
    }

    /// <summary>Capacities within a factor of 8 and gravity demands, in seeded units. Some flows have floors, or no demand.</summary>
    /// <param name="random">The source of the draw.</param>
    /// <param name="choose">Changes the options that were drawn.</param>
    /// <param name="nodes">By default from 3 to 24.</param>
    /// <param name="load">The demand of each node, beside capacities from 10 to 80. If it is given there are no floors.</param>
    public static RoutingInstance Ordinary(
        Random random, Func<RoutingOptions, RoutingOptions>? choose = null, int? nodes = null, double? load = null)
    {
        int direction = random.Next(3), count = nodes ?? random.Next(3, 25);
        RoutingOptions options = new()
        {
            Objective = (RoutingObjective)random.Next(4),
            Fairness = random.Pick(0.5, 1, 1, 2, 5),
            Paths = random.Pick(1, 2, 4, RoutingOptions.AllPaths, RoutingOptions.AllPaths),
            Directed = direction == 1,
            Duplex = direction == 2,
        };
        options = choose?.Invoke(options) ?? options;
        double unit = random.Pick(1e-6, 1, 1, 1e9), money = random.Pick(1e-4, 1, 1e5), spread = random.Pick(1, 1, 1e3);
        Link[] links = Array.ConvertAll(
            Backbone.Links(count, random, options.Directed),
            link => link with { Capacity = unit * link.Capacity, Cost = money * link.Cost });
        bool hasFloors = !options.CarriesAll && load is null && random.Next(4) == 0, hasWeights = random.Next(2) == 0;
        load ??= options.Objective is Cost ? random.Pick(0.5, 2, 5) : random.Pick(1, 20, 200);
        Flow Vary(Flow flow)
        {
            double demand = flow.Demand!.Value * Math.Pow(spread, -random.NextDouble());
            int kind = random.Next(20);
            return flow with
            {
                Demand = kind switch { 0 => 0, 1 when !options.CarriesAll => null, _ => demand },
                Weight = hasWeights ? money * random.Next(1, 4) : 1,
                Min = hasFloors && random.Next(3) == 0 && kind > 0 ? 0.3 * demand : 0,
            };
        }

        return new(links, [.. Traffic.Gravity(links, load.Value * count * unit, options.Directed).Select(Vary)], options);
    }

    /// <summary>All pairs of 4 to 14 nodes, on links from 2 Mbit/s to 400 Gbit/s.</summary>
    public static RoutingInstance WithLineRates(Random random)
    {
        RoutingOptions options = Options(random);
        int nodes = random.Next(4, 15);
        Link[] links = [.. Backbone.Links(nodes, random, options.Directed).Select(link => link with { Capacity = random.Pick(LineRates) })];
        bool hasDemands = options.CarriesAll || random.Chance(0.3);
        double typical = options.Objective is Cost ? random.LogUniform(1e4, 1e7) : random.LogUniform(1e6, 1e10);
        Flow[] flows = [.. Pairs(nodes).Select(flow => flow with { Demand = hasDemands ? typical * random.LogUniform(0.03, 30) : null })];
        return new(links, flows, WithSomeTunnels(random, links, flows, options));
    }

    /// <summary>Capacities over up to nine decades, and demands as wide or none. Some flows have weights or floors.</summary>
    public static RoutingInstance Wide(Random random)
    {
        RoutingOptions options = Options(random);
        int nodes = random.Next(3, 17);
        double least = random.Pick(1e-3, 1, 1e3), most = least * random.Pick(1e4, 1e6, 1e9, 1e9);
        Link[] links =
            [.. Backbone.Links(nodes, random, options.Directed).Select(link => link with { Capacity = random.LogUniform(least, most) })];
        double withDemand = options.CarriesAll ? 1 : random.Pick(0, 0.5, 1), withFloor = options.CarriesAll ? 0 : random.Pick(0, 0, 0.2);
        double largest = options.Objective is Cost ? random.LogUniform(least, Math.Sqrt(least * most)) : most;
        bool hasWeights = random.Chance(0.3);
        Flow Vary(Flow flow) => flow with
        {
            Demand = random.Chance(withDemand) ? random.LogUniform(0.1 * least, largest) : null,
            Weight = hasWeights ? random.Pick(1, 3, 30) : 1,
        };
        Flow Floor(Flow flow) => random.Chance(withFloor)
            ? flow with { Min = Math.Min(least * random.LogUniform(0.1, 100), 0.5 * (flow.Demand ?? most)) }
            : flow;
        Flow[] flows = [.. Some(random, Pairs(nodes)).Select(Vary).Select(Floor)];
        return new(links, flows, WithSomeTunnels(random, links, flows, options));
    }

    /// <summary>
    /// Floors that fit, or fail to, by a share from 1e-6 to 1e-2. Each is laid on its shortest path, and the long links get just that load
    /// as their capacity. No other routing puts less length on the long links, so none has more room.
    /// </summary>
    public static RoutingInstance WithTightFloors(Random random)
    {
        const double Short = 1e-9;
        RoutingOptions options = Options(random) with { Objective = random.Pick(Fair, Fair, Throughput, Cost), Duplex = false };
        int nodes = random.Next(3, 17);
        Link[] links = [.. Backbone.Links(nodes, random, options.Directed)
            .Select(link => link with { Length = random.Uniform(1, 3) * random.Pick(1, Short, Short), Cost = null })];
        Flow Floor(Flow flow)
        {
            double floor = random.LogUniform(0.3, 10);
            return options.CarriesAll
                ? flow with { Demand = floor }
                : flow with { Min = random.Chance(0.7) ? floor : 0, Demand = random.Chance(0.7) ? 3 * floor : null };
        }

        // Each long link also has a flow of its own, so that its capacity is not 0.
        IEnumerable<Flow> local = links.Where(link => link.Length >= 1)
            .Select(link => new Flow(link.Id, link.From, link.To) { Path = [link.Id], Min = options.CarriesAll ? 0 : 1, Demand = 1 });
        Flow[] flows = [.. Some(random, Pairs(nodes)).Select(Floor), .. local];
        AllocationModel shortest = new(links, flows.Select(flow => flow with { Demand = null }), directed: options.Directed);
        double[] loads = new double[links.Length];
        foreach ((int number, Flow flow) in flows.Index())
        {
            foreach (int link in shortest.Route(number))
                loads[link] += options.CarriesAll ? flow.Demand!.Value : flow.Min;
        }

        double margin = random.Pick(1, 1, -1) * random.LogUniform(1e-6, 1e-2);
        Link Fit(Link link, double load) => link with
        {
            Capacity = link.Length >= 1 ? load * (1 + margin) : load + link.Capacity,
            Cost = options.Paths is RoutingOptions.AllPaths ? random.Next(6) : link.Length,
        };
        return new([.. links.Zip(loads, Fit)], flows, options);
    }

    private static Flow[] Pairs(int nodes) =>
        [.. from source in Enumerable.Range(0, nodes)
            from target in Enumerable.Range(0, nodes)
            where source != target
            select new Flow($"{source}-{target}", $"n{source}", $"n{target}")];

    private static Flow[] Some(Random random, Flow[] flows)
    {
        random.Shuffle(flows);
        return flows[..(int)random.LogUniform(2, flows.Length + 1)];
    }

    /// <summary>One time in five the paths are tunnels: each flow's shortest routes under three draws of the lengths.</summary>
    private static RoutingOptions WithSomeTunnels(Random random, Link[] links, Flow[] flows, RoutingOptions options)
    {
        if (!random.Chance(0.2))
            return options;
        List<Tunnel> tunnels = [];
        for (int draw = 0; draw < 3; draw++)
        {
            Link[] stretched = Array.ConvertAll(links, link => link with { Length = random.LogUniform(1, 30) });
            AllocationModel shortest =
                new(stretched, flows.Select(flow => new Flow(flow.Id, flow.From, flow.To)), directed: options.Directed);
            tunnels.AddRange(flows.Select((flow, number) =>
                new Tunnel(flow.From, flow.To, Array.ConvertAll(shortest.Route(number).ToArray(), link => links[link].Id))));
        }

        return options with { Paths = 1, Tunnels = tunnels };
    }
}
