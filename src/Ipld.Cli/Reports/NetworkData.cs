using System.Numerics;
using System.Text.Json;
using Ipld.Cli.Output;
using Ipld.Models;

namespace Ipld.Cli.Reports;

/// <summary>Writes what the page's script shows, in the shape that <c>Web/data.d.ts</c> declares.</summary>
internal sealed class NetworkData(NetworkView view, FlowResult[] flows, Network? network, IReadOnlyList<Moment> series)
{
    // The page shows four digits, and must be able to tell a full link from one that is nearly so.
    private const int Digits = 7;

    private readonly string[] _nodes = [.. view.Links.SelectMany(one => (string[])[one.Link.From, one.Link.To]).Distinct()];

    private Dictionary<string, int> Numbers => field ??= _nodes.Index().ToDictionary(node => node.Item, node => node.Index);

    public void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString("objective", Names.Of(view.Answer.Goal));
        json.WriteString("priceUnit", view.PriceUnit?.Name ?? "unit");
        Number(json, "priceStep", view.PriceStep);
        json.WriteString("baseUnit", view.Unit is null ? "" : RateUnit.Of(0, view.Unit.IsBytes).Name);
        Number(json, "unitSize", view.Unit is null ? 1 : view.Unit.Convert(1, RateUnit.Of(0, view.Unit.IsBytes)));
        json.WriteBoolean(
            "hasPrices", series.Any(moment => moment.IsSolved) || view.Answer.IsSolved);
        json.WriteNumber("worstTime", series.TakeWhile(moment => moment.Time != view.Answer.Case).Count());
        WriteNodes(json);
        WriteLinks(json);
        Objects(json, "flows", flows, flow => WriteFlow(json, flow));
        Objects(json, "series", series, moment => WriteMoment(json, moment));
        if (view.Sweep is { } sweep)
            WriteSweep(json, sweep);
        json.WriteEndObject();
    }

    private static void Objects<T>(Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeMembers)
    {
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            json.WriteStartObject();
            writeMembers(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    /// <summary>A number that does not exist is left out.</summary>
    private static void Number(Utf8JsonWriter json, string name, double value)
    {
        if (double.IsFinite(Figures.Rounded(value, Digits)))
            json.WriteNumber(name, Figures.Rounded(value, Digits));
    }

    private static void NumberArray(Utf8JsonWriter json, string name, IEnumerable<double>? values)
    {
        if (values is null)
            return;
        json.WriteStartArray(name);
        foreach (double value in values.Select(value => Figures.Rounded(value, Digits)))
            json.WriteNumberValue(double.IsFinite(value) ? value : 0);
        json.WriteEndArray();
    }

    private void WriteSweep(Utf8JsonWriter json, SweepAnswer sweep)
    {
        ILookup<string, int> places = view.Links.Index().ToLookup(one => one.Item.Link.Id, one => one.Index);
        Objects(json, "failures", sweep.Worst, result =>
        {
            json.WriteString("name", result.Time is null ? result.Failure.Name : $"{result.Failure.Name} at {result.Time}");
            json.WriteString("status", Names.Of(result.Status));
            Number(json, "objective", result.Objective);
            Number(json, "lost", result.Lost);
            Number(json, "utilisation", result.LargestUtilisation);
            Number(json, "busiest", result.BusiestLink ?? double.NaN);
            NumberArray(json, "down", result.Failure.Links.SelectMany(id => places[id], (_, place) => (double)place));
            NumberArray(json, "loads", result.Loads);
        });
    }

    private void WriteMoment(Utf8JsonWriter json, Moment moment)
    {
        json.WriteString("time", moment.Time);
        json.WriteString("status", Names.Of(moment.Status));
        Number(json, "objective", moment.Objective);
        Number(json, "demanded", moment.Demanded);
        Number(json, "carried", moment.Carried);
        NumberArray(json, "loads", moment.Loads);
        NumberArray(json, "prices", moment.Prices);
        if (moment.Conflict is not { } conflict)
            return;
        json.WriteString("conflict", conflict.Describe(view.Show));
        Objects(json, "weights", WeightsIn(conflict), part =>
        {
            json.WriteNumber("link", part.Key);
            Number(json, "weight", part.Value);
        });
    }

    /// <summary>The weights of a conflict's links, by their places. A duplex link's two directions share an id.</summary>
    private Dictionary<int, double> WeightsIn(Conflict? conflict)
    {
        ILookup<(string, string), double> weights =
            (conflict?.Links ?? []).ToLookup(part => (part.Link.Id, part.Link.From), part => part.Weight);
        return view.Links.Index()
            .SelectMany(one => weights[(one.Item.Link.Id, one.Item.Link.From)].Take(1).Select(weight => (one.Index, weight)))
            .ToDictionary();
    }

    private void WriteNodes(Utf8JsonWriter json)
    {
        (int, int)[] ends = [.. view.Links.Select(one => (Numbers[one.Link.From], Numbers[one.Link.To]))];
        Complex? Known(string node) =>
            network?.Positions.TryGetValue(node, out (double X, double Y) place) is true ? new(place.X, place.Y) : null;
        Complex[] places = MapLayout.Place(ends, Array.ConvertAll(_nodes, Known), network is { IsGeographic: true });
        Objects(json, "nodes", _nodes.Zip(places), node =>
        {
            json.WriteString("name", node.First);
            Number(json, "x", node.Second.Real);
            Number(json, "y", node.Second.Imaginary);
        });
    }

    private void WriteLinks(Utf8JsonWriter json)
    {
        Dictionary<int, double> weights = WeightsIn(view.Answer.Conflict);
        Objects(json, "links", view.Links.Index(), one =>
        {
            Link link = one.Item.Link;
            json.WriteString("id", link.Id);
            json.WriteNumber("from", Numbers[link.From]);
            json.WriteNumber("to", Numbers[link.To]);
            json.WriteBoolean("isOneWay", view.IsOneWay(link));
            Number(json, "capacity", link.Capacity);
            Number(json, "load", one.Item.Load);
            Number(json, "price", Moment.ShownPrice(view.Answer, one.Item));
            Number(json, "weight", weights.GetValueOrDefault(one.Index, double.NaN));
            Number(json, "worstLoad", view.Sweep?.WorstLoads[one.Index] ?? double.NaN);
            if (view.Sweep?.WorstFailures[one.Index] is { } worst)
                json.WriteString("worstFailure", worst.Name);
            if (view.Plan?.Links[one.Index % view.Plan.Links.Count] is not { } planned)
                return;
            Number(json, "added", planned.Added);
            json.WriteString("neededFor", $"{planned.NeededFor}");
        });
    }

    private void WriteFlow(Utf8JsonWriter json, FlowResult flow)
    {
        RatedPath[] paths = view.Answer.UsedPaths(flow);
        json.WriteString("id", flow.Id);
        json.WriteNumber("from", Numbers[flow.From]);
        json.WriteNumber("to", Numbers[flow.To]);
        Number(json, "rate", flow.Rate);
        Number(json, "demand", flow.Demand);
        Number(json, "min", flow.Min > 0 ? Math.Min(flow.Min, flow.Demand) : double.NaN);
        Number(json, "bottleneck", view.Answer.Bottlenecks.Of(flow, paths) ?? double.NaN);
        Objects(json, "paths", paths, path =>
        {
            Number(json, "rate", path.Rate);
            json.WriteStartArray("links");
            Array.ForEach([.. path.Links], json.WriteNumberValue);
            json.WriteEndArray();
        });
    }
}
