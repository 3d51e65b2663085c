using Ipld.Models.Text;

namespace Ipld.Models.Tables;

/// <summary>The rows of a table with <c>from</c> and <c>to</c> columns, as a spreadsheet or a person may have saved it.</summary>
internal sealed class Table(TextFile file, Heading heading, UnitLedger units)
{
    private const int MostUnusedNamed = 20;

    // A column that gives the unit of each row's rates, as the written tables have.
    private static readonly Column Unit = Column.Named("unit", "units");

    private readonly Dictionary<Column, int> _places = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Column, RateSource> _rates = new(ReferenceEqualityComparer.Instance);
    private readonly NumberReader _numbers = new(heading.Rows.Delimiter, file.StoredDecimals);
    private string[] _cells = [];

    /// <summary>The line of the present row.</summary>
    public int Line { get; private set; }

    /// <summary>Steps through the rows, having matched these columns to the header.</summary>
    /// <param name="columns">The columns to read. The first rate that has a unit gives its unit to the others.</param>
    /// <param name="ignored">Columns that are not read, and deserve no warning.</param>
    public IEnumerable<Table> Rows(Column[] columns, params Column[] ignored)
    {
        Match(columns, ignored);

        // One number can settle how all the others are written, so they are all looked at first.
        int[] numeric = [.. _places.Where(place => place.Key.IsNumber).Select(place => place.Value)];
        foreach (string[] cells in numeric is [] ? [] : Records())
            Array.ForEach(numeric, place => _numbers.Observe(place < cells.Length ? RateText.Split(cells[place].Trim()).Number : ""));
        List<int> commentedOut = [];
        void NoteComment(int line, string[] cells)
        {
            if (DelimitedText.Filled(cells) > _places.Values.Max() && cells.Length == heading.Headers.Length
                && heading.Rows.Delimiter != ' ')
                commentedOut.Add(line);
        }

        List<(int Line, string Text)> asides = [];
        foreach (string[] cells in Records(NoteComment))
        {
            _cells = cells;
            if (IsTotalOrRemark())
                asides.Add((Line, string.Join(' ', cells.Where(cell => cell != ""))));
            else if (!IsContinuation())
                yield return this;
        }

        if (asides is [var aside, ..])
        {
            string count = Labels.Count(asides.Count, "row is left out as a total or a remark", "rows are left out as totals or remarks");
            file.Warn(aside.Line, $"{count}: {Labels.Some(asides, row => TextFile.Quote(row.Text))}.");
        }

        if (commentedOut is [int first, ..])
            file.Warn(
                first, $"{Labels.Count(commentedOut.Count, "row starts with '# ', and is", "rows start with '# ', and are")} left out.");
    }

    /// <summary>The present row's text in a column, or null if it has none.</summary>
    public string? Text(Column column)
    {
        if (!_places.TryGetValue(column, out int place) || place >= _cells.Length)
            return null;
        string text = Labels.Tidy(_cells[place]);
        return text.Length > 0 ? text : null;
    }

    public string Required(Column column) => Checked(column) ?? throw file.Error(Line, $"the {column.Name} column is empty.");

    /// <summary>The same as <see cref="Text"/>, but it refuses a spreadsheet's error.</summary>
    public string? Checked(Column column)
    {
        string? text = Text(column);
        if (text is not null)
            CellErrors.Check(file, Line, _places[column], text);
        return text;
    }

    /// <summary>A number, which if it is a rate is in the ledger's unit.</summary>
    public double? Number(Column column)
    {
        if (Checked(column) is not { } text)
            return null;
        if (!column.IsRate && Percentage(text) is { } share)
            return share;
        RateText parts = column.IsRate ? RateText.Split(text) : new(text);
        if (!_numbers.TryRead(parts.Number, out double value, out string? fault))
        {
            string units = column.IsRate && text.Any(char.IsLetter) ? " A unit may follow it, as in 10G or 2.5 Gbit/s." : "";
            throw file.Error(Line, $"the {column.Name} {TextFile.Quote(text)} {fault}{units}");
        }

        if (!column.IsRate)
            return value;

        RateUnit? stated = parts.Unit ?? heading.Headers[_places[column]].Unit, ofRow = RowUnit();
        if (stated is not null && ofRow is not null && stated != ofRow)
            throw file.Error(Line, $"the {column.Name} is in {stated}, but the row's unit is {ofRow}.");
        return _rates[column].Take(stated is null ? new(value, ofRow) : parts.With(value), Line);
    }

    /// <summary>For a column that few runs use: what is no number is NaN, for those runs to refuse.</summary>
    public double? NumberOrNaN(Column column) =>
        Text(column) is { } text ? _numbers.TryRead(text, out double value, out _) ? value : Percentage(text) ?? double.NaN : null;

    private static string Quoted(string separator, IEnumerable<Header> headers) =>
        string.Join(separator, headers.Select(header => TextFile.Quote(header.Text)));

