using System.Text.Json.Nodes;
using Ipld.Models;

namespace Ipld.Cli.Output;

/// <summary>A network's proof of infeasibility, as a result shows it.</summary>
internal static class ConflictFact
{
    /// <summary>Says it on the log too. With no conflict there is no fact.</summary>
    public static Fact[] Of(Conflict? conflict, RateUnit? unit, IterationLog log)
    {
        if (conflict is null)
            return [];
        log.Notify($"infeasible: {conflict.Describe(unit)}");
        static JsonNode Describe((Link Link, double Weight) part) =>
            new JsonObject { ["id"] = part.Link.Id, ["from"] = part.Link.From, ["to"] = part.Link.To, ["weight"] = part.Weight };
        JsonObject proof = new()
        {
            ["links"] = new JsonArray([.. conflict.Links.Select(Describe)]),
            ["flows"] = new JsonArray([.. conflict.Flows.Select(flow => JsonValue.Create(flow.Id))]),
            ["needed"] = Outcome.Number(conflict.Needed),
            ["available"] = conflict.Available,
        };
        return [new("conflict", proof, "conflict", conflict.Describe(unit))];
    }
}
