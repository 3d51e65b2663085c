using System.Text.Json;
using Ipld.Models.Text;

namespace Ipld.Models.Examples;

/// <summary>
/// Takes a binder's arrays out of JSON. Faults are <see cref="ArgumentException"/>s that name the place by its keys and indices.
/// </summary>
internal static class DslReader
{
    private const int MostNesting = 64;

    private static readonly JsonDocumentOptions Syntax = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = MostNesting,
        AllowDuplicateProperties = false,
    };

    public static DslData Read(string text)
    {
        using JsonDocument document = JsonDocument.Parse(text, Syntax);
        JsonElement root = document.RootElement;
        if (root.ValueKind is not JsonValueKind.Object)
            throw new ArgumentException("the file must hold one object, with the keys a, c, g, H, b and L.");

        JsonElement Get(string key) => Find(root, key) ?? throw new ArgumentException($"the key {key} is missing.");
        return new(
            gains: List(Get("H"), "H", Table),
            noise: Table(Get("g"), "g"),
            weights: Table(Get("c"), "c"),
            budgets: Row(Get("b"), "b"),
            masks: Row(Get("L"), "L"),
            costs: Find(root, "a") is { ValueKind: not JsonValueKind.Null } costs ? Table(costs, "a") : null);
    }

    /// <summary>The value of this key or, failing that, of one that differs from it only in case or in spaces around it.</summary>
    private static JsonElement? Find(JsonElement root, string key)
    {
        if (root.TryGetProperty(key, out JsonElement exact))
            return exact;
        foreach (JsonProperty property in root.EnumerateObject())
        {
            if (property.Name.Trim().Equals(key, StringComparison.OrdinalIgnoreCase))
                return property.Value;
        }

        return null;
    }

    private static double[][] Table(JsonElement element, string name) => List(element, name, Row);

    private static double[] Row(JsonElement element, string name) => List(element, name, Number);

    private static T[] List<T>(JsonElement element, string name, Func<JsonElement, string, T> read)
    {
        if (element.ValueKind is not JsonValueKind.Array)
            throw new ArgumentException($"{name} must be an array, but is {TextFile.Quote(element.GetRawText())}.");
        return [.. element.EnumerateArray().Select((item, index) => read(item, $"{name}[{index}]"))];
    }

    private static double Number(JsonElement element, string name)
    {
        string text = element.GetRawText();
        if (!double.TryParse(text.Trim('"'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            throw new ArgumentException($"{name} must be a number, but is {TextFile.Quote(text)}.");
        return value;
    }
}