    /// <summary>
    /// Whether the row lacks an end and starts with a word for a total, or has neither ends nor digits. One that states a unit of rate is
    /// no remark, since it would bear on the rows below it.
    /// </summary>
    private bool IsTotalOrRemark()
    {
        (bool hasFrom, bool hasTo) = (HasText(Column.From), HasText(Column.To));
        if (hasFrom && hasTo)
            return false;
        string first = Header.KeyOf(Array.Find(_cells, cell => !string.IsNullOrWhiteSpace(cell)) ?? "");
        static bool Counts(string cell) => cell.Any(char.IsDigit) || Header.Stated(cell.Trim(' ', '(', ')', '[', ']')) is not null;
        return first is "total" or "totals" or "subtotal" or "grandtotal" or "sum" || (!hasFrom && !hasTo && !_cells.Any(Counts));
    }

    private bool HasText(Column column) =>
        _places.TryGetValue(column, out int place) && place < _cells.Length && !string.IsNullOrWhiteSpace(_cells[place]);

    private double? Percentage(string text) =>
        text is [.., '%' or '％'] && _numbers.TryRead(text[..^1], out double value, out _) ? value / 100 : null;

    /// <summary>
    /// Whether the row says nothing of its own in the columns that are read, since its cells are merged with those above.
    /// </summary>
    private bool IsContinuation() => file.IsContinuation is { } isContinued
        && _places.Values.Any(place => isContinued(Line, place))
        && _places.All(place => isContinued(Line, place.Value) || Text(place.Key) is null);

    private RateUnit? RowUnit()
    {
        if (Text(Unit) is not { } text)
            return null;
        return Header.Stated(text) ?? throw file.Error(Line, $"{TextFile.Quote(text)} is not a unit of rate.");
    }

    private void Match(Column[] columns, Column[] ignored)
    {
        if (heading.Chosen.Keys.FirstOrDefault(name => !Array.Exists(columns, column => column.Name == name)) is { } unknown)
        {
            string[] names = Array.ConvertAll(columns, column => column.Name);
            throw file.Error(null, $"{TextFile.Quote(unknown)} is not a column that is read from it: {string.Join(", ", names)}.");
        }

        foreach (Column column in columns)
        {
            int[] places = heading.PlacesOf(column);
            if (places is [int first, int second, ..])
            {
                string both = Quoted(" and ", [heading.Headers[first], heading.Headers[second]]);
                throw file.Error(heading.Line, $"both {both} could be the {column.Name} column. Rename one, or map the column by name.");
            }

            if (places is [int only])
                _places[column] = only;
        }

        OpenRates();
        int[] known = [.. _places.Values, .. ignored.SelectMany(heading.PlacesOf)];
        Header[] unused = [.. heading.Headers.Where((header, place) => header.Key != "" && !known.Contains(place))];
        if (unused is not [])
            file.Warn(heading.Line > 0 ? heading.Line : null, $"these columns are not used: {Quoted(", ", unused.Take(MostUnusedNamed))}.");
    }

    private void OpenRates()
    {
        (Column Column, Header Header)[] rates =
            [.. _places.Where(place => place.Key.IsRate).Select(place => (place.Key, heading.Headers[place.Value]))];
        Header[] marked = [.. rates.Select(rate => rate.Header).Where(header => header.Remark != "" || header.Unit is not null)];
        if (marked.DistinctBy(header => header.Remark).Skip(1).Any())
            throw file.Error(heading.Line, $"{Quoted(" and ", marked)} are in different units. Only data rates are converted.");
        RateUnit? ofTitle = heading.TitleUnit(file);
        foreach ((Column column, Header header) in rates)
            _rates[column] = units.Open(header.Remark == "" ? header with { Unit = header.Unit ?? ofTitle } : header);

        // A column of that name may as well hold business units, or those of a length.
        if (heading.PlacesOf(Unit) is [int place] && Records().Any(cells => Header.Stated(cells.ElementAtOrDefault(place)) is not null))
            _places[Unit] = place;
    }

    private IEnumerable<string[]> Records(Action<int, string[]>? onComment = null)
    {
        string[] header = Array.ConvertAll(heading.Headers, one => one.Text);
        Line = int.MaxValue - 1;
        foreach ((int line, string[] cells) in heading.Rows.RowsBelow(heading.Line, onComment))
        {
            bool followsGap = line > Line + 1;
            Line = line;
            if (cells.AsSpan().SequenceEqual(header))
                continue;
            if (followsGap && !cells.Any(cell => cell.Any(char.IsDigit))
                && EndColumns.Find(cells, isVouchedFor: false, below: null) is not null)
                throw file.Error(line, "a second table starts here. Give each table a file or a sheet of its own.");
            if (DelimitedText.Filled(cells) is int filled && filled > header.Length)
            {
                string counts = $"this row has {filled} fields, and the header {header.Length}.";
                throw file.Error(line, $"{counts} A field that holds the delimiter needs quotation marks.");
            }

            yield return cells;
        }
    }
}
