using System.CommandLine;
using Ipld.Models;

namespace Ipld.Cli.Commands;

/// <summary>The flags with which the user says what a file's content leaves in doubt.</summary>
/// <param name="prefix">What their names begin with.</param>
/// <param name="file">The argument that they are about.</param>
/// <param name="example">The header of such a table.</param>
internal sealed class LayoutFlags(string prefix, string file, string example)
{
    private readonly Option<NetworkFormat?> _format = Flags.Choice<NetworkFormat>(
        $"{prefix}format", $"The format of {file}. [default: its content tells]",
        ("csv", NetworkFormat.Table), ("tsv", NetworkFormat.Table), ("xlsx", NetworkFormat.Table), ("json", NetworkFormat.NodeLink),
        ("edgelist", NetworkFormat.EdgeList), ("mtx", NetworkFormat.MatrixMarket));
    private readonly Option<string?> _columns = Flags.Text(
        $"{prefix}columns", "LIST", $"The columns of {file}: NAME=HEADER,... or, if it has no header, such as {example}.");
    private readonly Option<string?> _sheet = Flags.Text($"{prefix}sheet", "NAME", $"The sheet, if {file} is a workbook.");

    public Option[] All => [_format, _columns, _sheet];

    /// <summary>Refuses these flags if there is no file for them to describe.</summary>
    public void RequireNone(ParseResult arguments)
    {
        if (Array.Find(All, flag => arguments.GetResult(flag) is { Implicit: false }) is { } given)
            throw new ArgumentException($"{given.Name} describes {file}, which is not given.");
    }

    public ReadOptions Read(ParseResult arguments, ReadOptions reading)
    {
        reading = reading with { Format = arguments.GetValue(_format), Sheet = arguments.GetValue(_sheet) };
        if (arguments.GetValue(_columns) is not { } list)
            return reading;

        string[][] items = Array.ConvertAll(list.Split(','), item => item.Split('=', 2, StringSplitOptions.TrimEntries));
        if (Array.TrueForAll(items, item => item.Length == 1))
            return reading with { Header = Array.ConvertAll(items, item => item[0]) };

        Dictionary<string, string> columns = new(StringComparer.OrdinalIgnoreCase);
        if (!Array.TrueForAll(items, item => item is [[_, ..] name, [_, ..] header] && columns.TryAdd(name, header)))
            throw new ArgumentException($"{_columns.Name} takes NAME=HEADER,... with each name once, or names alone, not '{list}'.");
        return reading with { Columns = columns };
    }
}
