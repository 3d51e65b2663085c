using Ipld.Models;

namespace Ipld.Cli.Reports;

/// <summary>What is kept of the answer at one time of a series.</summary>
/// <param name="answer">The answer.</param>
/// <param name="seconds">How long it took.</param>
/// <param name="keepsLinks">Whether there is room for the links' numbers.</param>
internal sealed class Moment(NetworkAnswer answer, double seconds, bool keepsLinks)
{
    public string Time { get; } = answer.Case!;

    public SolveStatus Status { get; } = answer.Status;

    public double Objective { get; } = answer.Objective;

    public bool IsSolved { get; } = answer.IsSolved;

    public double Churn { get; } = answer.Churn;

    public double Seconds => seconds;

    public double Demanded { get; } = answer.Demanded;

    public double Carried { get; } = answer.HasPoint ? answer.Carried : double.NaN;

    public Conflict? Conflict { get; } = answer.Conflict;

    public double[]? Loads { get; } = keepsLinks && answer.HasPoint ? [.. answer.Links.Select(link => link.Load)] : null;

    public double[]? Prices { get; } =
        keepsLinks && answer.IsSolved ? [.. answer.Links.Select(link => ShownPrice(answer, link))] : null;

    /// <summary>
    /// The price of a link that is no bottleneck is the barrier's, and is shown as 0. Short of the optimum, none is known.
    /// </summary>
    public static double ShownPrice(NetworkAnswer answer, LinkResult link) =>
        !answer.IsSolved ? double.NaN : link.Price > 0 && !answer.Bottlenecks.Contains(link) ? 0 : link.Price;
}
