using System.Text.RegularExpressions;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>The times of a series. If all are numbers, dates or times of day, each is an instant, however it is written.</summary>
internal sealed partial class Timeline
{
    private readonly Dictionary<string, int> _places = [];

    /// <param name="written">Each row's time.</param>
    /// <param name="warn">Told if one instant is written in several ways, or if the order is in doubt.</param>
    public Timeline(IEnumerable<string> written, Action<string> warn)
    {
        string[][] spellings = InOrder([.. written.Distinct()], warn);
        Times = Array.ConvertAll(spellings, alike => alike[0]);
        foreach ((int place, string[] alike) in spellings.Index())
            Array.ForEach(alike, time => _places[time] = place);

        if (Array.Find(spellings, alike => alike.Length > 1) is [string one, string other, ..])
            warn($"times that are one instant are taken together, as {TextFile.Quote(one)} and {TextFile.Quote(other)} are.");
    }

    /// <summary>Each time as it is first written. Instants are ascending, and other times in the file's order.</summary>
    public string[] Times { get; }

    [GeneratedRegex(@"^(?<first>[0-9]{1,2})(?<mark>[./-])(?<second>[0-9]{1,2})\k<mark>(?<year>[0-9]{4}|[0-9]{2}),?(?<rest>\s.*)?$")]
    private static partial Regex YearLast { get; }

    /// <summary>A date that starts with its year, or that has a year and spells its month.</summary>
    [GeneratedRegex(@"^[0-9]{4}[./-]|[A-Za-z]{3}.*\b[0-9]{4}\b|^[0-9]{1,2}-[A-Za-z]{3}-[0-9]{2}\b")]
    private static partial Regex PlainDate { get; }

    [GeneratedRegex(@"^(?<hours>[0-9]{1,6}):(?<rest>[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?)$")]
    private static partial Regex Clock { get; }

    /// <summary>
    /// The time of a row that has a date beside it, unless that time has a date already. A workbook's date comes with the time of midnight.
    /// </summary>
    public static string Join(string date, string time) =>
        IsDate(time) ? time : $"{date.Replace("T00:00:00", "", StringComparison.Ordinal)} {time}";

    public int PlaceOf(string time) => _places[time];

    /// <summary>
    /// The spellings of each time. A date such as 01/02/2024 is read both ways. If both readings fit all dates and give different orders,
    /// the one that agrees with the file's order decides.
    /// </summary>
    private static string[][] InOrder(string[] times, Action<string> warn)
    {
        string[][]? Sorted(bool isDayFirst) =>
            times.GroupBy(time => InstantOf(time, isDayFirst)).ToArray() is var instants && !instants.Any(alike => alike.Key is null)
                ? [.. instants.OrderBy(alike => alike.Key).Select(alike => alike.ToArray())]
                : null;
        static IEnumerable<string> Firsts(string[][] spellings) => spellings.Select(alike => alike[0]);
        bool IsAsInFile(string[][] spellings) => Firsts(spellings).SequenceEqual(times.Intersect(Firsts(spellings)));

        string[][] asWritten = Array.ConvertAll(times, time => (string[])[time]);
        (string[][]? dayFirst, string[][]? monthFirst) = (Sorted(isDayFirst: true), Sorted(isDayFirst: false));
        if (dayFirst is null || monthFirst is null || Firsts(dayFirst).SequenceEqual(Firsts(monthFirst)))
            return dayFirst ?? monthFirst ?? asWritten;
        if (Array.Find([dayFirst, monthFirst], IsAsInFile) is { } agreeing)
            return agreeing;
        warn("its dates may have the day or the month first, so the times keep the file's order. Write them as 2024-01-31 to sort them.");
        return asWritten;
    }

    private static bool IsDate(string time) => (YearLast.IsMatch(time) || PlainDate.IsMatch(time)) && NumberOf(time) is null;

    private static decimal? NumberOf(string text) =>
        decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number) ? number : null;

    /// <summary>A date with no zone is taken as UTC. One with points between its numbers always has the day first.</summary>
    private static decimal? InstantOf(string time, bool isDayFirst)
    {
        CultureInfo culture = CultureInfo.InvariantCulture;
        if (NumberOf(time) is { } number)
            return number;

        // A number after a date, such as an hour's, orders the times of that day whatever its unit is.
        if (time.LastIndexOf(' ') is > 0 and int space && NumberOf(time[space..]) is >= 0 and < TimeSpan.TicksPerDay and var within
            && IsDate(time[..space]))
            return InstantOf(time[..space], isDayFirst) + within;
        if (YearLast.Match(time) is { Success: true, Groups: var parts })
        {
            (string day, string month) = isDayFirst || parts["mark"].Value == "." ? ("first", "second") : ("second", "first");
            return DateOf($"{parts[month]}/{parts[day]}/{parts["year"]}{parts["rest"]}");
        }

        if (PlainDate.IsMatch(time))
            return DateOf(time);

        // Hours may run past 23, where the framework would take them for days.
        if (Clock.Match(time) is { Success: true, Groups: var clock } && TimeSpan.TryParse($"0:{clock["rest"]}", culture, out var rest))
            return (int.Parse(clock["hours"].Value, culture) * TimeSpan.TicksPerHour) + rest.Ticks;
        if (time is [.., 'M' or 'm'])
            return TimeOnly.TryParse(time, culture, out TimeOnly ofDay) ? ofDay.Ticks : null;
        return time.Contains(':', StringComparison.Ordinal) && TimeSpan.TryParse(time, culture, out TimeSpan since) ? since.Ticks : null;
    }

    private static long? DateOf(string text) =>
        DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset date)
            ? date.UtcTicks
            : null;
}
