using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Models.Resilience;

/// <summary>Reads a table <c>failure,link</c>.</summary>
internal static class FailureTable
{
    public static Failure[] Read(string path, ReadOptions? options)
    {
        TextFile file = TableFile.Open(path, options, sheet => FindHeader(sheet) is null ? 0 : 1);
        (DelimitedText table, int headerLine, int width, int ofFailure, int ofLink) =
            FindHeader(file) ?? throw file.Error(null, "no header names the columns. Failures need 'failure' and 'link'.");
        List<(int Line, string Failure, string Link)> rows = [];
        foreach ((int line, string[] cells) in table.RowsBelow(headerLine))
        {
            string Cell(int place, string name) => Labels.Tidy(cells.ElementAtOrDefault(place) ?? "") is not "" and string text
                ? text
                : throw file.Error(line, $"the {name} column is empty.");

            if (DelimitedText.Filled(cells) > width)
                throw file.Error(line, "this row has more fields than the header. Give each link of a failure its own row.");
            rows.Add((line, Cell(ofFailure, "failure"), Cell(ofLink, "link")));
        }

        if (rows is [])
            throw file.Error(null, "there are no failures below the header.");
        Labels.WarnOfLookalikes(file, [.. rows.Select(row => row.Failure).Distinct()], "failures");
        return [.. rows.GroupBy(row => row.Failure, (name, own) =>
            new Failure(name, [.. own.Select(row => row.Link)]) { Origin = new(file.Path, own.First().Line) })];
    }

    private static (DelimitedText Table, int Line, int Width, int OfFailure, int OfLink)? FindHeader(TextFile file)
    {
        foreach ((int line, string text) in DelimitedText.TopLines(file))
        {
            DelimitedText table = DelimitedText.ThatSplits(file, text);
            string[] keys = Array.ConvertAll(table.Split(text), Header.KeyOf);
            if ((Array.IndexOf(keys, "failure"), Array.IndexOf(keys, "link")) is ( >= 0 and int ofFailure, >= 0 and int ofLink))
                return (table, line, keys.Length, ofFailure, ofLink);
        }

        return null;
    }
}
