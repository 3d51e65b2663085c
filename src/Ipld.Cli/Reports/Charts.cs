using Ipld.Cli.Output;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Ipld.Cli.Reports;

/// <summary>The kinds of chart that reports are made of.</summary>
internal static class Charts
{
    public const int Bins = 20;

    // On a line of more points than this, markers would run together.
    private const int MostMarkers = 40;

    // In bins. Values that are equal but for the solver's tolerance share a bin, even on its edge.
    private const double Rounding = 1e-4;

    private const string Palette = "#2b6cb0 #dd6b20 #2f855a #c53030 #6b46c1 #8c564b #d53f8c #4a5568 #b7a21f #0bb5c9 #7fb2e8 #7ac98f";

    private static readonly OxyColor[] Colours = [.. Palette.Split(' ').Select(OxyColor.Parse)];

    public static PlotModel Lines(
        string xTitle, string yTitle, bool logarithmic, IEnumerable<(string Label, IEnumerable<(double X, double Y)> Points)> lines)
    {
        // Exponents on a linear axis get evenly spaced labels over any range, which a logarithmic axis does not give.
        LinearAxis y = logarithmic ? WholeNumberAxis(exponent => $"1e{exponent + 0.0:F0}") : new();
        PlotModel chart = Framed(WholeNumberAxis(), xTitle, y, yTitle);
        foreach ((string label, IEnumerable<(double X, double Y)> points) in lines)
        {
            LineSeries line = new() { Title = label };
            IEnumerable<DataPoint> placed = points.Select(point => new DataPoint(point.X, logarithmic ? Math.Log10(point.Y) : point.Y));
            line.Points.AddRange(placed.Where(point => double.IsFinite(point.Y)));
            line.MarkerType = line.Points.Count <= MostMarkers ? MarkerType.Circle : MarkerType.None;
            chart.Series.Add(line);
        }

        // Within one power of ten the axis would have no label.
        double[] heights = [.. chart.Series.OfType<LineSeries>().SelectMany(line => line.Points).Select(point => point.Y)];
        if (logarithmic && heights is not [] && heights.Max() - heights.Min() < 1)
            (y.Minimum, y.Maximum) = (Math.Ceiling(heights.Min()) - 1.1, Math.Floor(heights.Max()) + 1.1);
        return chart;
    }

    /// <summary>
    /// Counts the values in equal bins from <paramref name="low"/> to <paramref name="high"/>. The end bins take what is beyond.
    /// </summary>
    public static PlotModel Histogram(
        string xTitle, string yTitle, IEnumerable<double> values, double low, double high, Func<double, string> label)
    {
        long[] counts = new long[Bins];
        double width = (high - low) / Bins;
        foreach (double value in values)
            counts[(int)Math.Clamp(((value - low) / width) + Rounding, 0, Bins - 1)]++;

        LinearAxis x = new() { LabelFormatter = label, IntervalLength = 100 };
        LinearAxis y = WholeNumberAxis(Figures.Short);
        y.Minimum = 0;
        PlotModel chart = Framed(x, xTitle, y, yTitle);

        double Edge(int bin) => low + (bin * width);
        HistogramSeries bars = new() { FillColor = Colours[0], StrokeColor = OxyColors.White, StrokeThickness = 1 };
        bars.Items.AddRange(counts.Select((count, bin) => new HistogramItem(Edge(bin), Edge(bin + 1), area: count * width, count: 1)));
        chart.Series.Add(bars);
        return chart;
    }

    private static LinearAxis WholeNumberAxis(Func<double, string>? label = null) =>
        new() { LabelFormatter = label, MinimumMajorStep = 1, MinimumMinorStep = 1 };

    private static PlotModel Framed(Axis x, string xTitle, Axis y, string yTitle)
    {
        x.Title = xTitle;
        x.Position = AxisPosition.Bottom;
        x.AxisTitleDistance = 10;

        y.Title = yTitle;
        y.MajorGridlineStyle = LineStyle.Dot;
        y.MinorTickSize = 0;
        y.MaximumPadding = 0.05;
        y.AxisTitleDistance = 14;
        y.IntervalLength = 40;

        PlotModel chart = new() { DefaultFont = "sans-serif", DefaultColors = Colours, PlotAreaBorderColor = OxyColors.LightGray };
        chart.PlotMargins = new(left: 72, top: double.NaN, right: 20, bottom: 50);
        chart.Padding = new(4);
        chart.Axes.Add(x);
        chart.Axes.Add(y);
        return chart;
    }
}
