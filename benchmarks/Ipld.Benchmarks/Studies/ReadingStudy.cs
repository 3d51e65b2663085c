using System.Diagnostics;
using System.IO.Compression;
using System.Text.Json;
using Ipld.Benchmarks.Peers;

namespace Ipld.Benchmarks.Studies;

/// <summary>
/// The time and the memory that reading takes in each format, at two sizes. Each pair of nodes has a flow or a link of 1.5.
/// </summary>
internal static class ReadingStudy
{
    public const string Verb = "read";

    private const double Rate = 1.5;
    private const string Spreadsheet = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
    private const string Relationships = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    private static readonly Form[] Forms =
    [
        new("flows.csv", nodes => ["from,to,demand", .. Pairs(nodes, (_, from, to) => $"n{from},n{to},{Rate}")]),
        new("units.csv", nodes => ["from,to,demand", .. Pairs(nodes, (_, from, to) => $"n{from},n{to},{Rate} Gbit/s")]),
        new("matrix.csv", nodes =>
            [Row(nodes, "", to => $"n{to}"), .. Each(nodes, from => Row(nodes, $"n{from}", to => $"{(from == to ? 0 : Rate)}"))]),
        new("flows.xlsx", nodes =>
        [
            $"<worksheet {Spreadsheet}><sheetData><row>{Cell("from")}{Cell("to")}{Cell("demand")}</row>",
            .. Pairs(nodes, (_, from, to) => $"<row>{Cell($"n{from}")}{Cell($"n{to}")}<c><v>{Rate}</v></c></row>"),
            "</sheetData></worksheet>",
        ]),
        new("sndlib.txt", nodes => ["DEMANDS (", .. Pairs(nodes, (id, from, to) => $"d{id} ( n{from} n{to} ) 1 {Rate} UNLIMITED"), ")"]),
        new("sndlib.xml", nodes =>
        [
            "<network><demands>",
            .. Pairs(nodes, (id, from, to) =>
                $"<demand id='d{id}'><source>n{from}</source><target>n{to}</target><demandValue>{Rate}</demandValue></demand>"),
            "</demands></network>",
        ]),
        new("repetita.demands", nodes => ["DEMANDS", "label src dest bw", .. Pairs(nodes, (id, from, to) => $"d{id} {from} {to} {Rate}")]),
        new("links.gml", nodes =>
        [
            "graph [", .. Each(nodes, node => $"node [ id {node} ]"),
            .. Pairs(nodes, (_, from, to) => $"edge [ source {from} target {to} capacity {Rate} ]"), "]",
        ]),
        new("links.json", nodes =>
        [
            "{\"nodes\": [", .. Each(nodes, node => $"{{\"id\": {node}}},"), "], \"links\": [",
            .. Pairs(nodes, (_, from, to) => $"{{\"source\": {from}, \"target\": {to}, \"capacity\": {Rate}}},"), "]}",
        ]),
        new("links.edgelist", nodes => Pairs(nodes, (_, from, to) => $"{from} {to} {{'capacity': {Rate}}}")),
    ];

    public static void Run(Bench bench)
    {
        int[] sizes = bench.IsQuick ? [20] : [501, 1001];
        bench.Table(["File", .. sizes.SelectMany(nodes => (string[])[$"{nodes * (nodes - 1):N0}: seconds", "Peak (MB)"]), "File (MB)"]);
        DirectoryInfo folder = Directory.CreateTempSubdirectory("ipld-reading");
        foreach (Form form in Forms)
        {
            string path = Path.Combine(folder.FullName, form.Name);
            string[] Cells(int nodes)
            {
                Write(path, form.Lines(nodes));
                Reading read = bench.IsQuick
                    ? Read(path)
                    : OwnProcess.Run<Reading>([Verb, path], TimeSpan.FromMinutes(5), why => throw new InvalidOperationException(why));
                if (read.Total != Rate * nodes * (nodes - 1))
                    throw new InvalidOperationException($"{form.Name} was misread.");
                return [$"{read.Seconds:F1}", $"{read.PeakBytes / 1e6:F0}"];
            }

            string[] cells = [.. sizes.SelectMany(Cells)];
            bench.Row([form.Name, .. cells, $"{new FileInfo(path).Length / 1e6:F0}"]);
        }

        folder.Delete(recursive: true);
    }

    public static int RunHere(string path)
    {
        Console.WriteLine(JsonSerializer.Serialize(Read(path)));
        return 0;
    }

    private static Reading Read(string path)
    {
        double total = 0;
        double seconds = Bench.Seconds(() => total = Path.GetFileName(path).StartsWith("links", StringComparison.Ordinal)
            ? Network.Read(path).Links.Sum(link => link.Capacity)
            : Traffic.Read(path).Flows.Sum(flow => flow.Demand ?? flow.Max));
        return new(seconds, Process.GetCurrentProcess().PeakWorkingSet64, total);
    }

    private static IEnumerable<string> Each(int nodes, Func<int, string> text) => Enumerable.Range(0, nodes).Select(text);

    private static IEnumerable<string> Pairs(int nodes, Func<int, int, int, string> text) =>
        Enumerable.Range(0, nodes * nodes).Where(id => id / nodes != id % nodes).Select(id => text(id, id / nodes, id % nodes));

    private static string Row(int nodes, string name, Func<int, string> cell) => string.Join(',', Each(nodes, cell).Prepend(name));

    private static string Cell(string text) => $"<c t='inlineStr'><is><t>{text}</t></is></c>";

    private static void Write(string path, IEnumerable<string> lines)
    {
        if (!path.EndsWith(".xlsx", StringComparison.Ordinal))
        {
            File.WriteAllLines(path, lines);
            return;
        }

        using ZipArchive book = new(File.Create(path), ZipArchiveMode.Create);
        void Add(string name, params IEnumerable<string> content)
        {
            using StreamWriter part = new(book.CreateEntry(name).Open());
            foreach (string line in content)
                part.WriteLine(line);
        }

        static string Relation(string type, string target) =>
            "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>" +
            $"<Relationship Id='r' Type='{Relationships}/{type}' Target='{target}'/></Relationships>";
        Add("_rels/.rels", Relation("officeDocument", "xl/workbook.xml"));
        Add("xl/_rels/workbook.xml.rels", Relation("worksheet", "worksheets/flows.xml"));
        const string Sheets = "<sheets><sheet name='Flows' sheetId='1' r:id='r'/></sheets>";
        Add("xl/workbook.xml", $"<workbook {Spreadsheet} xmlns:r='{Relationships}'>{Sheets}</workbook>");
        Add("xl/worksheets/flows.xml", lines);
    }

    private sealed record Form(string Name, Func<int, IEnumerable<string>> Lines);

    private sealed record Reading(double Seconds, long PeakBytes, double Total);
}
