using Ipld.Models.Text;

namespace Ipld.Models.Tables;

/// <summary>A table's header: the file's own, or the one that the user gives to a table that has none.</summary>
/// <param name="Rows">The file under the table's delimiter.</param>
/// <param name="Line">The line above the first row.</param>
/// <param name="Headers">Its cells.</param>
/// <param name="Chosen">By their names, the places of the columns that the user has mapped, or that only their pairing tells.</param>
internal sealed record Heading(DelimitedText Rows, int Line, Header[] Headers, Dictionary<string, int> Chosen)
{
    // So many rows show what a column holds.
    private const int MostSampled = 20;

    /// <summary>
    /// Looks for the header, below any titles. The delimiter is whichever one makes it a header. Spaces come last, because a title may
    /// well have the words "from" and "to".
    /// </summary>
    /// <param name="file">The file.</param>
    /// <param name="known">The columns whose headers show that a row is one.</param>
    public static Heading? Find(TextFile file, Column[] known)
    {
        if (file.Options.Header is { } given)
            return Given(file, given);

        Heading? heading = Search(file, known, DelimitedText.Marks) ?? Search(file, known, " ");
        if (heading is not null || file.Options.Columns is not { Count: > 0 } mapped)
            return heading;
        string headers = string.Join(" and ", mapped.Values.Select(header => TextFile.Quote(header)));
        throw file.Error(null, $"no line is a header that has {headers}, and columns for 'from' and 'to'.");
    }

    /// <summary>The places of the headers that fit a column best.</summary>
    public int[] PlacesOf(Column column)
    {
        if (Chosen.TryGetValue(column.Name, out int chosen))
            return [chosen];
        int? Fit(int place) => column.Fit(Headers[place]) switch
        {
            _ when Chosen.ContainsValue(place) => null,
            Column.LooseFit when column.IsNumber && HoldsWords(place) => null,
            var fit => fit,
        };

        int? best = Enumerable.Range(0, Headers.Length).Min(Fit);
        return best is null ? [] : [.. Enumerable.Range(0, Headers.Length).Where(place => Fit(place) == best)];
    }

    public bool Has(Column column) => PlacesOf(column) is not [];

    /// <summary>The unit that a title above the header states.</summary>
    public RateUnit? TitleUnit(TextFile file) =>
        file.Lines().Take(Line - 1).Select(line => Header.UnitOfTitle(line.Text)).LastOrDefault(unit => unit is not null);

    /// <summary>
    /// The first line of another table above this one: of two lines in a row that have as many cells, and at least three.
    /// </summary>
    public int? TableAbove(TextFile file)
    {
        int Width(string line) => DelimitedText.IsRemark(line) ? 0 : Rows.Split(line).Count(cell => cell.Trim() != "");
        int[] widths = [.. file.Lines().Take(Line - 1).Select(line => Width(line.Text))];
        int first =
            Enumerable.Range(0, widths.Length).Skip(1).FirstOrDefault(next => widths[next] >= 3 && widths[next] == widths[next - 1]);
        return first > 0 && Rows.Delimiter != ' ' ? first : null;
    }

    /// <summary>A column 'traffic' may as well name its kind.</summary>
    private bool HoldsWords(int place) => Rows.SplitBelow(Line).Take(MostSampled)
        .Select(cells => cells.ElementAtOrDefault(place)?.Trim() ?? "")
        .Where(cell => cell != "")
        .ToArray() is [_, ..] sample && !sample.Any(cell => RateText.Split(cell).Number is [not (>= 'A'), ..]);

    /// <summary>Takes in a second row of the header, which has nothing but units.</summary>
    private Heading WithRowOfUnits(EndColumns ends)
    {
        if (Rows.RowsBelow(Line).FirstOrDefault() is not (int line, string[] cells))
            return this;

        string Below(int place) => cells.ElementAtOrDefault(place)?.Trim(' ', '(', ')', '[', ']') ?? "";
        string[] units = [.. Headers.Select((_, place) => Below(place))];
        bool hasEnds = units[ends.From] is not ("" or "-") && units[ends.From] != Headers[ends.From].Text;
        if (hasEnds || !units.Any(unit => Header.Stated(unit) is not null) || units.Any(unit => Rate.Parse(unit) is not null))
            return this;
        Header Joined(Header header, string unit) => Header.Stated(unit) is null ? header : Header.Of($"{header.Text} ({unit})");
        return this with { Line = line, Headers = [.. Headers.Zip(units, Joined)] };
    }

