using Ipld.Cli.Output;
using Ipld.Models;

namespace Ipld.Cli.Reports;

/// <summary>
/// The tables of a program's report. An interior point only approaches its limits and its zeros, and is shown as at them.
/// </summary>
internal static class ProgramReport
{
    private const int MostListed = 15;

    // What is below this share of the size of its kind may be noise.
    private const double Noise = 1e-6;

    public static void Add(Page page, MathProgram program, ProgramSolution solution)
    {
        Line[] variables = Lines(program.VariableNames, solution.Values, solution.ReducedCosts, program.BoundsOf);
        Line[] rows = Lines(program.RowNames, solution.Activities, solution.Duals, program.LimitsOf);
        double size = Math.Abs(solution.Objective) + variables.Concat(rows).Sum(line => Math.Abs(line.Value * line.Dual));
        page.AddTable(Table("Largest variables", "A dual is a reduced cost.", Cleaned(variables, size), line => line.Value));
        page.AddTable(Table(
            "Most valuable rows", "A dual is what one more unit of the limit adds to the objective.", Cleaned(rows, size), line =>
                line.Dual));
    }

    private static Line[] Lines(
        IReadOnlyList<string> names, IReadOnlyList<double> values, IReadOnlyList<double> duals, Func<int, (double, double)> limitsOf) =>
        [.. names.Zip(values, duals).Select((line, index) => new Line(line.First, line.Second, line.Third, limitsOf(index)))];

    /// <summary>
    /// A slack times its dual is the barrier's, so one of the two is noise: the one that is smaller for its kind. A value that is only
    /// small beside others is kept, unless its dual shows that its limit holds it.
    /// </summary>
    private static IEnumerable<Line> Cleaned(Line[] lines, double objectiveSize)
    {
        double largest = lines.Select(line => Math.Abs(line.Value)).Append(0).Max();
        Line Clean(Line line)
        {
            (double lower, double upper) = line.Limits;
            double limit = Math.Abs(line.Value - lower) < Math.Abs(upper - line.Value) ? lower : upper;
            double scale = Math.Max(largest, Math.Min(Math.Abs(lower), Math.Abs(upper)) is var least && double.IsFinite(least) ? least : 0);
            double slackShare = Math.Abs(line.Value - limit) / scale, dualShare = Math.Abs(line.Dual) * scale / objectiveSize;
            bool isHeld = lower == upper || slackShare <= Math.Min(Noise, dualShare);
            bool isDualNoise = dualShare <= Noise || (!isHeld && dualShare * Math.Min(slackShare, 1) <= Noise && dualShare < slackShare);
            bool isValueNoise = Math.Abs(line.Value) <= Noise * Noise * scale;
            return line with { Value = isHeld ? limit : (isValueNoise ? 0 : line.Value), Dual = isDualNoise ? 0 : line.Dual };
        }

        return lines.Select(Clean);
    }

    private static TextTable Table(string title, string note, IEnumerable<Line> lines, Func<Line, double> sizeOf)
    {
        static string[] Cells(Line line) =>
            [line.Name, .. ((double[])[line.Limits.Lower, line.Value, line.Limits.Upper, line.Dual]).Select(Figures.Short)];
        IEnumerable<Line> largest = lines.OrderByDescending(line => Math.Abs(sizeOf(line))).Take(MostListed);
        return new(title, note, ["Name", "Lower", "Value", "Upper", "Dual"], [.. largest.Select(Cells)]);
    }

    private sealed record Line(string Name, double Value, double Dual, (double Lower, double Upper) Limits);
}
