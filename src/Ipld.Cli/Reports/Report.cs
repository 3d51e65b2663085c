using Ipld.Cli.Commands;
using Ipld.Cli.Output;

namespace Ipld.Cli.Reports;

/// <summary>The page of <c>--report</c>: the outcome and the convergence, and then what the model has to show.</summary>
internal static class Report
{
    public static void Write(
        TextWriter writer, string title, Job job, Outcome outcome, IReadOnlyList<(int Step, double Gap, double Violation)> history)
    {
        Page page = new(title);
        page.AddTable(
            "Outcome", $"{outcome.Variables:N0} variables and {outcome.Rows:N0} rows.", [],
            outcome.Facts.Where(fact => fact.Label is not null).Select(fact => (string[])[fact.Label!, fact.Text!]));
        page.AddChart("Convergence", "Values of 0 are not drawn.", Charts.Lines("iteration", "relative error", logarithmic: true,
        [
            ("gap", history.Select(point => ((double)point.Step, point.Gap))),
            ("violation", history.Select(point => ((double)point.Step, point.Violation))),
        ]));
        if (outcome.HasPoint)
            job.Illustrate(page, outcome);
        page.WriteTo(writer);
    }
}
