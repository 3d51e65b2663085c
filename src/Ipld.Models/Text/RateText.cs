using System.Text.RegularExpressions;

namespace Ipld.Models.Text;

/// <summary>A rate as it was written, with its unit if it has one.</summary>
internal readonly record struct Rate(double Value, RateUnit? Unit = null)
{
    /// <summary>Reads a rate whose number has a decimal point, as in a flag or a program's file.</summary>
    public static Rate? Parse(string text)
    {
        RateText parts = RateText.Split(text.Trim());
        bool isNumber = double.TryParse(parts.Number, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        return isNumber && double.IsFinite(number) ? parts.With(number) : null;
    }
}

/// <summary>
/// The parts of a rate such as <c>2.5 Gbit/s</c>, <c>4x10G</c> or <c>OC-192</c>. Its reader knows how to read the number.
/// </summary>
internal readonly partial record struct RateText(string Number, RateUnit? Unit = null, int Count = 1)
{
    // SONET's OC-n is n times the first, and SDH's STM-n is n times the second, in Mbit/s.
    private const decimal OpticalCarrier = 51.84m, TransportModule = 155.52m;

    private const int LongestText = 60;

    private static readonly RateUnit Megabit = RateUnit.Of(2), Gigabit = RateUnit.Of(3);

    /// <summary>Text that has no known unit is all taken as the number.</summary>
    public static RateText Split(string text)
    {
        bool isPlain = !text.AsSpan().ContainsAnyExceptInRange('+', '9');
        if (isPlain || text.Length > LongestText)
            return new(text);

        text = Labels.Narrowed(text);
        Match bundle = Bundle().Match(text);
        string one = bundle.Success ? text[bundle.Length..] : text;
        if ((WithUnit(one) ?? Carrier(one)) is not { } rate)
            return new(text);
        return bundle.Success ? rate with { Count = int.Parse(bundle.Groups[1].ValueSpan, CultureInfo.InvariantCulture) } : rate;
    }

    public Rate With(double number) => new(Count * number, Unit);

    private static RateText? WithUnit(string text)
    {
        int end = text.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        if (end == 0 || char.IsLetter(text[0]))
            return null;

        string suffix = text[end..].TrimStart('-').Trim();
        if (suffix.ToUpperInvariant() is "GE" or "GBE" or "GIGE")
            return new(text[..end], Gigabit);
        return RateUnit.TryParse(suffix, out RateUnit? unit) ? new(text[..end], unit) : null;
    }

    /// <summary>The line rate of a kind of circuit. Its number has an exponent, so that no table's decimal mark bears on it.</summary>
    private static RateText? Carrier(string text)
    {
        Match level = Level().Match(text);
        decimal? megabits = text.Replace("-", "", StringComparison.Ordinal).ToUpperInvariant() switch
        {
            "T1" or "DS1" => 1.544m,
            "E1" => 2.048m,
            "E3" => 34.368m,
            "T3" or "DS3" => 44.736m,
            "FE" => 100,
            "GE" or "GBE" or "GIGE" => 1000,
            _ when level.Success => (level.Groups[1].Length == 2 ? OpticalCarrier : TransportModule)
                * int.Parse(level.Groups[2].ValueSpan, CultureInfo.InvariantCulture),
            _ => null,
        };
        if (megabits is not { } size)
            return null;
        long kilobits = (long)(size * 1000);
        return size < 1000 ? new(Invariant($"{kilobits}e-3"), Megabit) : new(Invariant($"{kilobits}e-6"), Gigabit);
    }

    [GeneratedRegex(@"^([1-9][0-9]{0,3}) ?[xX×*] ?")]
    private static partial Regex Bundle();

    [GeneratedRegex(@"^(OC|STM)[- ]?(1|3|4|9|12|16|18|24|36|48|64|96|192|256|768)c?$", RegexOptions.IgnoreCase)]
    private static partial Regex Level();
}
