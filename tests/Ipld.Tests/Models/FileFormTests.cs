using System.Globalization;
using System.IO.Compression;
using System.Text;

namespace Ipld.Tests.Models;

/// <summary>Files as people save them give what clean ones give, and what is ambiguous is refused.</summary>
public sealed class FileFormTests : IDisposable
{
    private static readonly Link[] Clean = [new("L1", "Zürich", "Bern", 1500.5), new("L2", "Bern", "Genève", 20)];

    private readonly Sandbox _sandbox = new();

    public static TheoryData<string> Encodings =>
        ["bom", "utf-16", "utf-16be", "utf-16 bare", "utf-32", "windows-1252", "crlf", "cr", "gzip", "decomposed"];

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [MemberData(nameof(Encodings))]
    public void EveryReaderTakesEveryEncoding(string form)
    {
        string Saved(string text) => _sandbox.Write("file", Encode(text, form));
        string[] networks =
            [SampleFiles.Links, SampleFiles.GraphMl, SampleFiles.Gml, SampleFiles.NodeLink, SampleFiles.Sndlib, SampleFiles.SndlibXml];
        foreach (string text in networks)
        {
            double? ofModule = text is SampleFiles.Sndlib or SampleFiles.SndlibXml ? 0.05 : null;
            Assert.Equal([Clean[0] with { UpgradeCost = ofModule }, Clean[1]], Network.Read(Saved(text)).Links);
        }

        Assert.Equal(
            [Clean[0] with { IsOneWay = true, Latency = 3 }, Clean[1] with { IsOneWay = true, Latency = 4 }],
            Network.Read(Saved(SampleFiles.Repetita)).Links);
        Assert.Equal(new("0", "Zürich", "Genève") { Demand = 12.5 }, Assert.Single(Network.ReadFlows(Saved(SampleFiles.Matrix))));
        Assert.Equal(["Bern", "Genève", "Zürich"], Graph.Read(Saved(SampleFiles.Edges)).Nodes);
        Assert.Equal([(0, 1), (1, 2)], Graph.Read(Saved(SampleFiles.MatrixMarket)).Links);
        Assert.Equal(new("F2", "Bern", "Genève") { Max = 4 }, Network.ReadFlows(Saved(SampleFiles.Flows))[1]);
        Assert.Equal([3], DslData.Read(Saved(SampleFiles.Binder)).Budgets);
    }

    [Theory]
    [InlineData("id;from;to;capacity\nL1;Zürich;Bern;1500,5\nL2;Bern;Genève;20")]
    [InlineData("sep=;\nid;from;to;capacity\nL1;Zürich;Bern;1.500,5\nL2;Bern;Genève;20,000")]
    [InlineData("id\tfrom\tto\tcapacity\nL1\tZürich\tBern\t1'500.5\nL2\tBern\tGenève\t2e1")]
    [InlineData("\"ID\", \"Source\" , Target,\"Capacity (Mbit/s)\"\n\"L1\", \"Zürich\", Bern ,\"1,500.5\"\nL2,Bern,Genève,20.000")]
    [InlineData(
        "Our 19\" racks, 2026\n,,\n\nnote,capacity,to,from,id,\n" +
        "\"a, \"\"b\"\"\nc\",1500.5,Bern,Zürich,L1,\n,,,,,\n\n# aside\n,20,Genève,Bern,L2\n")]
    public void SpreadsheetsFormsGiveTheCleanLinksInAnyLocale(string text)
    {
        CultureInfo.CurrentCulture = new("", false) { NumberFormat = { NumberDecimalSeparator = ",", NumberGroupSeparator = "." } };
        Assert.Equal(Clean, Network.Read(_sandbox.Write("links.csv", text)).Links);
    }

