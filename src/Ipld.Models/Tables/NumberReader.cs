using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Text.RegularExpressions;
using Ipld.Models.Text;

namespace Ipld.Models.Tables;

/// <summary>
/// Reads a table's numbers with either decimal mark, and with or without marks between thousands. Only a form like 1.234 or 1,234
/// is in doubt. The table's other numbers decide it, or else the delimiter's own convention; failing both, it is refused.
/// </summary>
internal sealed partial class NumberReader(char delimiter, IReadOnlySet<string>? storedDecimals)
{
    // In a doubtful number the mark is this far from the end: three digits follow it.
    private const int DoubtfulMarkFromEnd = 4;

    private static readonly SearchValues<char> OfNumbers = SearchValues.Create("0123456789.,+-eE");

    private bool _sawPoint, _sawComma;

    /// <summary>Notes which decimal mark a number has, if that is beyond doubt.</summary>
    public void Observe(string text)
    {
        if (!HasMark(Labels.Narrowed(text)))
            return;
        text = Tidy(text).TrimEnd('%', ' ');
        if (Doubtful().IsMatch(text) || text.AsSpan().ContainsAnyExcept(OfNumbers))
            return;

        if (EvidentMark(text) == '.')
            _sawPoint = true;
        else
            _sawComma = true;
    }

    public bool TryRead(string text, out double value, [NotNullWhen(false)] out string? fault)
    {
        text = Tidy(text);
        value = double.PositiveInfinity;
        fault = null;
        if (text.ToLowerInvariant() is "inf" or "infinity" or "∞" or "unlimited")
            return true;

        string? plain = text;
        if (HasMark(text))
        {
            if (DecimalMark(text) is not { } mark)
            {
                string whole = text.Remove(text.Length - DoubtfulMarkFromEnd, 1);
                fault = $"could be {whole}, or a thousandth of that. Write it with no mark between thousands, or with four decimals.";
                return false;
            }

            plain = WithPointAlone(text, mark);
        }

        if (!double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value) || !double.IsFinite(value))
            fault = "is not a plain, finite number.";
        return fault is null;
    }

    /// <summary>The decimal mark by which a number is to be read, or null if nothing decides it.</summary>
    private char? DecimalMark(string text)
    {
        if (!Doubtful().IsMatch(text))
            return EvidentMark(text);
        if (storedDecimals?.Contains(text) is true)
            return '.'; // A workbook's own numbers have a point, whatever its text has.
        if (_sawPoint && _sawComma)
            return null;
        if (_sawPoint)
            return '.';
        if (_sawComma)
            return ',';

        char conventional = delimiter == ';' ? ',' : '.';
        return text[^DoubtfulMarkFromEnd] == conventional ? conventional : null;
    }

    /// <summary>The number with a decimal point and no marks between thousands, or null if those are misplaced.</summary>
    private static string? WithPointAlone(string text, char decimalMark)
    {
        string grouping = decimalMark == '.' ? "," : ".";
        string whole = text.Split(decimalMark)[0];
        if (whole.Contains(grouping, StringComparison.Ordinal) && !Grouped().IsMatch(whole))
            return null;

        string digits = whole.Replace(grouping, "", StringComparison.Ordinal);
        return text.Length > whole.Length ? string.Concat(digits, ".", text.AsSpan(whole.Length + 1)) : digits;
    }

    /// <summary>Narrows full-width digits, and drops the spaces and apostrophes that some write between thousands.</summary>
    private static string Tidy(string text)
    {
        text = Labels.Narrowed(text.Trim()).Replace('−', '-');

        // All of those lie outside this range, so most numbers are spared the search.
        bool mayHaveSpaces = text.AsSpan().ContainsAnyExceptInRange('+', 'z');
        return mayHaveSpaces ? GroupSpace().Replace(text, "") : text;
    }

    private static bool HasMark(string text) => text.AsSpan().ContainsAny('.', ',');

    /// <summary>The last mark is the decimal one, unless it comes twice.</summary>
    private static char EvidentMark(string text)
    {
        char last = text[text.AsSpan().LastIndexOfAny('.', ',')];
        char other = last == '.' ? ',' : '.';
        return text.AsSpan().Count(last) == 1 ? last : other;
    }

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Doubtful();

    [GeneratedRegex(@"^[+-]?[0-9]{1,3}([.,][0-9]{2,3})*[.,][0-9]{3}$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"(?<=[0-9])[ \u00A0\u202F\u2009'’](?=[0-9]{3}(?![0-9]))")]
    private static partial Regex GroupSpace();
}
