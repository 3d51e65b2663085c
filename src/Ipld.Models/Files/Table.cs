using CsvHelper;
using CsvHelper.Configuration;

namespace Ipld.Models.Files;

/// <summary>A column that a reader wants, and the headers that people give it.</summary>
internal sealed record Column(string Name, Func<string, bool> Matches, bool IsNumber = false, bool IsRate = false)
{
    public static Column From { get; } = new("from", ColumnNames.IsFrom);

    public static Column To { get; } = new("to", ColumnNames.IsTo);

    public static Column Named(params string[] keys) => new(keys[0], header => keys.Contains(ColumnNames.Key(header)));
}

/// <summary>A CSV or TSV table with <c>from</c> and <c>to</c> columns, as a spreadsheet or a person may have saved it.</summary>
internal sealed class Table
{
    private const int MostTitleLines = 100;
    private const int MostFieldLength = 1 << 20;
    private const int MostUnusedNamed = 20;

    private readonly TextFile _file;
    private readonly int _headerLine;
    private readonly string _delimiter;
    private readonly string[] _header;
    private readonly Dictionary<Column, int> _places = new(ReferenceEqualityComparer.Instance);
    private readonly NumberReader _numbers;
    private string[] _fields = [];

    private Table(TextFile file, int headerLine, string delimiter, string[] header)
    {
        _file = file;
        _headerLine = headerLine;
        _delimiter = delimiter;
        _header = header;
        _numbers = new(delimiter[0]);
    }

    /// <summary>The line of the present row.</summary>
    public int Line { get; private set; }

    /// <summary>Looks for the header, below any titles. The delimiter is whichever one makes it a header.</summary>
    public static Table? Find(TextFile file)
    {
        foreach ((int number, string text) in file.Lines().Take(MostTitleLines).Where(line => line.Text.Length < MostFieldLength))
        {
            foreach (string delimiter in (string[])["\t", ";", ",", "|"])
            {
                using CsvParser parser = Parser(new StringReader(text.TrimStart('#')), delimiter, strict: false);
                if (parser.Read() && parser.Record is { } header && NamesBothEnds(header))
                    return new(file, number, delimiter, header);
            }
        }

        return null;
    }

    public bool Has(Column column) => Array.Exists(_header, name => column.Matches(name));

    /// <summary>Steps through the rows, having matched these columns to the header.</summary>
    public IEnumerable<Table> Rows(params Column[] columns)
    {
        Match(columns);

        // One number can settle how all the others are written, so they are all looked at first.
        int[] numeric = [.. _places.Where(place => place.Key.IsNumber).Select(place => place.Value)];
        foreach (string[] fields in numeric is [] ? [] : Records())
            Array.ForEach(numeric, place => _numbers.Observe(place < fields.Length ? fields[place] : ""));
        foreach (string[] fields in Records())
        {
            _fields = fields;
            yield return this;
        }
    }

    /// <summary>The present row's text in a column, or null if it has none.</summary>
    public string? Text(Column column)
    {
        if (!_places.TryGetValue(column, out int place) || place >= _fields.Length)
            return null;
        string text = Labels.Tidy(_fields[place]);
        return text.Length > 0 ? text : null;
    }

    public string Required(Column column) => Text(column) ?? throw _file.Error(Line, $"the {column.Name} column is empty.");

    public double? Number(Column column)
    {
        if (Text(column) is not { } text)
            return null;
        if (!_numbers.TryRead(text, out double value, out string? fault))
            throw _file.Error(Line, $"the {column.Name} {TextFile.Quote(text)} {fault}");
        return value;
    }

    /// <summary>For a column that few runs use: what is no number is NaN, for those runs to refuse.</summary>
    public double? NumberOrNaN(Column column) =>
        Text(column) is { } text ? _numbers.TryRead(text, out double value, out _) ? value : double.NaN : null;

    private static bool NamesBothEnds(string[] header) =>
        Array.Exists(header, ColumnNames.IsFrom) && Array.Exists(header, ColumnNames.IsTo);

    private static string Quoted(string separator, IEnumerable<string> names) =>
        string.Join(separator, names.Select(name => TextFile.Quote(name)));

    private static CsvParser Parser(TextReader text, string delimiter, bool strict)
    {
        CsvConfiguration configuration = new(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter,
            TrimOptions = delimiter == "\t" ? TrimOptions.None : TrimOptions.Trim,
            IgnoreBlankLines = false,
            MaxFieldSize = strict ? MostFieldLength : 0,
            BadDataFound = null,
        };
        return new(text, configuration);
    }

    private void Match(Column[] columns)
    {
        foreach (Column column in columns)
        {
            // The column's own name wins over a synonym, which may then be something else: a node's name beside its number, say.
            int[] places = [.. Enumerable.Range(0, _header.Length).Where(place => column.Matches(_header[place]))];
            int[] exact = [.. places.Where(place => ColumnNames.Key(_header[place]) == column.Name)];
            places = exact is [] ? places : exact;
            if (places is [int first, int second, ..])
            {
                string both = Quoted(" and ", [_header[first], _header[second]]);
                throw _file.Error(_headerLine, $"both {both} could be the {column.Name} column. Rename one.");
            }

            if (places is [int only])
                _places[column] = only;
        }

        IEnumerable<string> rates = _places.Where(place => place.Key.IsRate).Select(place => _header[place.Value]);
        string[] withUnits = [.. rates.Where(name => ColumnNames.Unit(name) != "")];
        if (withUnits.DistinctBy(ColumnNames.Unit).Skip(1).Any())
            throw _file.Error(_headerLine, $"{Quoted(" and ", withUnits)} are in different units. Give all rates in one.");

        string[] unused = [.. _header.Where((name, place) => name.Trim() != "" && !_places.ContainsValue(place))];
        if (unused is not [])
            _file.Warn(_headerLine, $"these columns are not used: {Quoted(", ", unused.Take(MostUnusedNamed))}.");
    }

    private IEnumerable<string[]> Records()
    {
        using StringReader text = new(_file.Text);
        for (int line = 0; line < _headerLine; line++)
            text.ReadLine();
        using CsvParser parser = Parser(text, _delimiter, strict: true);
        for (Line = _headerLine + 1; Next(parser) is { } fields; Line = _headerLine + parser.RawRow + 1)
        {
            int filled = Array.FindLastIndex(fields, field => !string.IsNullOrWhiteSpace(field)) + 1;
            bool isComment = parser.RawRecord.StartsWith('#') && (filled == 1 || fields[0].StartsWith("# ", StringComparison.Ordinal));
            if (filled == 0 || isComment || fields.AsSpan().SequenceEqual(_header))
                continue;
            if (parser.RawRecord.AsSpan().Count('"') % 2 == 1 && parser.RawRecord.AsSpan().Trim().Contains('\n'))
                throw _file.Error(Line, "a quotation mark is never closed.");
            if (filled > _header.Length)
            {
                string counts = $"this row has {filled} fields, and the header {_header.Length}.";
                throw _file.Error(Line, $"{counts} A field that holds the delimiter needs quotation marks.");
            }

            yield return fields;
        }
    }

    private string[]? Next(CsvParser parser)
    {
        try
        {
            return parser.Read() ? parser.Record : null;
        }
        catch (CsvHelperException error)
        {
            string cause = $"a field is longer than {MostFieldLength:N0} characters. A quotation mark may never be closed.";
            throw _file.Error(Line, cause, error);
        }
    }
}
