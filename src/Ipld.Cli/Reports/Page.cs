using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Ipld.Cli.Output;
using OxyPlot;
using OxyPlot.Series;

namespace Ipld.Cli.Reports;

/// <summary>
/// One self-contained HTML page. Everything that is put on it is escaped here, by the SVG exporter or by the JSON writer, and its policy
/// lets the browser run only the page's own script and fetch nothing.
/// </summary>
internal sealed class Page(string title, IReadOnlyList<string> warnings)
{
    private const string Library = "d3.min.js";

    // In pixels: a chart across the page, one in either of its two columns, and one on a phone.
    private const int WideChart = 1040, NarrowChart = 500, PhoneChart = 360;

    // In the order in which they run.
    private static readonly string[] Scripts =
        [Library, "figures.js", "tables.js", "colours.js", "map.js", "series.js", "failures.js", "report.js"];

    private readonly StringBuilder _body = new();
    private string? _data;
    private bool _hasWarned;
    private int _charts;

    /// <summary>Whether the drawing library could be fetched when the command was built.</summary>
    public static bool HasScripts => typeof(Page).Assembly.GetManifestResourceNames().Contains(Library);

    public void AddText(string heading, string text) => Add(heading, "", $"<div class=\"lead\">{Escape(text)}</div>", wide: true);

    /// <summary>An empty place for the script to fill.</summary>
    public void AddPlace(string heading, string note, string id) =>
        Add(heading, note, $"<div id=\"{id}\"><noscript>This part needs JavaScript.</noscript></div>", wide: true);

    /// <summary>Lists the run's warnings, unless that has been done.</summary>
    public void AddWarnings()
    {
        if (warnings is not [] && !_hasWarned)
            Add("Warnings", "", $"<ul>{string.Concat(warnings.Select(warning => $"<li>{Escape(warning)}</li>"))}</ul>", wide: true);
        _hasWarned = true;
    }

    public void AddTable(TextTable table, bool wide = false)
    {
        string head = table.Headings is [] ? "" : Row(table.Headings, table.Headings.Length);
        string body = string.Concat(table.Rows.Select(row => Row(row, headingCells: table.Headings is [] ? 1 : 0)));
        Add(table.Title, table.Note, $"<table{(head == "" ? "" : " class=\"columns\"")}>{head}{body}</table>", wide);
    }

    /// <summary>A chart that shrank to fit a phone could not be read, so the page holds a second drawing of that size.</summary>
    public void AddChart(string heading, string note, PlotModel chart, bool wide = false, int height = 320)
    {
        string drawings = Draw(chart, "full", wide ? WideChart : NarrowChart, height) + Draw(chart, "compact", PhoneChart, height);
        Add(heading, note, Legend(chart) + drawings, wide);
    }

    /// <summary>Adds the script, and its data. The writer escapes every character that means something in HTML.</summary>
    public void AddScripts(Action<Utf8JsonWriter> writeData)
    {
        using MemoryStream bytes = new();
        using (Utf8JsonWriter json = new(bytes))
            writeData(json);
        _data = Encoding.UTF8.GetString(bytes.GetBuffer(), 0, (int)bytes.Length);
    }

    public void WriteTo(TextWriter writer)
    {
        string script = _data is null ? "" : $"/*\n{Licenses()}*/\n{string.Join('\n', Scripts.Select(Resource))}";
        string allowed = _data is null ? "'none'" : $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(script)))}'";
        writer.Write($"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src {allowed}">
            <title>{Escape(title)}</title><style>{Resource("report.css")}</style></head>
            <body><h1>{Escape(title)}</h1><main>
            {_body}</main>

            """);
        if (_data is not null)
            writer.Write($"<script type=\"application/json\" id=\"data\">{_data}</script>\n<script>{script}</script>\n");
        writer.Write("</body></html>\n");
    }

    /// <summary>Those of D3 and of each package that it is made of.</summary>
    private static string Licenses() => string.Join('\n', typeof(Page).Assembly.GetManifestResourceNames()
        .Where(name => Path.GetExtension(name) == ".LICENSE").Order(StringComparer.Ordinal)
        .Select(name => $"{Path.GetFileNameWithoutExtension(name)}:\n{Resource(name)}"));

    private static string Escape(string text) => WebUtility.HtmlEncode(text);

    /// <summary>A browser hashes a script with its lines ended by line feeds, however they were checked out.</summary>
    private static string Resource(string name)
    {
        using StreamReader reader = new(typeof(Page).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd().Replace("\r\n", "\n", StringComparison.Ordinal);
    }

    /// <summary>The exporter can only guess how wide text is, and clips its own legend. This one the browser lays out.</summary>
    private static string Legend(PlotModel chart)
    {
        static string Key(LineSeries line) =>
            $"<span><i style=\"background: #{line.ActualColor.ToUint() & 0xFFFFFF:x6}\"></i>{Escape(line.Title)}</span>";
        string keys = string.Concat(chart.Series.OfType<LineSeries>().Select(Key));
        return keys == "" ? "" : $"<div class=\"legend\">{keys}</div>";
    }

    private static string Row(string[] cells, int headingCells)
    {
        string Cell(string text, int column) => column < headingCells ? $"<th>{Escape(text)}</th>" : $"<td>{Escape(text)}</td>";
        return $"<tr>{string.Concat(cells.Select(Cell))}</tr>\n";
    }

    private string Draw(PlotModel chart, string kind, int width, int height)
    {
        string svg = SvgExporter.ExportToString(chart, width, height, isDocument: false);
        string prefix = $"c{_charts++}";

        // Each drawing names its clip paths from 1, and they now share a document.
        return svg[svg.IndexOf("<svg", StringComparison.Ordinal)..]
            .Replace("<svg ", $"<svg class=\"{kind}\" role=\"img\" viewBox=\"0 0 {width} {height}\" ", StringComparison.Ordinal)
            .Replace("<clipPath id=\"", $"<clipPath id=\"{prefix}", StringComparison.Ordinal)
            .Replace("clip-path=\"url(#", $"clip-path=\"url(#{prefix}", StringComparison.Ordinal);
    }

    private void Add(string heading, string note, string content, bool wide)
    {
        string start = wide ? "<section class=\"wide\">" : "<section>";
        _body.Append(CultureInfo.InvariantCulture, $"{start}<h2>{Escape(heading)}</h2><p>{Escape(note)}</p>\n{content}</section>\n");
    }
}
