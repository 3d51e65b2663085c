using System.Buffers;

namespace Ipld.Cli.Output;

/// <summary>
/// Writes rows of labels and numbers. Numbers read back exactly, and no label can run as a spreadsheet formula.
/// </summary>
internal sealed class CsvWriter(TextWriter writer)
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\t\r\n");

    private bool _isInRow;

    /// <summary>Writes a row, or the rest of one.</summary>
    public void Row(ReadOnlySpan<string> labels, params ReadOnlySpan<double> numbers)
    {
        Cells(labels, numbers);
        writer.Write('\n');
        _isInRow = false;
    }

    /// <summary>Writes some labels and then some numbers, and leaves the row open.</summary>
    public void Cells(ReadOnlySpan<string> labels, params ReadOnlySpan<double> numbers)
    {
        foreach (string label in labels)
        {
            writer.Write(_isInRow ? "," : "");
            writer.Write(Escape(label));
            _isInRow = true;
        }

        Span<char> digits = stackalloc char[32];
        foreach (double number in numbers)
        {
            writer.Write(',');

            // Adding 0 turns −0 into 0.
            if (double.IsFinite(number) && (number + 0.0).TryFormat(digits, out int length, provider: CultureInfo.InvariantCulture))
                writer.Write(digits[..length]);
        }
    }

    private static string Escape(string label)
    {
        bool startsLikeFormula = label.TrimStart() is ['=' or '+' or '-' or '@', ..];
        if (startsLikeFormula && !decimal.TryParse(label, NumberStyles.Float, CultureInfo.InvariantCulture, out _))
            label = "'" + label;
        return label.AsSpan().ContainsAny(NeedQuotes) ? $"\"{label.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : label;
    }
}
