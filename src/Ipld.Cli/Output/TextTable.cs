using Ipld.Models.Text;

namespace Ipld.Cli.Output;

/// <summary>A short table for people, on the terminal or in the report.</summary>
/// <param name="Title">Its title.</param>
/// <param name="Note">What else to know of it.</param>
/// <param name="Headings">The columns' headings. With none, the first column is the heading of each row.</param>
/// <param name="Rows">The cells.</param>
internal sealed record TextTable(string Title, string Note, string[] Headings, string[][] Rows)
{
    // On the terminal a longer cell is cut short, so that one name does not push the numbers off the screen.
    private const int WidestCell = 44;

    /// <summary>The same table without the columns that have nothing in them.</summary>
    public TextTable WithoutBlankColumns()
    {
        int[] kept = [.. Enumerable.Range(0, Headings.Length).Where(column => Array.Exists(Rows, row => row[column] != ""))];
        string[] Keep(string[] row) => Array.ConvertAll(kept, column => row[column]);
        return this with { Headings = Keep(Headings), Rows = Array.ConvertAll(Rows, Keep) };
    }

    public string ToText()
    {
        static string Fit(string cell) => Labels.Printable(cell.Length > WidestCell ? $"{cell[..(WidestCell - 3)]}..." : cell);
        string[][] lines = Rows is [] ? [] : [.. Rows.Prepend(Headings).Select(row => Array.ConvertAll(row, Fit))];
        int Width(int column) => lines.Max(line => line[column].Length);
        string Line(string[] cells) => $"  {string.Join("  ", cells.Select((cell, column) => cell.PadRight(Width(column))))}".TrimEnd();
        return string.Join('\n', [$"{Title}. {Note}".TrimEnd(), .. lines.Select(Line)]);
    }
}
