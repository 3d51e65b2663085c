using Ipld.Cli.Output;
using Ipld.Models;
using OxyPlot;

namespace Ipld.Cli.Reports;

/// <summary>The part of a report that is about links and rates.</summary>
internal static class NetworkReport
{
    private const int MostListed = 15;

    // A link counts as full above this utilisation: a solved load only approaches its capacity.
    private const double Full = 0.999;

    // The histogram of rates spans at most this many powers of ten. More are hard to read, and smaller rates are as good as none.
    private const double MostDecades = 8;

    // Room at both of its ends, in powers of ten, so that the bins have a width even if all rates are equal.
    private const double Margin = 0.01;

    public static void Add(Page page, NetworkView network, RoutingObjective objective = RoutingObjective.Fair)
    {
        LinkRow[] links = [.. network.Links];
        if (NetworkMap.Draw(links, network.Positions) is { } map)
            page.AddChart("Map", "Colour is load over capacity. Wider links have more capacity.", map, wide: true, height: 560);
        double level = objective is RoutingObjective.Utilisation
            ? links.Where(link => link.Capacity > 0).Select(link => link.Utilisation).Append(0).Max()
            : 1;
        AddBottlenecks(page, links, level, objective);
        AddUtilisation(page, links, level);
        if (network.Flows.Any(flow => flow.Rate > 0))
            AddRates(page, network.Flows);
    }

    private static void AddBottlenecks(Page page, LinkRow[] links, double level, RoutingObjective objective)
    {
        string gain = objective switch
        {
            RoutingObjective.Fair => "Utility",
            RoutingObjective.Throughput => "Throughput",
            _ => "Saving",
        };
        string[] Cells(LinkRow link)
        {
            double[] numbers = [link.Load, link.Capacity, link.Price, 0.01 * level * link.Price * link.Capacity];
            return [link.Id, link.From, link.To, .. numbers.Select(Charts.Short)];
        }

        LinkRow[] valuable =
            [.. links.Where(link => link.Price > 0 && link.Utilisation > Full * level).OrderByDescending(link => link.Price)];
        page.AddTable(
            "Most valuable links",
            $"{valuable.Length:N0} of {links.Length:N0} links are bottlenecks. " +
            $"A price is the {gain.ToLowerInvariant()} of one more unit of capacity.",
            ["Link", "From", "To", "Load", "Capacity", "Price", $"{gain} of 1% more"],
            valuable.Take(MostListed).Select(Cells),
            wide: true);
    }

    private static void AddUtilisation(Page page, LinkRow[] links, double level)
    {
        IEnumerable<double> percentages = links.Where(link => link.Capacity > 0).Select(link => 100 * link.Utilisation);
        PlotModel chart = Charts.Histogram("utilisation", "links", percentages, 0, 100 * Math.Max(1, level), value => $"{value:F0}%");
        page.AddChart("Utilisation", "Links by their load over capacity.", chart);
    }

    private static void AddRates(Page page, IEnumerable<FlowRow> flows)
    {
        double least = double.MaxValue;
        double most = double.Epsilon;
        foreach (FlowRow flow in flows)
        {
            least = Math.Min(least, flow.Rate);
            most = Math.Max(most, flow.Rate);
        }

        double high = Math.Log10(most) + Margin;
        double low = Math.Max(Math.Log10(least), high - MostDecades) - Margin;
        IEnumerable<double> exponents = flows.Select(flow => Math.Log10(flow.Rate));
        static string Label(double exponent) => Charts.Short(Rounded(Math.Pow(10, exponent)));
        PlotModel chart = Charts.Histogram("rate, on a logarithmic scale", "flows", exponents, low, high, Label);
        page.AddChart("Rates", $"Flows by rate, from {Charts.Short(least)} to {Charts.Short(most)}.", chart);
    }

    private static double Rounded(double value) => double.Parse($"{value:G3}", CultureInfo.InvariantCulture);
}
