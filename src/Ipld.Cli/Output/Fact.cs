using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ipld.Cli.Output;

/// <summary>One fact of a result: its key and value in JSON, and its label and text for people. Either form may be absent.</summary>
internal sealed record Fact(string? Key, JsonNode? Value, string? Label = null, string? Text = null)
{
    private static readonly JsonSerializerOptions Readable =
        new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static string ToText(Fact[] facts) =>
        string.Join('\n', facts.Where(fact => fact.Label is not null).Select(fact => $"{fact.Label,-11} {fact.Text}"));

    public static string ToJson(Fact[] facts) =>
        Object(facts.Where(fact => fact.Key is not null).Select(fact => (fact.Key!, fact.Value?.DeepClone()))).ToJsonString(Readable);

    public static JsonObject Object(IEnumerable<(string Key, JsonNode? Value)> members) =>
        new(members.Select(member => KeyValuePair.Create(member.Key, member.Value)));
}
