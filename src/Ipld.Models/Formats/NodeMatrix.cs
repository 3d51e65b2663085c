using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>A square table with a row for each source and a column for each destination.</summary>
internal sealed class NodeMatrix
{
    // An edge list has no more columns than this, so a wider square of numbers is a matrix whatever its diagonal.
    private const int WidestEdge = 4;

    private readonly TextFile _file;
    private readonly DelimitedText _rows;

    // The line above the first row, and the number of blank columns before the rows' names.
    private readonly int _headerLine, _margin;

    private NodeMatrix(TextFile file, DelimitedText rows, int headerLine, int margin, string[]? names, int size)
    {
        (_file, _rows, _headerLine, _margin) = (file, rows, headerLine, margin);
        (Names, Size) = (names, size);
    }

    /// <summary>The nodes of the columns, or null if the matrix has only numbers.</summary>
    public string[]? Names { get; }

    public int Size { get; }

    /// <summary>The cells of the header before the nodes' names.</summary>
    private IEnumerable<string> Corner =>
        Names is null ? [] : _rows.Split(_file.Lines().ElementAt(_headerLine - 1).Text).Take(_margin + 1).Except(Names);

    /// <summary>The matrix, if the file is one.</summary>
    /// <param name="file">The file.</param>
    /// <param name="isNamed">Whether the user says so. It then need not be square if it has names, or have a diagonal of 0.</param>
    public static NodeMatrix? Find(TextFile file, bool isNamed)
    {
        (int Number, string Text)[] lines = [.. DelimitedText.TopLines(file).Where(line => !DelimitedText.IsRemark(line.Text))];
        if (lines is [var first, ..] && Bare(file, first.Number, first.Text, isNamed) is { } bare)
            return bare;

        NodeMatrix? Search(bool mustBeSquare) =>
            lines.Select(line => WithNames(file, line.Number, line.Text, mustBeSquare)).FirstOrDefault(matrix => matrix is not null);
        return Search(mustBeSquare: true) ?? (isNamed ? Search(mustBeSquare: false) : null);
    }

    /// <summary>
    /// A pivot table need not be square. It shows in that its columns are all nodes of the network, and its corner is none.
    /// </summary>
    public static NodeMatrix? FindPivot(TextFile file, IReadOnlyList<string> nodes)
    {
        HashSet<string> known = [.. nodes];
        bool Fits(NodeMatrix? matrix) => matrix is { Names: { } names } && names.All(name => known.Contains(name) || IsTotal(name))
            && !matrix.Corner.Any(cell => known.Contains(Labels.Tidy(cell)));
        (int Number, string Text)[] lines = [.. DelimitedText.TopLines(file).Where(line => !DelimitedText.IsRemark(line.Text))];
        return lines.TakeWhile(line => !DelimitedText.ThatSplits(file, line.Text).Split(line.Text).Take(1).Any(known.Contains))
            .Select(line => WithNames(file, line.Number, line.Text, mustBeSquare: false)).FirstOrDefault(Fits);
    }

    /// <summary>The entries that are not 0 or blank, off the diagonal, row by row.</summary>
    /// <param name="units">The ledger of the rates.</param>
    /// <param name="nodes">The nodes of a matrix that has only numbers.</param>
    public List<(int Line, string From, string To, double Rate)> Entries(UnitLedger units, IReadOnlyList<string> nodes)
    {
        NumberReader numbers = new(_rows.Delimiter, _file.StoredDecimals);
        foreach (string cell in Rows(nodes).SelectMany(row => row.Cells))
            numbers.Observe(RateText.Split(cell).Number);

        IReadOnlyList<string> columns = Names ?? nodes;
        RateSource source = units.Open("the matrix", StatedUnit());
        List<(int, string, string, double)> entries = [];
        int loops = 0;
        foreach ((int line, string from, string[] cells) in Rows(nodes))
        {
            foreach ((string to, string cell) in columns.Zip(cells).Where(entry => !IsBlank(entry.Second) && !IsTotal(entry.First)))
            {
                RateText parts = RateText.Split(cell);
                if (!numbers.TryRead(parts.Number, out double value, out string? fault))
                    throw _file.Error(line, $"the entry {TextFile.Quote(cell)} for {TextFile.Quote(to)} {fault}");
                if (value != 0 && from != to)
                    entries.Add((line, from, to, source.Take(parts.With(value), line)));
                loops += value != 0 && from == to ? 1 : 0;
            }
        }

        Labels.WarnOfLeftOut(_file, loops, "entry on the diagonal", "entries on the diagonal");
        return entries;
    }

    /// <summary>Where a table with a blank corner fails to be square, if it does.</summary>
    public (int Line, string Why)? Misfit()
    {
        string[] header = _rows.Split(_file.Lines().ElementAt(Math.Max(0, _headerLine - 1)).Text);
        if (Names is null || header[0].Trim() != "")
            return null;

        (int Line, string From, string[])[] rows = [.. Rows(Names)];
        if (rows.ExceptBy(Names, row => row.From).FirstOrDefault() is (int line, string from, _))
            return (line, $"no column is called {TextFile.Quote(from)}");
        string? rowless = Names.Except(rows.Select(row => row.From)).FirstOrDefault(name => !IsTotal(name));
        return rowless is null ? null : (_headerLine, $"no row is called {TextFile.Quote(rowless)}");
    }

