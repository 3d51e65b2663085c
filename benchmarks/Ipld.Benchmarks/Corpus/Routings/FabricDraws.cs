using static Ipld.Models.RoutingObjective;

namespace Ipld.Benchmarks.Corpus;

/// <summary>Seeded networks in which a few flows each need very many paths, most of them alike.</summary>
internal static class FabricDraws
{
    /// <summary>A Clos fabric, a fat tree, bundles of parallel links or two hubs of a scale-free graph, with one flow or a few.</summary>
    public static RoutingInstance Draw(Random random)
    {
        (IEnumerable<(string From, string To, double Width)> wires, string[] ends) = random.Next(4) switch
        {
            0 => (Clos(random.Next(2, 17), stages: random.Next(1, 4)), ["s", "t"]),
            1 => FatTree(2 * random.Next(2, 5)),
            2 => (Bundles(random), ["s", "t"]),
            _ => Hubs(random),
        };
        double spread = random.Pick(1, 1, 4, 100);
        Link[] links = [.. wires.Select((wire, number) =>
            new Link($"e{number}", wire.From, wire.To, 10 * wire.Width * random.LogUniform(1, spread)) { Cost = random.Next(1, 4) })];
        RoutingOptions options = BackboneDraws.Options(random) with
        {
            Paths = random.Pick(RoutingOptions.AllPaths, RoutingOptions.AllPaths, RoutingOptions.AllPaths, 16),
            Directed = false,
        };

        int count = ends.Length == 2 ? random.Pick(1, 1, 2) : random.Pick(1, 1, 3, ends.Length);
        random.Shuffle(ends);
        double CapacityAt(string node) => links.Where(link => link.From == node || link.To == node).Sum(link => link.Capacity);
        Flow Between(int index)
        {
            (string from, string to) = (ends[index], ends[(index + 1) % ends.Length]);
            double load = options.Objective is Cost ? random.Uniform(0.05, 0.6) : random.Uniform(0.3, 2);
            double demand = load * Math.Min(CapacityAt(from), CapacityAt(to));
            return new($"{index}", from, to) { Demand = options.CarriesAll || random.Chance(0.3) ? demand : null };
        }

        return new(links, [.. Enumerable.Range(0, count).Select(Between)], options);
    }

    /// <summary>Stages of switches between s and t, each joined to all of the next. The links at the two ends are wider.</summary>
    public static IEnumerable<(string From, string To, double Width)> Clos(int switches, int stages)
    {
        string[] Stage(int stage) =>
            stage < 0 ? ["s"] : stage == stages ? ["t"] : [.. Enumerable.Range(0, switches).Select(at => $"{stage}.{at}")];
        return from stage in Enumerable.Range(0, stages + 1)
               from source in Stage(stage - 1)
               from target in Stage(stage)
               select (source, target, stages > 1 && (source == "s" || target == "t") ? 2.5 * switches : 1);
    }

    /// <summary>The fat tree of switches with so many ports. Flows run between its edge switches.</summary>
    private static (IEnumerable<(string, string, double)>, string[]) FatTree(int ports)
    {
        IEnumerable<int> half = Enumerable.Range(0, ports / 2);
        (string From, string To, double)[] wires =
        [
            .. from pod in Enumerable.Range(0, ports)
               from middle in half
               from other in half
               from end in (string[])[$"edge{pod}.{other}", $"core{middle}.{other}"]
               select (end, $"middle{pod}.{middle}", 1.0),
        ];
        return (wires, [.. wires.Select(wire => wire.From).Distinct().Where(node => node.StartsWith("edge", StringComparison.Ordinal))]);
    }

    /// <summary>One to three hops from s to t, each of up to 300 parallel links.</summary>
    private static IEnumerable<(string, string, double)> Bundles(Random random)
    {
        string[] nodes = ["s", .. Enumerable.Range(0, random.Next(3)).Select(at => $"{at}"), "t"];
        int Width() => (int)random.LogUniform(2, 300);
        return [.. nodes.Zip(nodes[1..]).SelectMany(hop => Enumerable.Repeat((hop.First, hop.Second, 1.0), Width()))];
    }

    /// <summary>A graph grown by preferential attachment. Flows run between its three first nodes, which have the most links.</summary>
    private static (IEnumerable<(string, string, double)>, string[]) Hubs(Random random)
    {
        List<(string From, string To, double)> wires = [("0", "1", 1), ("1", "2", 1), ("2", "0", 1)];
        for (int node = 3, nodes = (int)random.LogUniform(20, 300); node < nodes; node++)
        {
            string[] neighbours =
                [.. Enumerable.Range(0, 3).Select(_ => wires[random.Next(wires.Count)]).Select(wire => random.Pick(wire.From, wire.To))];
            wires.AddRange(neighbours.Select(neighbour => ($"{node}", neighbour, 1.0)));
        }

        return (wires, ["0", "1", "2"]);
    }
}
