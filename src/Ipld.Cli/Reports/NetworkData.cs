using System.Numerics;
using System.Text.Json;
using Ipld.Cli.Commands;
using Ipld.Cli.Output;
using Ipld.Models;

namespace Ipld.Cli.Reports;

/// <summary>The answer at one time of a series. The links' numbers are kept only if there are not too many.</summary>
internal sealed record Moment(string Time, SolveStatus Status, double Objective, double Seconds)
{
    public double Demanded { get; init; }

    public double Carried { get; init; }

    public double[]? Loads { get; init; }

    public double[]? Prices { get; init; }
}

/// <summary>Writes what the page's script shows, in the shape that <c>Web/data.d.ts</c> declares.</summary>
internal sealed class NetworkData(NetworkView view, FlowRow[] flows, Network? network, Conflict? conflict, IReadOnlyList<Moment> series)
{
    // The page shows four digits, and must be able to tell a full link from one that is nearly so.
    private const int Digits = 7;

    private readonly string[] _nodes = [.. view.Links.SelectMany(link => (string[])[link.From, link.To]).Distinct()];

    private Dictionary<string, int> Numbers => field ??= _nodes.Index().ToDictionary(node => node.Item, node => node.Index);

    public void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString("objective", Flags.NameOf(view.Objective));
        json.WriteString("priceUnit", view.PriceUnit?.Name ?? "unit");
        Number(json, "priceStep", view.PriceStep);
        json.WriteString("baseUnit", view.Unit is null ? "" : RateUnit.Of(0, view.Unit.IsBytes).Name);
        Number(json, "unitSize", view.Unit is null ? 1 : view.Unit.Convert(1, RateUnit.Of(0, view.Unit.IsBytes)));
        json.WriteBoolean("isConflict", conflict is not null);
        WriteNodes(json);
        WriteLinks(json);
        Objects(json, "flows", flows, flow => WriteFlow(json, flow));
        Objects(json, "series", series, moment => WriteMoment(json, moment));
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

    private static void WriteMoment(Utf8JsonWriter json, Moment moment)
    {
        json.WriteString("time", moment.Time);
        json.WriteString("status", Flags.NameOf(moment.Status));
        Number(json, "objective", moment.Objective);
        Number(json, "demanded", moment.Demanded);
        Number(json, "carried", moment.Carried);
        NumberArray(json, "loads", moment.Loads);
        NumberArray(json, "prices", moment.Prices);
    }

    private void WriteNodes(Utf8JsonWriter json)
    {
        (int, int)[] ends = Array.ConvertAll(view.Links, link => (Numbers[link.From], Numbers[link.To]));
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
        // A duplex link's two directions share an id.
        ILookup<(string, string), double> weights =
            (conflict?.Links ?? []).ToLookup(part => (part.Link.Id, part.Link.From), part => part.Weight);
        Objects(json, "links", view.Links, link =>
        {
            json.WriteString("id", link.Id);
            json.WriteNumber("from", Numbers[link.From]);
            json.WriteNumber("to", Numbers[link.To]);
            json.WriteBoolean("isOneWay", link.IsOneWay);
            Number(json, "capacity", link.Capacity);
            Number(json, "load", link.Load);
            Number(json, "price", link.Price > 0 && !view.IsBottleneck(link) ? 0 : link.Price);
            Number(json, "weight", weights[(link.Id, link.From)].FirstOrDefault(double.NaN));
        });
    }

    private void WriteFlow(Utf8JsonWriter json, FlowRow flow)
    {
        RatedPath[] paths = view.UsedPaths(flow);
        json.WriteString("id", flow.Id);
        json.WriteNumber("from", Numbers[flow.From]);
        json.WriteNumber("to", Numbers[flow.To]);
        Number(json, "rate", flow.Rate);
        Number(json, "demand", flow.Demand);
        Number(json, "bottleneck", view.BottleneckOf(flow, paths) ?? double.NaN);
        Objects(json, "paths", paths, path =>
        {
            Number(json, "rate", path.Rate);
            json.WriteStartArray("links");
            Array.ForEach(path.Links, json.WriteNumberValue);
            json.WriteEndArray();
        });
    }
}
