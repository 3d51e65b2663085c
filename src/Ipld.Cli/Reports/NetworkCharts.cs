using Ipld.Cli.Output;
using Ipld.Models;
using Ipld.Models.MultiPath;
using OxyPlot;

namespace Ipld.Cli.Reports;

/// <summary>The histograms of a network's report.</summary>
internal static class NetworkCharts
{
    // The histogram of rates spans at most this many powers of ten. More are hard to read, and smaller rates are as good as none.
    private const double MostDecades = 8;

    // Room at both of its ends, in powers of ten, so that the bins have a width even if all rates are equal.
    private const double Margin = 0.01;

    public static void Add(Page page, NetworkView network)
    {
        IEnumerable<double> percentages = network.Links.Where(link => link.Link.Capacity > 0).Select(link => 100 * link.Utilisation);
        double top = 100 * Math.Max(1, network.Answer.Goal.MayExceedCapacities() ? network.Answer.LargestUtilisation : 1);
        PlotModel chart = Charts.Histogram("utilisation", "links", percentages, 0, top, value => $"{value:F0}%");
        page.AddChart("Utilisation", $"Links by their load over capacity{When(network)}.", chart);
        if (network.Flows.Any(flow => flow.Rate > 0))
            AddRates(page, network);
    }

    private static string When(NetworkView network) => network.Answer.Case is { } time ? $" at the worst time, {time}" : "";

    private static void AddRates(Page page, NetworkView network)
    {
        double least = double.MaxValue;
        double most = double.Epsilon;
        IEnumerable<FlowResult> flows = network.Flows.Where(flow => flow.Demand > 0);
        foreach (FlowResult flow in flows)
        {
            least = Math.Min(least, flow.Rate);
            most = Math.Max(most, flow.Rate);
        }

        double high = Math.Log10(most) + Margin;
        double low = Math.Max(Math.Log10(least), high - MostDecades) - Margin;
        IEnumerable<double> exponents = flows.Select(flow => Math.Log10(flow.Rate));
        string Label(double exponent) => network.Show(Figures.Rounded(Math.Pow(10, exponent), digits: 3));
        PlotModel chart = Charts.Histogram("rate, on a logarithmic scale", "flows", exponents, low, high, Label);
        page.AddChart("Rates", $"Flows by rate{When(network)}, from {network.Show(least)} to {network.Show(most)}.", chart);
    }
}
