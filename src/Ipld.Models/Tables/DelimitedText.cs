using CsvHelper;
using CsvHelper.Configuration;
using Ipld.Models.Text;

namespace Ipld.Models.Tables;

/// <summary>A file's rows under one delimiter. A space stands for any run of spaces.</summary>
internal sealed class DelimitedText(TextFile file, char delimiter)
{
    /// <summary>The delimiters other than a space, the likeliest first.</summary>
    public const string Marks = "\t;,|";

    private const int MostTitleLines = 100;
    private const int MostFieldLength = 1 << 20;

    public char Delimiter => delimiter;

    /// <summary>The lines among which a header is looked for.</summary>
    public static IEnumerable<(int Number, string Text)> TopLines(TextFile file) =>
        file.Lines().Take(MostTitleLines).Where(line => line.Text.Length < MostFieldLength);

    /// <summary>The file under the likeliest delimiter that one of its lines has.</summary>
    public static DelimitedText ThatSplits(TextFile file, string line) =>
        Marks.Select(mark => new DelimitedText(file, mark)).FirstOrDefault(rows => rows.Split(line).Length > 1) ?? new(file, ' ');

    /// <summary>A blank line, a comment, or the line in which a spreadsheet names its delimiter.</summary>
    public static bool IsRemark(string line) =>
        line.AsSpan().TrimStart(" \t\"") is [] or ['#' or '%', ..] || line.StartsWith("sep=", StringComparison.Ordinal);

    /// <summary>How many cells there are up to the last that is not blank.</summary>
    public static int Filled(string[] cells) => Array.FindLastIndex(cells, cell => !string.IsNullOrWhiteSpace(cell)) + 1;

    /// <summary>One line's cells, whatever is wrong with it.</summary>
    public string[] Split(string line)
    {
        if (!line.Contains(delimiter))
            return [line];
        using CsvParser parser = Parser(new StringReader(line), strict: false);
        return parser.Read() ? Cells(parser) : [];
    }

    /// <summary>The same for the lines below one, for a look at a file whose format is not yet known.</summary>
    public IEnumerable<string[]> SplitBelow(int number) => file.Lines().Skip(number)
        .Where(line => !IsRemark(line.Text) && line.Text.Length < MostFieldLength)
        .Select(line => Split(line.Text))
        .Where(cells => Filled(cells) > 0);

    /// <summary>The rows below a line, without those that are blank, comments, or Markdown's rule or fence.</summary>
    /// <param name="headerLine">The line.</param>
    /// <param name="onComment">Told of the line and the cells of each comment.</param>
    public IEnumerable<(int Line, string[] Cells)> RowsBelow(int headerLine, Action<int, string[]>? onComment = null)
    {
        using StringReader text = new(file.Text);
        for (int skipped = 0; skipped < headerLine; skipped++)
            text.ReadLine();
        using CsvParser parser = Parser(text, strict: true);
        for (int line = headerLine + 1; Next(parser, line) is { } cells; line = headerLine + parser.RawRow + 1)
        {
            int filled = Filled(cells);
            string raw = parser.RawRecord;
            bool isNumbered = file.IsSheet && raw.StartsWith("# ", StringComparison.Ordinal) && int.TryParse(cells[0].AsSpan(2), out _);
            bool isComment = raw.StartsWith('#') && (filled == 1 || (raw.StartsWith("# ", StringComparison.Ordinal) && !isNumbered));
            if (isComment)
                onComment?.Invoke(line, cells);
            bool isRule = !raw.AsSpan().ContainsAnyExcept("|-: \n") && raw.Contains("---", StringComparison.Ordinal);
            if (filled == 0 || isComment || isRule || (filled == 1 && raw.StartsWith("```", StringComparison.Ordinal)))
                continue;
            if (raw.AsSpan().Count('"') % 2 == 1 && raw.AsSpan().Trim().Contains('\n'))
                throw file.Error(line, "a quotation mark is never closed.");
            yield return (line, cells);
        }
    }

    /// <summary>Between spaces, a unit belongs to the word before it.</summary>
    private static string[] Words(string[] pieces)
    {
        List<string> words = [];
        foreach (string piece in pieces.Where(piece => piece != ""))
        {
            bool isUnit = piece is [.., 's' or ')' or ']'] && Header.Stated(piece.Trim('(', ')', '[', ']')) is not null;
            if (isUnit && words is not [])
                words[^1] = $"{words[^1]} {piece}";
            else
                words.Add(piece);
        }

        return [.. words];
    }

    private string[] Cells(CsvParser parser) => delimiter == ' ' ? Words(parser.Record ?? []) : parser.Record ?? [];

    private CsvParser Parser(TextReader text, bool strict)
    {
        CsvConfiguration configuration = new(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter.ToString(),
            TrimOptions = char.IsWhiteSpace(delimiter) ? TrimOptions.None : TrimOptions.Trim,
            WhiteSpaceChars = delimiter == ' ' ? [] : [' '],
            IgnoreBlankLines = false,
            MaxFieldSize = strict ? MostFieldLength : 0,
            BadDataFound = null,
        };
        return new(text, configuration);
    }

    private string[]? Next(CsvParser parser, int line)
    {
        try
        {
            return parser.Read() ? Cells(parser) : null;
        }
        catch (CsvHelperException error)
        {
            string cause = $"a field is longer than {MostFieldLength:N0} characters. A quotation mark may never be closed.";
            throw file.Error(line, cause, error);
        }
    }
}
