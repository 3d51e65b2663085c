using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Ipld.Benchmarks.Support;

/// <summary>Draws lines against a logarithmic x axis into an SVG file beside the tables.</summary>
internal static class Plot
{
    public static void Save(
        string name, string xTitle, string yTitle, bool logarithmicY, IEnumerable<IGrouping<string, (double X, double Y)>> lines,
        bool isError = false)
    {
        PlotModel model = new() { Background = OxyColors.White, DefaultFont = "Arial", PlotMargins = new(70, 10, 20, 50) };
        model.DefaultColors = [.. ((string[])["#0072B2", "#56B4E9", "#D55E00", "#E69F00", "#009E73"]).Select(OxyColor.Parse)];
        model.Axes.Add(new LogarithmicAxis
        {
            Position = AxisPosition.Bottom,
            Title = xTitle,
            StringFormat = isError ? "0.###" : "0e0",
            MinimumPadding = 0.03,
            MaximumPadding = 0.03,
        });
        Axis y = logarithmicY ? new LogarithmicAxis { StringFormat = isError ? "0e0" : "0.###" } : new LinearAxis { Minimum = 0 };
        y.AxisTitleDistance = 14;
        y.Title = yTitle;
        y.MajorGridlineStyle = LineStyle.Dot;
        y.MaximumPadding = 0.06;
        y.MinimumPadding = 0.06;
        model.Axes.Add(y);
        LegendPosition corner = logarithmicY ? LegendPosition.RightBottom : LegendPosition.LeftBottom;
        corner = isError ? LegendPosition.BottomCenter : corner;
        model.Legends.Add(new Legend { LegendPosition = corner, LegendMargin = 16, LegendLineSpacing = 5 });
        foreach (IGrouping<string, (double X, double Y)> line in lines)
        {
            List<DataPoint> points = [.. line.Select(point => new DataPoint(point.X, point.Y))];
            model.Series.Add(new LineSeries { Title = Roomy(line.Key), MarkerType = MarkerType.Circle, ItemsSource = points });
        }

        File.WriteAllText(Path.Combine(Bench.Folder, $"{name}.svg"), SvgExporter.ExportToString(model, 640, 380, isDocument: true));
    }

    /// <summary>The exporter measures text too short, and clips the legend to that.</summary>
    private static string Roomy(string label) => label + new string('\u00A0', label.Length);
}
