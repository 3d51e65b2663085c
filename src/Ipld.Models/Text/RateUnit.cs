using System.Diagnostics.CodeAnalysis;
using System.Text.RegularExpressions;

namespace Ipld.Models;

/// <summary>A unit of data rate, such as Mbit/s or GB/s.</summary>
public sealed partial record RateUnit
{
    private const string Prefixes = "kMGTP";

    // Between these sizes a decimal holds all the digits that a person writes.
    private const double LeastDecimal = 1e-9, MostDecimal = 1e9;

    private RateUnit(int power, bool isBinary, bool isBytes)
    {
        string prefix = power == 0 ? "" : (isBinary ? $"{char.ToUpperInvariant(Prefixes[power - 1])}i" : $"{Prefixes[power - 1]}");
        Name = $"{prefix}{(isBytes ? "B" : "bit")}/s";
        BitsPerSecond = Math.Pow(isBinary ? 1024 : 1000, power) * (isBytes ? 8 : 1);
        IsBytes = isBytes;
    }

    /// <summary>Its usual spelling.</summary>
    public string Name { get; }

    /// <summary>Its size.</summary>
    public double BitsPerSecond { get; }

    internal bool IsBytes { get; }

    internal static RateUnit Bit { get; } = Of(0);

    /// <summary>Reads a unit as people write it: <c>Gbps</c>, <c>Mbit/s</c>, <c>MB/s</c>, <c>KiB/s</c>, or <c>G</c> for Gbit/s.</summary>
    /// <exception cref="FormatException">It is no unit of data rate.</exception>
    public static RateUnit Parse(string text) =>
        TryParse(text, out RateUnit? unit) ? unit : throw new FormatException($"'{text}' is not a unit such as Mbit/s or GB/s.");

    /// <inheritdoc cref="Parse" path="/summary"/>
    public static bool TryParse([NotNullWhen(true)] string? text, [NotNullWhen(true)] out RateUnit? unit)
    {
        unit = text is null ? null : Find(text.Trim());
        return unit is not null;
    }

    /// <summary>Restates a rate that is in this unit. 1.1 Gbit/s is exactly 1100 Mbit/s, so equal limits stay equal.</summary>
    public double Convert(double rate, RateUnit target)
    {
        ArgumentNullException.ThrowIfNull(target);
        if (target.BitsPerSecond == BitsPerSecond)
            return rate;
        return Math.Abs(rate) is > LeastDecimal and < MostDecimal
            ? (double)((decimal)rate * (long)BitsPerSecond / (long)target.BitsPerSecond)
            : rate * BitsPerSecond / target.BitsPerSecond;
    }

    /// <summary>The <see cref="Name"/>.</summary>
    public override string ToString() => Name;

    /// <summary>So many powers of 1000 of bits or bytes a second.</summary>
    internal static RateUnit Of(int power, bool isBytes = false) => new(power, isBinary: false, isBytes);

    /// <summary>The decimal unit, of bits or bytes as this one is, in which a rate has one to three digits before the point.</summary>
    internal RateUnit Fitting(double rate)
    {
        double size = Math.Abs(rate) * BitsPerSecond / (IsBytes ? 8 : 1);
        if (!(size > 0 && double.IsFinite(size)))
            return this;

        // A solved rate only approaches a round limit, and is shown as that limit.
        const double Nearly = 1.0001;
        return Of((int)Math.Clamp(Math.Log10(size * Nearly) / 3, 0, Prefixes.Length), IsBytes);
    }

    private static RateUnit? Find(string text)
    {
        Match match = Spelling().Match(text);
        (string prefix, string stem, string time) = (match.Groups["prefix"].Value, match.Groups["stem"].Value, match.Groups["time"].Value);
        bool isWhole = stem == "" ? prefix != "" && time is "" or "/s" : prefix != "" || time != "" || stem.Length > 1;
        if (!match.Success || !isWhole)
            return null;

        // A capital B is a byte, except in MBPS and the like, where it is only shouted.
        bool isBytes = stem.StartsWith("by", StringComparison.OrdinalIgnoreCase) || (stem == "B" && time is not ("PS" or "S"));
        int power = prefix == "" ? 0 : Prefixes.IndexOf(prefix[0], StringComparison.OrdinalIgnoreCase) + 1;
        return new(power, isBinary: prefix is [_, 'i' or 'I'], isBytes);
    }

    [GeneratedRegex(
        @"^(?:(?<prefix>kilo|mega|giga?|tera|peta|[kmgtp]i?)[ _-]?)?(?<stem>bits?|bytes?|b)?" +
        @"(?<time>ps|s|[ _]?(?:/ ?|per[ _]?|_)s(?:ec(?:ond)?)?)?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Spelling();
}
