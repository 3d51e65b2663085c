using Ipld.Models;
using Ipld.Models.MultiPath;
using Ipld.Models.Text;

namespace Ipld.Cli.Output;

/// <summary>What a planner asks of a sweep: the worst failures in order, what they cut off, and how much room is left.</summary>
internal sealed class SweepSummary(SweepAnswer sweep, NetworkView view)
{
    public const string Table = "failures.csv";

    private const int MostPrinted = 10;

    // A utilisation this near to 1 is shown as 100%.
    private const double Rounding = 1e-6;

    private readonly IReadOnlyList<FailureResult> _worst = sweep.Worst;

    private RoutingObjective Goal => view.Answer.Goal;

    public string Total
    {
        get
        {
            int cutting = _worst.Count(result => result.LostFlows > 0);
            int infeasible = _worst.Count(result => result.Status is SolveStatus.Infeasible);
            int open = sweep.Failures.Count(
                result => result.Status is not (SolveStatus.Optimal or SolveStatus.Feasible or SolveStatus.Infeasible));
            string?[] sentences =
            [
                $"Of {Labels.Count(sweep.Failures.Count, "failure", "failures")}, " +
                    (cutting == 0 ? "none cuts traffic off." : $"{Labels.Count(cutting, "cuts", "cut")} traffic off."),
                infeasible > 0 ? $"Under {infeasible:N0} the demands do not fit." : null,
                open > 0 ? $"{Labels.Count(open, "is", "are")} not solved to the optimum." : null,
                infeasible + open == 0 ? Headroom() : null,
                sweep.Failures.MaxBy(result => result.BaselineUtilisation) is { BaselineUtilisation: >= 0 and double largest } ofEcmp
                    ? $"Under ECMP the busiest link reaches {Figures.Percent(largest)}, when {Labels.Printable(ofEcmp.Failure.Name)} fails."
                    : null,
            ];
            return string.Join(' ', sentences.OfType<string>());
        }
    }

    /// <summary>A failure that cuts traffic off may ease the rest, so the two kinds of harm are ranked apart.</summary>
    public TextTable[] Tables(int most)
    {
        FailureResult[] cutting = [.. _worst.Where(result => result.LostFlows > 0).OrderByDescending(result => result.Lost)];
        IEnumerable<FailureResult> byObjective = _worst.OrderByDescending(result => (result.Badness.Kind, result.Badness.Harm));
        TextTable worst = Listing("Worst failures for the traffic that is left", [.. byObjective], most);
        return cutting is [] ? [worst with { Title = "Worst failures" }] : [Listing("Failures that cut traffic off", cutting, most), worst];
    }

    public string ToText() => string.Join("\n\n", [Total, .. Tables(MostPrinted).Select(table => table.ToText())]);

    public void Write(CsvWriter table)
    {
        bool isSeries = sweep.Failures.Any(result => result.Time is not null);
        string[] Last(string time, string? unit) => [.. isSeries ? [time] : (string[])[], .. view.Unit is null ? (string[])[] : [unit!]];

        bool hasBaseline = view.Answer.Baseline is not null;
        table.Row(["failure", "status", "objective", "bound", "lost", .. hasBaseline
            ? ["baseline_utilisation"]
            : (string[])[], .. Last("time", "unit")]);
        foreach (FailureResult result in sweep.Failures)
        {
            table.Cells([result.Failure.Name, Names.Of(result.Status)], result.Objective, result.Bound, result.Lost);
            table.Cells([], hasBaseline ? [result.BaselineUtilisation] : []);
            table.Row(Last(result.Time ?? "", view.Unit?.Name));
        }
    }

    /// <summary>Only the least utilisation tells how far demands can grow.</summary>
    private string? Headroom()
    {
        if (!Goal.CarriesAll()
            || _worst.MaxBy(result => result.LargestUtilisation) is not { LargestUtilisation: > 0 and double largest } worst)
            return null;
        string busiest = $"At worst the busiest link is at {Figures.Percent(largest)}, when {Labels.Printable(worst.Failure.Name)} fails";
        double all = Math.Max(largest, view.Answer.LargestUtilisation);
        return Goal is not RoutingObjective.Utilisation ? $"{busiest}."
            : Math.Abs(all - 1) <= Rounding ? $"{busiest}. The demands fit, with no room to grow."
            : all < 1 ? $"{busiest}. Every demand can grow by {Figures.Percent((1 / all) - 1)}."
            : $"{busiest}. Only {Figures.Percent(1 / all)} of each demand always fits.";
    }

    private TextTable Listing(string title, FailureResult[] results, int most)
    {
        string[] Cells(FailureResult result) =>
        [
            result.Failure.Name, result.Time ?? "", result.Status is SolveStatus.Optimal ? "" : Names.Of(result.Status),
            result.LostFlows > 0 ? $"{view.Show(result.Lost)} in {Labels.Count(result.LostFlows, "flow", "flows")}" : "",
            !double.IsFinite(result.Objective) || Goal is RoutingObjective.Utilisation ? ""
                : Goal is RoutingObjective.Throughput ? view.Show(result.Objective) : Figures.Short(result.Objective),
            result.BusiestLink is null ? "" : Figures.Percent(result.LargestUtilisation),
            double.IsNaN(result.BaselineUtilisation) ? "" : Figures.Percent(result.BaselineUtilisation),
            result.BusiestLink is { } row && view.Links[row].Link is var link ? $"{link.Id} ({link.From} to {link.To})" : "",
        ];

        string note = results is [] ? "None is known yet." : results.Length > most ? $"{most} of {results.Length:N0}." : "";
        string[] headings = ["Failure", "Time", "Status", "Lost", "Objective", "Utilisation", "With ECMP", "Busiest link"];
        return new TextTable(title, note, headings, [.. results.Take(most).Select(Cells)]).WithoutBlankColumns();
    }
}
