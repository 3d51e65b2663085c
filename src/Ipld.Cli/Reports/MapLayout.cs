using System.Numerics;
using Ipld.Models.Graphs;

namespace Ipld.Cli.Reports;

/// <summary>
/// Places a network's nodes: at their own coordinates if at least half have some, and otherwise by the hops between them.
/// </summary>
internal static class MapLayout
{
    // As shares of the map's size: how far a node with no place lies from its neighbours, and nodes with one place from each other.
    private const double Beside = 0.06, Apart = 0.004;

    // Successive turns by this angle never line up.
    private const double GoldenAngle = 2.399963;

    // Near the poles a degree of longitude is drawn no shorter than this share of one of latitude.
    private const double LeastSqueeze = 0.2;

    public static Complex[] Place((int From, int To)[] links, Complex?[] known, bool isGeographic)
    {
        Adjacency adjacency = new(known.Length, Connected(links, known.Length), isOneWay: _ => false);
        Complex[] places = [.. known.OfType<Complex>().Distinct()];
        double radius = places.Select(place => (place - places[0]).Magnitude).Append(0).Max();
        if (2 * known.Count(place => place is not null) < known.Length || !double.IsNormal(radius))
            return StressLayout.Place(adjacency);

        double squeeze = isGeographic ? Math.Max(LeastSqueeze, double.CosPi(places.Average(place => place.Imaginary) / 180)) : 1;
        Complex Projected(Complex place) => new(squeeze * place.Real / radius, place.Imaginary / radius);
        return Completed(adjacency, Array.ConvertAll(known, place => place is { } own ? Projected(own - places[0]) : (Complex?)null));
    }

    /// <summary>The links, and one more from each separate part to the first node.</summary>
    private static (int, int)[] Connected((int From, int To)[] links, int nodes)
    {
        RouteTree tree = new(new(nodes, links, isOneWay: _ => false));
        bool[] isSeen = new bool[nodes];
        List<(int, int)> all = [.. links];
        for (int node = 0; node < nodes; node++)
        {
            if (isSeen[node])
                continue;
            all.Add((0, node));
            tree.Grow(node);
            foreach (int reached in tree.Nodes)
                isSeen[reached] = true;
        }

        return [.. all];
    }

    /// <summary>Works outwards from a node that has a place, and puts each that has none beside its neighbours.</summary>
    private static Complex[] Completed(Adjacency adjacency, Complex?[] places)
    {
        RouteTree tree = new(adjacency);
        tree.Grow(Array.FindIndex(places, place => place is not null));
        foreach (int node in tree.Nodes.ToArray().Where(node => places[node] is null))
        {
            Complex[] around = [.. adjacency.From(node).ToArray().Select(step => places[step.Node]).OfType<Complex>()];
            places[node] = (around.Aggregate(Complex.Add) / around.Length) + Complex.FromPolarCoordinates(Beside, GoldenAngle * node);
        }

        Dictionary<Complex, int> crowds = [];
        Complex Spread(Complex? place)
        {
            int before = crowds[place!.Value] = crowds.GetValueOrDefault(place.Value, -1) + 1;
            return place.Value + Complex.FromPolarCoordinates(Apart * Math.Sqrt(before), GoldenAngle * before);
        }

        return Array.ConvertAll(places, Spread);
    }
}
