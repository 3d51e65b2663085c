using System.Text.Json.Nodes;
using Ipld.Models;

namespace Ipld.Cli.Output;

/// <summary>What the result says of an answer's stages, its churn and its baseline.</summary>
internal static class StageFacts
{
    public static IEnumerable<Fact> Of(NetworkView view)
    {
        NetworkAnswer answer = view.Answer;
        if (answer.Stages is not [])
            yield return new("stages", new JsonArray([.. answer.Stages.Select(ToJson)]));
        if (double.IsFinite(answer.Churn))
            yield return new("churn", Outcome.Number(answer.Churn), "churn", $"{view.Show(answer.Churn)} leaves the paths that it was on");
        if (answer.Baseline is { } baseline)
        {
            yield return new("baseline", new JsonObject
            {
                ["name"] = "ecmp",
                ["objective"] = Outcome.Number(baseline.Objective),
                ["utilisation"] = Outcome.Number(baseline.LargestUtilisation),
                ["overloaded"] = Overloaded(answer, baseline),
                ["lost"] = Outcome.Number(baseline.Lost),
            });
        }
    }

    /// <summary>The tables for people: of the stages if there are several, and of the baseline if there is one.</summary>
    public static IEnumerable<TextTable> Tables(NetworkView view)
    {
        NetworkAnswer answer = view.Answer;
        static string Number(double value) => double.IsNaN(value) ? "none" : $"{value:G8}";
        if (answer.Stages is [_, _, ..] or [{ Levels: [_, ..] }])
        {
            string[] Cells(Stage stage) =>
                [stage.Name, Number(stage.Objective), Number(stage.Bound), stage.IsProved ? "yes" : "no", stage.Levels is []
                    ? ""
                    : $"{stage.Levels.Count:N0}"];
            yield return new TextTable(
                "Stages", "Each keeps what the earlier ones won.", ["Stage", "Objective", "Bound", "Proved", "Levels"],
                    [.. answer.Stages.Select(Cells)])
                .WithoutBlankColumns();
        }

        if (answer.Baseline is not { } baseline)
            yield break;
        int overloaded = answer.Links.Count(link => link.Utilisation > 1 + 1e-6);
        string[][] ofObjective = double.IsNaN(baseline.Objective) || answer.Goal is RoutingObjective.Utilisation
            ? []
            : [["Objective", Figures.Short(baseline.Objective), Figures.Short(answer.Objective)]];
        double room = (baseline.LargestUtilisation / answer.LargestUtilisation) - 1;
        string gain = room > 1e-6 && answer.Goal is RoutingObjective.Utilisation
            ? $" This routing has room for {Figures.Percent(room)} more traffic than that."
            : "";
        yield return new(
            "Against ECMP",
            $"ECMP sends every demand on the shortest paths, split equally at each hop.{gain}",
            ["Measure", "ECMP", "This routing"],
            [
                ["Busiest link", Figures.Percent(baseline.LargestUtilisation), Figures.Percent(answer.LargestUtilisation)],
                ["Overloaded links", $"{Overloaded(answer, baseline):N0}", $"{overloaded:N0}"],
                .. ofObjective,
            ]);
    }

    private static int Overloaded(NetworkAnswer answer, EcmpBaseline baseline) =>
        answer.Links.Zip(baseline.Loads).Count(link => link.Second > (1 + 1e-6) * link.First.Link.Capacity);

    private static JsonNode ToJson(Stage stage)
    {
        JsonObject json = new()
        {
            ["name"] = stage.Name,
            ["objective"] = Outcome.Number(stage.Objective),
            ["bound"] = Outcome.Number(stage.Bound),
            ["gap"] = Outcome.Number(stage.Gap),
            ["proved"] = stage.IsProved,
        };
        if (stage.Levels is not [])
            json["levels"] = stage.Levels.Count;
        return json;
    }
}