    [Theory]
    [InlineData("from;to;capacity\na;b;1.500\n", 2, "could be 1500, or a thousandth")]
    [InlineData("from,to,capacity\na,b,5\nb,c,\"1,500\"\n", 3, "could be 1500, or a thousandth")]
    [InlineData("from,to,capacity\na,b,1,5\n", 2, "this row has 4 fields")]
    [InlineData("from,to,capacity\n\na,b,10 fast\n", 3, "'10 fast' is not a plain, finite number")]
    [InlineData("from,to,capacity\na,b,1.2.3\n", 2, "not a plain, finite number")]
    [InlineData("from,to,capacity\na,,1\n", 2, "the to column is empty")]
    [InlineData("from,to,capacity\n\"a,b,1\nb,c,2\n", 2, "never closed")]
    [InlineData("from,to,speed,bandwidth\na,b,1,2\n", 1, "could be the capacity column")]
    [InlineData("from,to,capacity (MW),min (kW)\na,b,1,2\n", 1, "different units")]
    [InlineData("id,from,to,capacity\nx,a,b,1\ny,b,c,\n", 3, "no capacity is given for 1 of the 2 links: 'y' ('b' to 'c')")]
    [InlineData("from,to,capacity\n", null, "no links")]
    [InlineData("<graphml>\n<graph><edge source='a' target='b'/></graph></graphml>", 2, "no node has the id 'a'")]
    [InlineData("LINKS (\n L ( a b ) 1 0 0\n)", 3, "expected a number, but found ')'")]
    public void WhatIsAmbiguousOrWrongIsNamed(string text, int? line, string cause)
    {
        InputFileException error = Assert.Throws<InputFileException>(() => Network.Read(_sandbox.Write("links.csv", text)));
        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
        Assert.Equal(line, error.Line);
    }

    [Fact]
    public void ACodePageIsAssumedAloudOrNamed()
    {
        Encoding polish = CodePagesEncodingProvider.Instance.GetEncoding(1250)!;
        List<string> warnings = [];
        string path = _sandbox.Write("links.csv", polish.GetBytes("from,to,capacity\nŁódź,Kraków,1\n"));
        Assert.Equal("Łódź", Network.Read(path, options: new() { Encoding = polish, Warn = warnings.Add }).Links[0].From);
        Network.Read(path, options: new() { Warn = warnings.Add });
        Assert.Contains("line 2: this is not UTF-8", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void XmlResolvesNoEntityAndHasADepthLimit()
    {
        string secret = _sandbox.Write("secret", "Bern");
        string text = SampleFiles.GraphMl
            .Replace(">Bern<", ">&e;<", StringComparison.Ordinal)
            .Replace("?>", $"?><!DOCTYPE graphml [<!ENTITY e SYSTEM \"file://{secret}\">]>", StringComparison.Ordinal);
        Expect.Refused<InputFileException>("undeclared entity", () => Network.Read(_sandbox.Write("a.graphml", text)));
        string deep = string.Concat(Enumerable.Repeat("<graphml>", 100_000));
        Expect.Refused<InputFileException>("nested more than 64", () => Network.Read(_sandbox.Write("b.graphml", deep)));
    }

    [Fact]
    public void ACutGzipFileAndAHugeFileAreRefused()
    {
        byte[] cut = Encode(SampleFiles.Links, "gzip")[..^12];
        Expect.Refused<InputFileException>("cut short", () => Network.Read(_sandbox.Write("a.gz", cut)));
        using (FileStream sparse = File.Create(_sandbox["huge"]))
            sparse.SetLength(1L << 32);
        Expect.Refused<InputFileException>("more than 512 MB", () => Network.Read(_sandbox["huge"]));
    }

    [Theory]
    [InlineData(SampleFiles.Sndlib)]
    [InlineData(SampleFiles.SndlibXml)]
    public void SndlibDemandsAreFlows(string text)
    {
        Network network = Network.Read(_sandbox.Write("net.txt", text));
        Assert.Equal(["L1", "L2"], Assert.Single(network.Flows!).Path!);
        Assert.Equal((12.5, (8.5, 47.4)), (network.Flows![0].Max, network.Positions["Zürich"]));
    }

    private static byte[] Encode(string text, string form)
    {
        using MemoryStream packed = new();
        using (GZipStream zip = new(packed, CompressionLevel.Fastest))
            zip.Write(Encoding.UTF8.GetBytes(text));
        return form switch
        {
            "gzip" => packed.ToArray(),
            "bom" => Encoding.UTF8.GetBytes("\uFEFF" + text),
            "utf-16 bare" => Encoding.Unicode.GetBytes(text),
            "windows-1252" => CodePagesEncodingProvider.Instance.GetEncoding(form)!.GetBytes(text),
            "crlf" or "cr" => Encoding.UTF8.GetBytes(text.ReplaceLineEndings(form == "cr" ? "\r" : "\r\n")),
            "decomposed" => Encoding.UTF8.GetBytes(text.Normalize(NormalizationForm.FormD)),
            _ => Encoding.GetEncoding(form).GetBytes("\uFEFF" + text),
        };
    }
}
