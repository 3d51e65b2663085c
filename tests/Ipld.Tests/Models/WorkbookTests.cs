using System.Text;

namespace Ipld.Tests.Models;

public sealed class WorkbookTests : IDisposable
{
    private const string Sheet = "xl/worksheets/sheet0.xml";

    private static readonly (string, object?[][]) Links = ("Links",
    [
        ["Our backbone"],
        [],
        [null, "Site A", "Site B", "Capacity\n(Gbps)", "Note"],
        [null, "New \"York\"", 7, 1.234, "a,\tb"],
        [null, 7, "Zürich", "2,5"],
    ]);

    private static readonly (string, object?[][]) Matrix = ("Traffic", [["Mbit/s", 7, "Zürich"], [7, null, 125], ["Zürich", 0.001, 0]]);

    private static readonly (string, object?[][]) Notes = ("Read me", [["Made in March"]]);

    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Fact]
    public void EachReaderFindsItsOwnSheet()
    {
        string path = Save(Notes, Matrix, Links);
        Network network = Network.Read(path);
        Assert.Equal([new("0", "New \"York\"", "7", 1.234), new("1", "7", "Zürich", 2.5)], network.Links);
        Assert.Equal([0.125, 1e-6], Traffic.Read(path, network).Flows.Select(flow => flow.Demand));
        Assert.Equal(3, Graph.Read(path).Nodes.Count);
    }

    [Fact]
    public void APointInTextMayStandBetweenThousandsButNotInAStoredNumber()
    {
        object[] cells = ["1.250,5", "2.400", "2.456", 7.125];
        string path = Save(("Links", [["from", "to", "capacity"], .. cells.Select(cell => (object?[])["a", "b", cell])]));
        Assert.Equal([1250.5, 2400, 2456, 7.125], Network.Read(path).Links.Select(link => link.Capacity));
    }

    [Fact]
    public void TheUserChoosesAmongSheetsThatFit()
    {
        string path = Save(Links, ("Next year", [["from", "to", "capacity"], ["a", "b", 5]]));
        Expect.Refused<InputFileException>("which sheet is meant: 'Links', 'Next year'. Name it with --sheet", () => Network.Read(path));
        Expect.Refused<InputFileException>("there is no sheet 'x'", () => Network.Read(path, options: new() { Sheet = "x" }));
        Assert.Equal(5, Assert.Single(Network.Read(path, options: new() { Sheet = "next year" }).Links).Capacity);
    }

    [Fact]
    public void OneSheetIsNotTakenForBoth()
    {
        (string, object?[][]) either = ("Links", [["from", "to", "bandwidth"], ["a", "b", 5]]);
        string path = Save(either, ("Flows", [["from", "to", "demand"], ["b", "a", 2]]));
        Assert.Equal(2, Assert.Single(Traffic.Read(path, Network.Read(path)).Flows).Demand);
        path = Save(either);
        Expect.Refused<InputFileException>("has been read as the links", () => Traffic.Read(path, Network.Read(path)));
    }

    [Theory]
    [InlineData("General\" Gbps\"", 4000, "Gbit/s")]
    [InlineData("#,##0\" Mbps\"_);(0)", 4000, "Mbit/s")]
    [InlineData("0\\ \\G\\b\\p\\s", 4000, "Gbit/s")]
    [InlineData("0.0,\"kbit/s\"", 4, "kbit/s")]
    [InlineData("0,\"k\"", 4000, null)]
    public void ACellIsAsItIsShownAndAMergedOneHoldsForItsRows(string format, double capacity, string? unit)
    {
        Dictionary<string, byte[]> parts = Workbooks.Parts(("Links", [["from", "to", "capacity"], ["a", "b", 4000], ["b", "c"]]));
        string code = System.Security.SecurityElement.Escape(format);
        parts["xl/styles.xml"] = Encoding.UTF8.GetBytes(
            $"<styleSheet xmlns='{Workbooks.Main}'><numFmts><numFmt numFmtId='164' formatCode='{code}'/></numFmts>" +
            "<cellXfs><xf numFmtId='164'/></cellXfs></styleSheet>");
        string relation = $"<Relationship Id='f' Type='{Workbooks.Relationships}/styles' Target='styles.xml'/>";
        Edit(parts, "xl/_rels/workbook.xml.rels", "</Rel", $"{relation}</Rel");
        Edit(parts, Sheet, "t=\"n\"", "s=\"0\"");
        Edit(parts, Sheet, "</sheetData>", "</sheetData><mergeCells><mergeCell ref='C2:C3'/></mergeCells>");
        Network network = Network.Read(_sandbox.Write("a.xlsx", Workbooks.Zip(parts)));
        Assert.Equal((capacity, capacity, unit), (network.Links[0].Capacity, network.Links[1].Capacity, network.Unit?.Name));
    }

    [Fact]
    public void AFormulaNeedsItsSavedValue()
    {
        Dictionary<string, byte[]> parts = Workbooks.Parts(("Links", [["from", "to", "capacity"], ["a", "b", 10]]));
        Edit(parts, Sheet, "<v>10</v>", "<f>5*2</f><v>10</v>");
        Assert.Equal(10, Network.Read(_sandbox.Write("a.xlsx", Workbooks.Zip(parts))).Links[0].Capacity);
        Edit(parts, Sheet, "<v>10</v>", "<v/>");
        Expect.Refused<InputFileException>(
            "cell C2 has no saved value", () => Network.Read(_sandbox.Write("a.xlsx", Workbooks.Zip(parts)), 1));
    }

    [Fact]
    public void AFormulasErrorIsNoBlankAndItsRowIsNamed()
    {
        string path = Save(Notes, ("Flows", [["from", "to", "max"], [], ["a", "b", new FormatException()]]));
        Expect.Refused<InputFileException>("[Flows], line 3: the cell C3 holds the error #N/A", () => Network.ReadFlows(path));
    }

    [Fact]
    public void WhatUnpacksBeyondTheLimitIsRefused()
    {
        Dictionary<string, byte[]> parts = Workbooks.Parts(Links);
        byte[] blank = new byte[65 << 20];
        string padded =
            _sandbox.Write("a.xlsx", Workbooks.Zip(new([.. parts, .. "12345678".Select(name => KeyValuePair.Create($"{name}", blank))])));
        Expect.Refused<InputFileException>("more than 512 MB", () => Network.Read(padded));

        // One string of a megabyte is kept once, however many cells have it.
        string text = new('x', 1 << 20);
        string repeating = Save(("Links", [.. Enumerable.Repeat<object?[]>([text], 513)]));
        Expect.Refused<InputFileException>("more than 512 MB", () => Network.Read(repeating));
    }

    [Fact]
    public void NoEntityIsResolvedAndOtherArchivesAreNamed()
    {
        Dictionary<string, byte[]> parts = Workbooks.Parts(Links);
        string secret = _sandbox.Write("secret", "Bern");
        Edit(parts, "xl/sharedStrings.xml", "Zürich", "&e;");
        Edit(parts, "xl/sharedStrings.xml", "<sst", $"<!DOCTYPE sst [<!ENTITY e SYSTEM \"file://{secret}\">]><sst");
        Expect.Refused<InputFileException>("damaged", () => Network.Read(_sandbox.Write("a.xlsx", Workbooks.Zip(parts))));
        byte[] other = Workbooks.Zip(new() { ["content.xml"] = [] });
        Expect.Refused<InputFileException>("no .xlsx workbook", () => Network.Read(_sandbox.Write("a.ods", other)));
    }

    private static void Edit(Dictionary<string, byte[]> parts, string name, string old, string text) =>
        parts[name] = Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(parts[name]).Replace(old, text, StringComparison.Ordinal));

    private string Save(params (string, object?[][])[] sheets) => _sandbox.Write("book.xlsx", Workbooks.Of(sheets));
}
