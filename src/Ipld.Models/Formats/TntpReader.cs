using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>Reads TNTP's files of links, of trips and of nodes.</summary>
internal static class TntpReader
{
    private const string LinkColumns = "from, to, capacity, length, free-flow time, b and power, and then perhaps speed, toll and type";

    // The entries of a file of trips are rounded, so their sum may differ from the stated total by this multiple of it.
    private const double RoundedTrips = 1e-4;

    public static NetworkDraft ReadLinks(TextFile text)
    {
        TntpFile file = new(text);
        double perToll = text.Options.TollWeight ?? file.Tag("TOLL FACTOR")?.Value ?? 0;
        double perLength = text.Options.DistanceWeight ?? file.Tag("DISTANCE FACTOR")?.Value ?? 0;
        double firstThrough = file.Tag("FIRST THRU NODE")?.Value ?? 0;
        List<Link> links = [];
        foreach ((int line, string row) in file.Rows)
        {
            if (BeginsOrigin(row))
                throw NetworkTables.Swapped(text, line, "this is a file of trips.");
            foreach (string[] cells in row.Split(';').Select(TntpFile.Words).Where(cells => cells is not []))
            {
                if (links is [] && !Array.Exists(cells, cell => PlainNumber.Read(cell) is not null))
                    continue; // A header that lacks its ~.
                if (cells.Length < 7)
                    throw text.Error(line, $"a link has {LinkColumns}; but this row is {TextFile.Quote(string.Join(' ', cells))}.");
                ((_, string from), (int end, string to)) = (file.Node(cells[0], line), file.Node(cells[1], line));
                double length = file.Amount(cells[3], line, "length");
                double toll = cells.Length > 8 && perToll > 0 ? file.Amount(cells[8], line, "toll") : 0;
                links.Add(new(Invariant($"{links.Count + 1}"), from, to, file.Amount(cells[2], line, "capacity"))
                {
                    Length = length,
                    FreeTime = file.Amount(cells[4], line, "free-flow time"),
                    B = file.Amount(cells[5], line, "b"),
                    Power = file.Amount(cells[6], line, "power"),
                    Cost = perToll + perLength > 0 ? (perToll * toll) + (perLength * length) : null,
                    IsOneWay = true,
                    EntersZone = end < firstThrough,
                    Origin = new(text.Path, line),
                });
            }
        }

        if (file.Tag("NUMBER OF LINKS") is var (declared, at) && declared != links.Count)
            throw text.Error(at, Invariant($"the file declares {declared} links, but holds {links.Count}."));
        return new(links) { IsOfRoads = true };
    }

    public static List<Flow> ReadTrips(TextFile text)
    {
        TntpFile file = new(text);
        (double zones, double total, string? origin) = (file.Tag("NUMBER OF ZONES")?.Value ?? double.PositiveInfinity, 0, null);
        string Zone(string word, int line) => file.Node(word, line) is var (number, name) && number <= zones
            ? name
            : throw text.Error(line, Invariant($"there is no zone {word}, since the file declares {zones}."));

        List<Flow> flows = [];
        HashSet<string> origins = [], destinations = [];
        foreach ((int line, string row) in file.Rows)
        {
            string[] words = TntpFile.Words(row.Replace(":", " : ", StringComparison.Ordinal).Replace(';', ' '));
            if (BeginsOrigin(row))
            {
                origin = words is [_, string zone, ..] ? Zone(zone, line) : throw text.Error(line, "'Origin' lacks its zone.");
                words = origins.Add(origin) ? words[2..] : throw text.Error(line, $"the origin {origin} comes a second time.");
                destinations.Clear();
            }

            for (int at = 0; at < words.Length; at += 3)
            {
                if (origin is null || words.AsSpan(at) is not [string to, ":", string amount, ..])
                    throw NoTrip(file, line, row, isBelowOrigin: origin is not null);
                (string destination, double trips) = (Zone(to, line), file.Amount(amount, line, "number of trips"));
                if (!destinations.Add(destination))
                    throw text.Error(line, $"the trips from {origin} to {destination} are given a second time.");
                total += trips;
                if (trips > 0 && destination != origin)
                    flows.Add(new(Invariant($"{flows.Count}"), origin, destination) { Demand = trips, Origin = new(text.Path, line) });
            }
        }

        if (file.Tag("TOTAL OD FLOW") is var (declared, tagLine) && Math.Abs(total - declared) > RoundedTrips * declared)
            text.Warn(tagLine, Invariant($"the file declares {declared:G10} trips, but holds {total:G10}. Is it cut short?"));
        return flows is [] ? throw text.Error(null, "there are no trips between two zones in the file.") : flows;
    }

    /// <summary>Reads rows of a node and its two coordinates, below an optional header.</summary>
    public static Dictionary<string, (double X, double Y)> ReadPlaces(TextFile text)
    {
        TntpFile file = new(text);
        Dictionary<string, (double X, double Y)> places = [];
        foreach ((int line, string row) in file.Rows)
        {
            string[] cells = TntpFile.Words(row.Replace(';', ' '));
            if (cells is [] || (places.Count == 0 && PlainNumber.Read(cells[0]) is null && cells.Length >= 3))
                continue;
            if (cells.Length < 3)
                throw text.Error(line, $"a node has its number, x and y; but this row is {TextFile.Quote(row)}.");
            if (!places.TryAdd(file.Node(cells[0], line).Name, (file.Number(cells[1], line, "x"), file.Number(cells[2], line, "y"))))
                throw text.Error(line, $"the node {cells[0]} comes a second time.");
        }

        return places.Count == 0 ? throw text.Error(null, "there are no nodes in the file.") : places;
    }

    private static bool BeginsOrigin(string row) =>
        row.StartsWith("origin", StringComparison.OrdinalIgnoreCase)
            && TntpFile.Words(row) is [{ Length: 6 }, ..] and ([_] or [_, [< 'A', ..], ..]);

    private static InputFileException NoTrip(TntpFile file, int line, string row, bool isBelowOrigin) => file.Tag("NUMBER OF LINKS") is null
        ? file.File.Error(line, $"expected {(isBelowOrigin ? "'zone : trips;'" : "'Origin' and a zone")}, but found {TextFile.Quote(row)}.")
        : NetworkTables.Swapped(file.File, line, "this is a file of links.");
}
