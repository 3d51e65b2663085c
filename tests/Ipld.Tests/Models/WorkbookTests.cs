using System.Text;

namespace Ipld.Tests.Models;

public sealed class WorkbookTests : IDisposable
{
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
    public void TheUserChoosesAmongSheetsThatFit()
    {
        string path = Save(Links, ("Next year", [["from", "to", "capacity"], ["a", "b", 5]]));
        Expect.Refused<InputFileException>("which sheet is meant: 'Links', 'Next year'. Name it with --sheet", () => Network.Read(path));
        Expect.Refused<InputFileException>("there is no sheet 'x'", () => Network.Read(path, options: new() { Sheet = "x" }));
        Assert.Equal(5, Assert.Single(Network.Read(path, options: new() { Sheet = "next year" }).Links).Capacity);
    }

    [Fact]
    public void AFormulasErrorIsNoBlankAndItsRowIsNamed()
    {
        string path = Save(Notes, ("Flows", [["from", "to", "max"], [], ["a", "b", new FormatException()]]));
        Expect.Refused<InputFileException>("[Flows], line 3: the max '#NA'", () => Network.ReadFlows(path));
    }

    [Fact]
    public void WhatUnpacksBeyondTheLimitIsRefused()
    {
        Dictionary<string, byte[]> parts = Workbooks.Parts(Links);
        byte[] blank = new byte[65 << 20];
        string padded = _sandbox.Write("a.xlsx", Workbooks.Zip(new([.. parts, .. "12345678".Select(name => KeyValuePair.Create($"{name}", blank))])));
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
        string secret = _sandbox.Write("secret", "Bern"), strings = Encoding.UTF8.GetString(parts["xl/sharedStrings.xml"]);
        strings = $"<!DOCTYPE sst [<!ENTITY e SYSTEM \"file://{secret}\">]>{strings.Replace("Zürich", "&e;", StringComparison.Ordinal)}";
        parts["xl/sharedStrings.xml"] = Encoding.UTF8.GetBytes(strings);
        Expect.Refused<InputFileException>("damaged", () => Network.Read(_sandbox.Write("a.xlsx", Workbooks.Zip(parts))));
        byte[] other = Workbooks.Zip(new() { ["content.xml"] = [] });
        Expect.Refused<InputFileException>("no .xlsx workbook", () => Network.Read(_sandbox.Write("a.ods", other)));
    }

    private string Save(params (string, object?[][])[] sheets) => _sandbox.Write("book.xlsx", Workbooks.Of(sheets));
}
