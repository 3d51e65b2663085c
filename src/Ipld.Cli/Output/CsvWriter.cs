using System.Buffers;

namespace Ipld.Cli.Output;

/// <summary>
/// Writes rows of labels followed by numbers. Numbers read back exactly, and no label can run as a spreadsheet formula.
/// </summary>
internal sealed class CsvWriter(TextWriter writer)
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\t\r\n");

    public void Row(ReadOnlySpan<string> labels, params ReadOnlySpan<double> numbers)
    {
        for (int i = 0; i < labels.Length; i++)
        {
            writer.Write(i > 0 ? "," : "");
            writer.Write(Escape(labels[i]));
        }

        Span<char> digits = stackalloc char[32];
        foreach (double number in numbers)
        {
            writer.Write(',');

            // Adding 0 turns −0 into 0.
            if (double.IsFinite(number) && (number + 0.0).TryFormat(digits, out int length, provider: CultureInfo.InvariantCulture))
                writer.Write(digits[..length]);
        }

        writer.Write('\n');
    }

    private static string Escape(string label)
    {
        bool startsLikeFormula = label.TrimStart() is ['=' or '+' or '-' or '@', ..];
        if (startsLikeFormula && !decimal.TryParse(label, NumberStyles.Float, CultureInfo.InvariantCulture, out _))
            label = "'" + label;
        return label.AsSpan().ContainsAny(NeedQuotes) ? $"\"{label.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : label;
    }
}
