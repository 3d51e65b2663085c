using System.Text.RegularExpressions;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>Tells a file's format by its mark. Tables, matrices and edge lists have none, so their readers check them.</summary>
internal static partial class FormatMarks
{
    public const string OfLinks =
        "Links are read from a table whose header has from, to and capacity (CSV, TSV or .xlsx), GraphML, GML, node-link JSON, SNDlib, " +
        "REPETITA, TNTP, an edge list or Matrix Market.";

    public const string OfFlows =
        "Flows are read from a table whose header has 'from' and 'to' (CSV, TSV or .xlsx), a square matrix with the nodes' names, " +
        "SNDlib, REPETITA or TNTP.";

    // A format's mark is within so many characters of the start.
    private const int Opening = 1 << 16;

    /// <summary>The format that the user names or the file declares, or null if neither does.</summary>
    /// <param name="file">The file.</param>
    /// <param name="wanted">What to say if it is in a format that is not read.</param>
    public static NetworkFormat? Of(TextFile file, string wanted)
    {
        string start = file.IsSheet ? "" : file.Text[..Math.Min(file.Text.Length, Opening)];
        string content = start[Comments().Match(start).Length..];
        NetworkFormat? named = file.Options.Format, declared = content switch
        {
            _ when Tntp().IsMatch(start) => NetworkFormat.Tntp,
            _ when Xml().IsMatch(start) => named ?? OfXml(file, wanted),
            _ when !file.IsSheet && SndlibReader.Recognizes(file) => NetworkFormat.Sndlib,
            _ when Repetita().IsMatch(content) => NetworkFormat.Repetita,
            _ when Gml().IsMatch(content) => NetworkFormat.Gml,
            _ when JsonObject().IsMatch(start) => NetworkFormat.NodeLink,
            _ when MatrixMarket().IsMatch(start) => NetworkFormat.MatrixMarket,
            _ => named,
        };
        if (named is not null && named != declared)
            throw file.Error(null, $"this is {NameOf(declared!.Value)}, not {NameOf(named.Value)}.");
        if (string.IsNullOrWhiteSpace(file.Text))
            throw file.Error(null, $"the file is empty. {wanted}");
        return declared is null && Foreign(start, content) is { } name
            ? throw file.Error(null, $"this looks like {name}. {wanted}")
            : declared;
    }

    public static string NameOf(NetworkFormat format) => format switch
    {
        NetworkFormat.Table => "a table",
        NetworkFormat.Matrix => "a matrix",
        NetworkFormat.EdgeList => "an edge list",
        NetworkFormat.MatrixMarket => "Matrix Market",
        NetworkFormat.GraphMl => "GraphML",
        NetworkFormat.Gml => "GML",
        NetworkFormat.NodeLink => "JSON",
        NetworkFormat.Sndlib => "SNDlib",
        NetworkFormat.Tntp => "TNTP",
        _ => "REPETITA",
    };

    public static bool IsXml(TextFile file) => file.Text.AsSpan().TrimStart().StartsWith('<');

    private static NetworkFormat OfXml(TextFile file, string wanted) => file.Xml.RootName switch
    {
        "graphml" => NetworkFormat.GraphMl,
        "network" => NetworkFormat.Sndlib,
        string root => throw file.Error(file.Xml.RootLine, $"this is XML with the root {TextFile.Quote(root)}. {wanted}"),
    };

    /// <summary>Formats whose lines could pass for edges.</summary>
    private static string? Foreign(string start, string content) => content switch
    {
        _ when Dot().IsMatch(content) => "Graphviz's DOT",
        _ when Pajek().IsMatch(content) => "Pajek's format",
        _ when TrivialGraph().IsMatch(content) => "yEd's Trivial Graph Format",
        _ when LargeGraphLayout().IsMatch(start) => "the Large Graph Layout format",
        _ when Dimacs().IsMatch(content) => "a DIMACS problem",
        _ when Mps().IsMatch(content) => "a program in MPS form, which 'ipld solve' takes",
        _ when JsonArray().IsMatch(content) => "a JSON array",
        _ => null,
    };

    [GeneratedRegex(@"\A(?>\s*[#%][^\n]*)*\s*")]
    private static partial Regex Comments();

    [GeneratedRegex(@"\A\s*<(?![^\n<>]*>[,;\t])")]
    private static partial Regex Xml();

    [GeneratedRegex(
        @"^[ \t]*<(NUMBER\s+OF\s+(ZONES|NODES|LINKS)|END\s+OF\s+METADATA)[ \t]*>", RegexOptions.IgnoreCase | RegexOptions.Multiline)]
    private static partial Regex Tntp();

    [GeneratedRegex(@"\A(NODES|EDGES|DEMANDS)([ \t]+[0-9]+)?\s*\n\s*(#[ \t]*)?label\s", RegexOptions.IgnoreCase)]
    private static partial Regex Repetita();

    [GeneratedRegex(@"\A(?>\w+[ \t]+(""[^""]*""|[0-9.]+)\s+)*graph\s*\[", RegexOptions.IgnoreCase)]
    private static partial Regex Gml();

    /// <summary>Comments may stand before and after the brace, as they may anywhere else in the file.</summary>
    [GeneratedRegex(@"\A(?>\s+|//[^\n]*|/\*.*?\*/)*\{(?>\s+|//[^\n]*|/\*.*?\*/)*[""}]", RegexOptions.Singleline)]
    private static partial Regex JsonObject();

    [GeneratedRegex(@"\A\s*%[% ]*MatrixMarket", RegexOptions.IgnoreCase)]
    private static partial Regex MatrixMarket();

    [GeneratedRegex(@"\A(strict\s+)?(di)?graph(\s+(\w+|""[^""]*""))?\s*\{", RegexOptions.IgnoreCase)]
    private static partial Regex Dot();

    [GeneratedRegex(@"\A\*(vertices|network)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Pajek();

    [GeneratedRegex(@"\A(?>c(?=\s)[^\n]*\n)*p[ \t]+[a-z]+[ \t]+[0-9]+[ \t]+[0-9]+[ \t]*\n(c\s|[aenv][ \t]+[0-9])")]
    private static partial Regex Dimacs();

    [GeneratedRegex(@"\A(?>[0-9]+[ \t]+[^0-9\s][^\n]*\n)+#[ \t]*\n[0-9]+[ \t]+[0-9]")]
    private static partial Regex TrivialGraph();

    /// <summary>A comment names a node, and the lines below it are its neighbours with their weights.</summary>
    [GeneratedRegex(@"\A# (\S+\n(?>[^0-9\s#]\S* [0-9.]+\n)+# \S+\n|[0-9]+\n(?>[0-9]+ [0-9.]+\n)+# [0-9]+\n)")]
    private static partial Regex LargeGraphLayout();

    [GeneratedRegex(@"^ROWS[ \t]*\n[ \t]+[NLGE][ \t]", RegexOptions.Multiline)]
    private static partial Regex Mps();

    [GeneratedRegex(@"\A\[\s*[\[{""]")]
    private static partial Regex JsonArray();
}