    private static bool IsBlank(string cell) => cell is "" or "-" or "–" or "—" or "x" or "X" or "NA" or "N/A" or "n/a";

    private static bool IsTotal(string name) => name.ToLowerInvariant() is "total" or "sum" or "grand total";

    private static bool IsNumber(string cell) => RateText.Split(cell.Trim()).Number is [>= '0' and <= '9' or '+' or '-' or '.', ..] number
        && double.TryParse(number.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out _);

    private static NodeMatrix? Bare(TextFile file, int number, string text, bool isNamed)
    {
        DelimitedText rows = DelimitedText.ThatSplits(file, text);
        int size = DelimitedText.Filled(rows.Split(text)), count = 0;
        bool isHollow = true, isPairOfEdges = size == 2;
        foreach (string[] cells in rows.SplitBelow(number - 1))
        {
            if (size < 2 || count == size || DelimitedText.Filled(cells) != size || !cells.Take(size).All(IsNumber))
                return null;
            isHollow &= Rate.Parse(cells[count].Replace(',', '.')) is { Value: 0 };
            isPairOfEdges &= cells[0].Trim() is "0" or "1" && cells[1].Trim() is "0" or "1";
            count++;
        }

        bool isEvident = isNamed || size > WidestEdge || (isHollow && !isPairOfEdges);
        return count == size && size > 1 && isEvident ? new(file, rows, number - 1, margin: 0, names: null, size) : null;
    }

    /// <summary>The header has a corner cell, or as R writes it has none. The rows' names are the same as its own.</summary>
    private static NodeMatrix? WithNames(TextFile file, int number, string text, bool mustBeSquare)
    {
        DelimitedText rows = DelimitedText.ThatSplits(file, text);
        string[] header = rows.Split(text);
        if (DelimitedText.Filled(header) < 2 || rows.SplitBelow(number).FirstOrDefault() is not { } first)
            return null;

        // A word for the axis, such as From, may stand before the first row's name.
        int start = Array.FindIndex(first, cell => cell.Trim() != ""), blanks = Array.FindIndex(header, cell => cell.Trim() != "");
        int margin = Math.Max(start, blanks - 1);
        bool hasCorner = blanks > 0 || first.Length <= header.Length;
        string[] names = [.. header.Take(DelimitedText.Filled(header)).Skip(margin + (hasCorner ? 1 : 0)).Select(Labels.Tidy)];
        HashSet<string> unseen = [.. names.Where(name => !IsTotal(name))];
        if (names is [] || names.Contains("") || names.Distinct().Count() < names.Length)
            return null;

        bool IsEntry(string cell) => IsBlank(cell.Trim()) || cell.Any(char.IsAsciiDigit) || CellErrors.Matches(cell.Trim());
        bool fits = blanks > 0 || first.Skip(margin + 1).All(IsEntry);
        if (fits && mustBeSquare)
        {
            IEnumerable<string> own = rows.SplitBelow(number).Select(cells => Labels.Tidy(cells.ElementAtOrDefault(margin) ?? ""));

            // Rows of numbers alone could be edges whose first nodes happen to be the top row's other numbers.
            bool couldBeEdge = hasCorner && header.Take(margin + 1 + names.Length).All(IsNumber);
            fits = !couldBeEdge && unseen.Count > 1 && own.Where(name => !IsTotal(name)).All(unseen.Remove) && unseen.Count == 0;
        }

        return fits ? new(file, rows, number, margin, names, names.Length) : null;
    }

    private IEnumerable<(int Line, string From, string[] Cells)> Rows(IReadOnlyList<string> nodes)
    {
        int first = Names is null ? 0 : _margin + 1, count = 0;
        HashSet<string> seen = [];
        foreach ((int line, string[] cells) in _rows.RowsBelow(_headerLine))
        {
            CellErrors.Check(_file, line, column: 0, cells[0].Trim());
            if (cells[0] is ['#' or '%', ..] && !nodes.Contains(Labels.Tidy(cells[0])))
                continue;
            string from = Names is null ? nodes.ElementAtOrDefault(count++) ?? "" : Labels.Tidy(cells.ElementAtOrDefault(_margin) ?? "");
            if (from == "" || !seen.Add(from))
                throw _file.Error(line, from == "" ? "this row of the matrix has no node." : $"{TextFile.Quote(from)} has a second row.");
            if (DelimitedText.Filled(cells) > first + Size || cells.Length < first + Size && _rows.Delimiter == ' ')
                throw _file.Error(line, $"this row has {DelimitedText.Filled(cells) - first} entries, and the matrix {Size} columns.");
            if (IsTotal(from))
                continue;
            for (int column = 0; column < Math.Min(cells.Length, first + Size); column++)
                CellErrors.Check(_file, line, column, column >= first && IsTotal(Names?[column - first] ?? "") ? "" : cells[column].Trim());
            yield return (line, from, [.. cells.Skip(first).Select(cell => cell.Trim())]);
        }
    }

    /// <summary>The unit in the corner, or else in a title or a comment above.</summary>
    private RateUnit? StatedUnit()
    {
        string[] lines = [.. _file.Lines().Take(_headerLine).Select(line => line.Text)];
        IEnumerable<RateUnit?> ofTitles = lines.SkipLast(Names is null ? 0 : 1).Reverse().Select(Header.UnitOfTitle);
        return Corner.Select(cell => Header.Of(cell).Unit).Concat(ofTitles).FirstOrDefault(unit => unit is not null);
    }
}
