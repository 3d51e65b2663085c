namespace Ipld.Cli.Output;

internal readonly record struct FlowRow(string Id, string From, string To, double Rate);

internal readonly record struct LinkRow(string Id, string From, string To, double Load, double Min, double Capacity, double Price)
{
    public double Utilisation => Load / Capacity;
}

/// <summary>
/// A solved network, as its tables and its report show it. The flows may be too many to hold, so they are read afresh each time.
/// </summary>
internal sealed record NetworkView(
    IEnumerable<FlowRow> Flows, IEnumerable<LinkRow> Links, IReadOnlyDictionary<string, (double X, double Y)> Positions)
{
    public static string[] Tables => ["rates.csv", "links.csv"];

    public void Write(string name, CsvWriter table)
    {
        if (name == Tables[0])
        {
            table.Row(["id", "from", "to", "rate"]);
            foreach (FlowRow flow in Flows)
                table.Row([flow.Id, flow.From, flow.To], flow.Rate);
            return;
        }

        table.Row(["id", "from", "to", "load", "min", "capacity", "price"]);
        foreach (LinkRow link in Links)
            table.Row([link.Id, link.From, link.To], link.Load, link.Min, link.Capacity, link.Price);
    }
}
