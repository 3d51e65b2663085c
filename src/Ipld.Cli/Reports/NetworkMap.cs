using System.Numerics;
using Ipld.Cli.Output;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Ipld.Cli.Reports;

/// <summary>Draws a small network, at its own coordinates if it has them.</summary>
internal static class NetworkMap
{
    // Beyond these sizes a map, or its labels, would be too crowded to read.
    private const int MostNodes = 150, MostLinks = 600, MostLabelled = 60, MostLabelLength = 24;

    // The number of colours from an idle link to a full one.
    private const int Shades = 50;

    // Parallel links bow apart by this share of their length, so that each can be seen.
    private const double Bow = 0.15;

    // Lengths in the layout are relative to the map's radius. A node's longest move falls from the first one to 0 over the rounds.
    private const int LayoutRounds = 300;
    private const double FirstMove = 0.3;

    // A weak pull to the middle keeps separate components on the map.
    private const double Gravity = 0.1;

    // Free nodes keep closer together among pinned ones, so as to stay near their neighbours.
    private const double SpacingAmongPinned = 0.3;

    // A distance or force below this has no direction to speak of.
    private const double Negligible = 1e-9;

    /// <summary>The map, or null if the network is too large to read.</summary>
    public static PlotModel? Draw(LinkRow[] links, IReadOnlyDictionary<string, (double X, double Y)> known)
    {
        string[] nodes = [.. links.SelectMany(link => (string[])[link.From, link.To]).Distinct()];
        if (nodes.Length > MostNodes || links.Length > MostLinks)
            return null;

        Dictionary<string, Complex> places = Place(nodes, links, known);
        PlotModel map = Charts.Empty();
        OxyPalette palette = OxyPalette.Interpolate(
            Shades, OxyColor.Parse("#3b82c4"), OxyColor.Parse("#e6b422"), OxyColor.Parse("#c81e1e"));
        AddAxes(map, palette);

        double widest = links.Max(link => link.Capacity);
        foreach (LinkRow[] parallel in links.GroupBy(OrderedEnds).Select(group => group.ToArray()))
        {
            (Complex from, Complex to) = (places[parallel[0].From], places[parallel[0].To]);
            foreach ((int index, LinkRow link) in parallel.Index())
            {
                double offset = index - ((parallel.Length - 1) / 2.0);
                Complex bend = ((from + to) / 2) + ((to - from) * Complex.ImaginaryOne * Bow * offset);
                LineSeries line = Stroke(link, palette, widest);
                line.Points.AddRange([Point(from), Point(bend), Point(to)]);
                map.Series.Add(line);
            }
        }

        foreach (string node in nodes)
            map.Annotations.Add(Dot(places[node], nodes.Length > MostLabelled ? "" : Label(node)));
        return map;
    }

    private static void AddAxes(PlotModel map, OxyPalette palette)
    {
        map.Axes.Add(new LinearColorAxis
        {
            Position = AxisPosition.Right,
            Palette = palette,
            Minimum = 0,
            Maximum = 100,
            LabelFormatter = value => $"{value:F0}%",
        });
        foreach (AxisPosition side in (AxisPosition[])[AxisPosition.Bottom, AxisPosition.Left])
            map.Axes.Add(new LinearAxis { Position = side, IsAxisVisible = false, MinimumPadding = 0.08, MaximumPadding = 0.08 });
    }

    private static (string, string) OrderedEnds(LinkRow link) =>
        string.CompareOrdinal(link.From, link.To) < 0 ? (link.From, link.To) : (link.To, link.From);

    /// <summary>Colour shows a link's utilisation, and width its capacity. One that is down is dashed.</summary>
    private static LineSeries Stroke(LinkRow link, OxyPalette palette, double widest)
    {
        if (!(link.Capacity > 0))
            return new() { Color = OxyColors.Gray, LineStyle = LineStyle.Dash, StrokeThickness = 1 };

        int shade = (int)Math.Clamp((Shades - 0.5) * link.Utilisation, 0, Shades - 1);
        return new() { Color = palette.Colors[shade], StrokeThickness = 1.5 + (4 * Math.Sqrt(link.Capacity / widest)) };
    }

    private static PointAnnotation Dot(Complex place, string label) =>
        new() { X = place.Real, Y = place.Imaginary, Text = label, Size = 4, Fill = OxyColor.Parse("#1c2430"), FontSize = 12 };

    private static string Label(string node) => string.Concat(node.Take(MostLabelLength).Select(c => IsUnfitForXml(c) ? '·' : c));

    private static bool IsUnfitForXml(char c) => char.IsControl(c) || char.IsSurrogate(c) || c >= '\uFFFE';

    private static DataPoint Point(Complex place) => new(place.Real, place.Imaginary);

    /// <summary>Fruchterman and Reingold's layout, for the nodes that are not pinned: all repel, and links pull.</summary>
    private static Dictionary<string, Complex> Place(
        string[] nodes, LinkRow[] links, IReadOnlyDictionary<string, (double X, double Y)> known)
    {
        Dictionary<string, Complex> pinned = Pin(nodes, known);
        Complex OnCircle(int index) => Complex.FromPolarCoordinates(1, 2 * Math.PI * index / nodes.Length);
        Dictionary<string, Complex> places = nodes.Index()
            .ToDictionary(node => node.Item, node => pinned.GetValueOrDefault(node.Item, OnCircle(node.Index)));
        ILookup<string, string> neighbours = links
            .SelectMany(link => ((string Node, string Neighbour)[])[(link.From, link.To), (link.To, link.From)])
            .Distinct()
            .ToLookup(pair => pair.Node, pair => pair.Neighbour);

        double spacing = (pinned.Count > 0 ? SpacingAmongPinned : 1) / Math.Sqrt(nodes.Length);
        for (int round = LayoutRounds; round > 0; round--)
        {
            double longestMove = FirstMove * round / LayoutRounds;
            foreach (string node in nodes.Where(node => !pinned.ContainsKey(node)))
            {
                Complex here = places[node];
                Complex force = -Gravity * here;
                foreach (Complex away in places.Values.Select(other => here - other).Where(away => away.Magnitude > Negligible))
                    force += away * spacing * spacing / (away.Magnitude * away.Magnitude);
                foreach (Complex towards in neighbours[node].Select(other => places[other] - here))
                    force += towards * towards.Magnitude / spacing;
                Complex direction = force / Math.Max(force.Magnitude, Negligible);
                places[node] = here + (direction * Math.Min(force.Magnitude, longestMove));
            }
        }

        return places;
    }

    /// <summary>The known places, scaled into the unit circle. None are kept unless at least half of the nodes have their own.</summary>
    private static Dictionary<string, Complex> Pin(string[] nodes, IReadOnlyDictionary<string, (double X, double Y)> known)
    {
        Dictionary<string, Complex> places = nodes.Where(known.ContainsKey)
            .DistinctBy(node => known[node])
            .ToDictionary(node => node, node => new Complex(known[node].X, known[node].Y));
        Complex middle = places.Values.Aggregate(Complex.Zero, Complex.Add) / Math.Max(1, places.Count);
        double radius = places.Values.Select(place => (place - middle).Magnitude).Append(0).Max();
        bool canBeScaled = radius > 0 && double.IsFinite(radius);
        if (2 * places.Count < nodes.Length || !canBeScaled)
            return [];
        return places.ToDictionary(node => node.Key, node => (node.Value - middle) / radius);
    }
}
