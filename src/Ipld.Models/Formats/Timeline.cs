using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>The times of a series. If all are numbers, ISO dates or times of day, each is an instant, however it is written.</summary>
internal sealed class Timeline
{
    private readonly Dictionary<string, int> _places = [];

    /// <param name="written">Each row's time.</param>
    /// <param name="warn">Told if one instant is written in several ways.</param>
    public Timeline(IEnumerable<string> written, Action<string> warn)
    {
        string[] distinct = [.. written.Distinct()];
        string[][] spellings = Array.TrueForAll(distinct, time => InstantOf(time) is not null)
            ? [.. distinct.GroupBy(InstantOf).OrderBy(alike => alike.Key).Select(alike => alike.ToArray())]
            : Array.ConvertAll(distinct, time => (string[])[time]);
        Times = Array.ConvertAll(spellings, alike => alike[0]);
        foreach ((int place, string[] alike) in spellings.Index())
            Array.ForEach(alike, time => _places[time] = place);

        if (Array.Find(spellings, alike => alike.Length > 1) is [string one, string other, ..])
            warn($"times that are one instant are taken together, as {TextFile.Quote(one)} and {TextFile.Quote(other)} are.");
    }

    /// <summary>Each time as it is first written. Instants are ascending, and other times in the file's order.</summary>
    public string[] Times { get; }

    public int PlaceOf(string time) => _places[time];

    /// <summary>A date with no zone is taken as UTC.</summary>
    private static decimal? InstantOf(string time)
    {
        CultureInfo culture = CultureInfo.InvariantCulture;
        if (decimal.TryParse(time, NumberStyles.Float, culture, out decimal number))
            return number;
        if (time is [_, _, _, _, '-', ..])
            return DateTimeOffset.TryParse(time, culture, DateTimeStyles.AssumeUniversal, out DateTimeOffset date) ? date.UtcTicks : null;
        return time.Contains(':', StringComparison.Ordinal) && TimeSpan.TryParse(time, culture, out TimeSpan since) ? since.Ticks : null;
    }
}
