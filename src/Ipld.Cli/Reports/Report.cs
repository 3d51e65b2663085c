using Ipld.Cli.Output;
using Ipld.Models.Text;
using OxyPlot;

namespace Ipld.Cli.Reports;

/// <summary>The page of <c>--report</c>: what the model has to say first, the outcome and the convergence, and then its charts.</summary>
internal static class Report
{
    public static void Write(
        TextWriter writer, Page page, IReported job, Outcome outcome, IReadOnlyList<(int Step, double Gap, double Violation)> history)
    {
        job.Introduce(page, outcome);
        page.AddWarnings();
        string[][] facts = [.. outcome.Facts.Where(fact => fact.Label is not null).Select(fact => (string[])[fact.Label!, fact.Text!])];
        string size = $"{Labels.Count(outcome.Variables, "variable", "variables")} and {Labels.Count(outcome.Rows, "row", "rows")}.";
        page.AddTable(new("Outcome", job.WhichSolve + size, [], facts));
        PlotModel convergence = Charts.Lines("iteration", "relative error", logarithmic: true,
        [
            ("gap", history.Select(point => ((double)point.Step, point.Gap))),
            ("violation", history.Select(point => ((double)point.Step, point.Violation))),
        ]);
        page.AddChart("Convergence", $"{job.WhichSolve}Values of 0 are not drawn.", convergence);
        if (outcome.HasPoint)
            job.Illustrate(page, outcome);
        page.WriteTo(writer);
    }
}