    private static Heading? Search(TextFile file, Column[] known, string delimiters)
    {
        bool isBelowData = false;
        foreach ((int number, string text) in DelimitedText.TopLines(file))
        {
            bool mayBeData = false;
            foreach (DelimitedText rows in delimiters.Select(delimiter => new DelimitedText(file, delimiter)))
            {
                string[] cells = rows.Split(text.TrimStart('#'));
                if (cells.Count(cell => cell.Trim() != "") < 2)
                    continue;

                mayBeData = !DelimitedText.IsRemark(text);
                IEnumerable<string[]> below = rows.SplitBelow(number);
                if (rows.Delimiter == ' ' && !IsAligned(text, cells, below))
                    continue;
                if (Try(file, known, new(rows, number, [], []), cells, mayBeData && !isBelowData ? below : null) is { } heading)
                    return heading;
            }

            isBelowData |= mayBeData;
        }

        return null;
    }

    /// <summary>Words between spaces are a header only if they are no code, and the next line has as many.</summary>
    private static bool IsAligned(string text, string[] cells, IEnumerable<string[]> below) =>
        !text.AsSpan().ContainsAny("{}':=") && below.Take(1).All(first => first.Length == cells.Length);

    private static Heading? Try(TextFile file, Column[] known, Heading place, string[] cells, IEnumerable<string[]>? below)
    {
        if (Mapped(cells, file.Options.Columns) is not { } chosen)
            return null;

        // The user's choices stand in for their headers, so that they take part in finding the ends.
        string[] names = [.. cells];
        foreach ((string name, int index) in chosen)
            names[index] = name;
        if (EndColumns.Find(names, isVouchedFor: true, below: null) is not { } ends)
            return null;

        Heading heading = place with { Headers = Array.ConvertAll(cells, Header.Of), Chosen = chosen };
        if (ends.IsPlain)
            return heading.WithRowOfUnits(ends);
        if (EndColumns.Find(names, isVouchedFor: chosen.Count > 0 || Array.Exists(known, heading.Has), below) is null)
            return null;
        (chosen[Column.From.Name], chosen[Column.To.Name]) = (ends.From, ends.To);
        return heading.WithRowOfUnits(ends);
    }

    /// <summary>The places of the headers that the user has named, if the row has them all.</summary>
    private static Dictionary<string, int>? Mapped(string[] cells, IReadOnlyDictionary<string, string>? columns)
    {
        Dictionary<string, int> places = [];
        foreach ((string name, string header) in columns ?? new Dictionary<string, string>())
        {
            int place = Array.FindIndex(cells, cell => Labels.Tidy(cell).Equals(Labels.Tidy(header), StringComparison.OrdinalIgnoreCase));
            if (place < 0 && Header.KeyOf(header) is not "" and string key)
                place = Array.FindIndex(cells, cell => Header.KeyOf(cell) == key);
            if (place < 0)
                return null;
            places[name.ToLowerInvariant()] = place;
        }

        return places;
    }

    private static Heading Given(TextFile file, IReadOnlyList<string> names)
    {
        if (EndColumns.Find([.. names], isVouchedFor: false, below: null) is null)
            throw file.Error(null, "the columns that are given for it need 'from' and 'to'.");
        if (DelimitedText.TopLines(file).FirstOrDefault(line => !DelimitedText.IsRemark(line.Text)) is not (int number, string text))
            throw file.Error(null, "the file has no rows.");

        DelimitedText rows = DelimitedText.ThatSplits(file, text);
        string[] first = rows.Split(text);
        if (EndColumns.Find(first, isVouchedFor: false, below: null) is not null)
            throw file.Error(number, $"{TextFile.Quote(text)} is a header, so map its columns by name, as in NAME=HEADER.");

        // Columns beyond those that are named go unused.
        IEnumerable<string> unnamed = Enumerable.Repeat("", Math.Max(0, first.Length - names.Count));
        return new(rows, number - 1, [.. names.Concat(unnamed).Select(Header.Of)], []);
    }
}
