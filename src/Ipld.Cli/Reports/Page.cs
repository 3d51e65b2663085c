using System.Net;
using System.Text;
using OxyPlot;

namespace Ipld.Cli.Reports;

/// <summary>One self-contained HTML page, with no script. Everything that is put on it is escaped here or by the SVG exporter.</summary>
internal sealed class Page(string title)
{
    private const string Style = """
        body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; max-width: 1060px; margin: 2em auto; padding: 0 1em; }
        h1 { font-size: 1.5em; overflow-wrap: anywhere; } h2 { font-size: 1.1em; margin: 1.4em 0 .3em; }
        main { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(440px, 100%), 1fr)); column-gap: 2.5em; }
        .wide { grid-column: 1 / -1; } svg { width: 100%; height: auto; } p { color: #566070; margin: 0 0 .5em; }
        table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
        th, td { text-align: left; vertical-align: top; padding: .2em .8em .2em 0; border-bottom: 1px solid #e2e6ec; }
        """ + " td { overflow-wrap: anywhere; }";

    // In pixels: a chart across the page, and one in either of its two columns.
    private const int WideChart = 1040, NarrowChart = 500;

    private readonly StringBuilder _body = new();
    private int _charts;

    /// <summary>A table. With no headings, its first column is the heading of each row.</summary>
    public void AddTable(string heading, string note, string[] headings, IEnumerable<string[]> rows, bool wide = false)
    {
        string head = headings is [] ? "" : Row(headings, headings.Length);
        string body = string.Concat(rows.Select(row => Row(row, headingCells: headings is [] ? 1 : 0)));
        Add(heading, note, $"<table>{head}{body}</table>", wide);
    }

    public void AddChart(string heading, string note, PlotModel chart, bool wide = false, int height = 320)
    {
        int width = wide ? WideChart : NarrowChart;
        string svg = SvgExporter.ExportToString(chart, width, height, isDocument: false);
        string prefix = $"c{_charts}";
        _charts++;

        // Each drawing names its clip paths from 1, and they now share a document.
        svg = svg[svg.IndexOf("<svg", StringComparison.Ordinal)..]
            .Replace("<svg ", $"<svg role=\"img\" viewBox=\"0 0 {width} {height}\" ", StringComparison.Ordinal)
            .Replace("<clipPath id=\"", $"<clipPath id=\"{prefix}", StringComparison.Ordinal)
            .Replace("clip-path=\"url(#", $"clip-path=\"url(#{prefix}", StringComparison.Ordinal);
        Add(heading, note, svg, wide);
    }

    public void WriteTo(TextWriter writer) => writer.Write($"""
        <!DOCTYPE html>
        <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
        <title>{Escape(title)}</title><style>{Style}</style></head>
        <body><h1>{Escape(title)}</h1><main>
        {_body}</main></body></html>

        """);

    private static string Escape(string text) => WebUtility.HtmlEncode(text);

    private static string Row(string[] cells, int headingCells)
    {
        string Cell(string text, int column) => column < headingCells ? $"<th>{Escape(text)}</th>" : $"<td>{Escape(text)}</td>";
        return $"<tr>{string.Concat(cells.Select(Cell))}</tr>\n";
    }

    private void Add(string heading, string note, string content, bool wide)
    {
        string start = wide ? "<section class=\"wide\">" : "<section>";
        _body.Append(CultureInfo.InvariantCulture, $"{start}<h2>{Escape(heading)}</h2><p>{Escape(note)}</p>\n{content}</section>\n");
    }
}
