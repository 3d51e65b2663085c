using Ipld.Models.Files;
using Ipld.Models.Graphs;

namespace Ipld.Models.Allocating;

/// <summary>Reads tables of links and of flows, and plain lists of edges. A capacity that is not given is NaN.</summary>
internal static class NetworkTables
{
    private static readonly Column Id = Column.Named("id", "linkid", "flowid", "link", "flow");
    private static readonly Column Capacity = Rate("capacity", "cap", "bandwidth", "speed");
    private static readonly Column Min = Rate("min", "minimum", "minrate", "minload");
    private static readonly Column Max = Rate("max", "maximum", "maxrate");
    private static readonly Column Length = Column.Named("length", "distance", "metric") with { IsNumber = true };
    private static readonly Column Cost = Column.Named("cost");
    private static readonly Column Demand = Rate("demand");
    private static readonly Column Time = Column.Named("time");
    private static readonly Column Weight = Column.Named("weight", "priority") with { IsNumber = true };
    private static readonly Column Path = Column.Named("path", "route");

    public static List<Link> ReadLinks(TextFile file, bool directed)
    {
        // SNAP's edge lists name their columns in a comment, which looks like a table's header.
        if (Table.Find(file) is not { } table || file.Text.Contains("FromNodeId", StringComparison.Ordinal))
            return ReadEdges(file, directed);

        Link ReadLink(Table row, int index)
        {
            string id = row.Text(Id) ?? Invariant($"{index}");
            return new(id, row.Required(Column.From), row.Required(Column.To), row.Number(Capacity) ?? double.NaN)
            {
                Min = row.Number(Min) ?? 0,
                Length = row.Number(Length) ?? 1,
                Cost = row.NumberOrNaN(Cost),
                Origin = new(file.Path, row.Line),
            };
        }

        return [.. table.Rows(Id, Column.From, Column.To, Capacity, Min, Length, Cost).Select(ReadLink)];
    }

    /// <param name="file">The table.</param>
    /// <param name="times">If there is one and the table is a series, it gets each row's time.</param>
    /// <param name="hasIds">Whether the table has a column of ids.</param>
    public static List<Flow> ReadFlows(TextFile file, List<string>? times, out bool hasIds)
    {
        if (Table.Find(file) is not { } table)
        {
            throw file.Error(
                null, "no header names the columns. Flows need 'from' and 'to', and may have id, demand, time, weight, path, min and max.");
        }

        // A million flows name the same few thousand nodes and links, so each name is kept once.
        Dictionary<string, string> names = [];
        string Shared(string name) => names.TryAdd(name, name) ? name : names[name];
        bool isSeries = times is not null && table.Has(Time) && table.Has(Demand);
        Flow ReadFlow(Table row, int index)
        {
            if (isSeries)
                times!.Add(Shared(row.Required(Time)));
            string id = row.Text(Id) ?? Invariant($"{index}");
            return new(id, Shared(row.Required(Column.From)), Shared(row.Required(Column.To)))
            {
                Weight = row.Number(Weight) ?? 1,
                Min = row.Number(Min) ?? 0,
                Max = row.Number(Max) ?? double.PositiveInfinity,
                Demand = row.Number(Demand),
                Path = row.Text(Path) is { } path ? Array.ConvertAll(Words(path), Shared) : null,
                Origin = new(file.Path, row.Line),
            };
        }

        Column[] columns = [Id, Column.From, Column.To, Weight, Path, Min, Max, Demand];
        List<Flow> flows = [.. table.Rows(isSeries ? [.. columns, Time] : columns).Select(ReadFlow)];
        hasIds = table.Has(Id);
        return flows is [] ? throw file.Error(null, "there are no flows below the header.") : flows;
    }

    public static List<Tunnel> ReadTunnels(TextFile file)
    {
        if (Table.Find(file) is not { } table || !table.Has(Path))
            throw file.Error(null, "no header names the columns. Tunnels need 'from', 'to' and 'path'.");

        Dictionary<string, string> names = [];
        string Shared(string name) => names.TryAdd(name, name) ? name : names[name];
        Tunnel ReadTunnel(Table row)
        {
            string Read(Column column) => WithoutGuard(row.Required(column));
            string[] path = Array.ConvertAll(Words(Read(Path)), Shared);
            return new(Shared(Read(Column.From)), Shared(Read(Column.To)), path) { Origin = new(file.Path, row.Line) };
        }

        // The last two are the other columns of a written table of paths, which deserve no warning.
        List<Tunnel> tunnels = [.. table.Rows(Column.From, Column.To, Path, Column.Named("flow"), Column.Named("rate")).Select(ReadTunnel)];
        return tunnels is [] ? throw file.Error(null, "there are no tunnels below the header.") : tunnels;
    }

    private static string[] Words(string path) => path.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>In a written table, an apostrophe guards each label that a spreadsheet would take for a formula.</summary>
    private static string WithoutGuard(string label) => label is ['\'', '=' or '+' or '-' or '@', ..] ? label[1..] : label;

    private static Column Rate(params string[] keys) => Column.Named(keys) with { IsNumber = true, IsRate = true };

    /// <summary>Reads a graph's file. An edge that it repeats is one link, and a third column is not taken for a capacity.</summary>
    private static List<Link> ReadEdges(TextFile file, bool directed)
    {
        IEnumerable<EdgeLine> edges = EdgeListReader.Read(file).Where(edge => edge.From != edge.To);
        if (directed && EdgeListReader.IsSymmetric(file))
            edges = edges.SelectMany(edge => (EdgeLine[])[edge, edge with { From = edge.To, To = edge.From }]);

        (string, string) Ends(EdgeLine edge) =>
            directed || string.CompareOrdinal(edge.From, edge.To) < 0 ? (edge.From, edge.To) : (edge.To, edge.From);
        Link ToLink(EdgeLine edge, int index) =>
            new(Invariant($"{index}"), edge.From, edge.To, double.NaN) { Origin = new(file.Path, edge.Line) };
        return [.. edges.DistinctBy(Ends).Select(ToLink)];
    }
}
