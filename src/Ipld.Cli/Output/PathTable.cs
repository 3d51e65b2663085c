using System.Runtime.InteropServices;
using System.Text;
using Ipld.Models;

namespace Ipld.Cli.Output;

/// <summary>The table of paths, in the order of the flows whichever ranks hold them.</summary>
internal sealed class PathTable(IReadOnlyList<Link> links, IReadOnlyList<Flow> flows)
{
    public const string Name = "paths.csv";

    // All ranks' paths, if there are several: for each its flow, its rate, its number of links, and those.
    private double[]? _collected;

    /// <summary>Takes one path. A rate of NaN stands for its flow's whole rate.</summary>
    public delegate void Visit(int flow, double rate, ReadOnlySpan<int> links);

    public void Collect(Ranks ranks, Action<Visit> visitOwn)
    {
        List<double> own = [];
        visitOwn((flow, rate, path) =>
        {
            own.AddRange(flow, rate, path.Length);
            foreach (int link in path)
                own.Add(link);
        });
        _collected = ranks.Collect(CollectionsMarshal.AsSpan(own));
    }

    public void Write(CsvWriter table, Action<Visit> visitOwn, IReadOnlyList<double>? rates = null)
    {
        StringBuilder text = new();
        table.Row(["flow", "from", "to", "path", "rate"]);
        (_collected is null ? visitOwn : VisitCollected)((flow, rate, path) =>
        {
            text.Clear();
            foreach (int link in path)
                text.Append(text.Length > 0 ? " " : "").Append(links[link].Id);
            table.Row([flows[flow].Id, flows[flow].From, flows[flow].To, text.ToString()], double.IsNaN(rate) ? rates![flow] : rate);
        });
    }

    private void VisitCollected(Visit visit)
    {
        double[] all = _collected!;
        List<int> starts = [];
        for (int at = 0; at < all.Length; at += 3 + (int)all[at + 2])
            starts.Add(at);
        foreach (int at in starts.OrderBy(at => all[at]))
            visit((int)all[at], all[at + 1], Array.ConvertAll(all[(at + 3)..(at + 3 + (int)all[at + 2])], link => (int)link));
    }
}
