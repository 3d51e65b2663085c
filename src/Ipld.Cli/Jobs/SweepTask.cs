using System.Diagnostics;
using Ipld.Cli.Output;
using Ipld.Models;
using Ipld.Models.Text;

namespace Ipld.Cli.Jobs;

/// <summary>The sweep of failures that follows a network's own solve.</summary>
internal sealed class SweepTask
{
    /// <summary>The report can show the links under so many of the worst failures that they have this many loads in all.</summary>
    public const int MostLoadsKept = 500_000;

    private static readonly TimeSpan BetweenLines = TimeSpan.FromSeconds(1);

    private readonly NetworkInput _input;
    private readonly Failure[] _failures;
    private readonly FailureSweep _sweep;
    private readonly Stopwatch _clock = new();
    private IterationLog? _log;
    private TimeSpan _lastLine;

    public SweepTask(NetworkInput input, Failure[] failures, Ranks ranks)
    {
        (_input, _failures) = (input, failures);
        _sweep =
            new(input.Links, input.Flows, input.Options, ranks) { KeptRoutings = MostLoadsKept / input.Links.Count, Progress = Announce };
        _sweep.Check(failures);
    }

    public SweepAnswer Answer { get; private set; } = null!;

    /// <summary>Sweeps, and adds what it found to the whole network's outcome.</summary>
    /// <param name="request">The settings. A series has its time limit anew for the sweep.</param>
    /// <param name="whole">That outcome.</param>
    /// <param name="spent">How long that took.</param>
    public Outcome Follow(SolveRequest request, Outcome whole, TimeSpan spent)
    {
        _log = request.Log;
        _clock.Restart();
        TimeSpan? left = _input.Series is null ? request.TimeLimit - spent : request.TimeLimit;
        Answer = _sweep.Solve(
            _failures, _input.Series?.Cases, request.Options, left < TimeSpan.Zero ? TimeSpan.Zero : left, request.Cancellation);

        int open = Answer.Failures.Count(result => result.Status is not (SolveStatus.Optimal or SolveStatus.Feasible));
        int repaired = Answer.Failures.Count(result => result.IsRepaired);
        string? worst = Answer.Worst is [var first, ..] ? first.Failure.Name : null;
        string counts =
            $"{_failures.Length:N0} in {_clock.Elapsed.TotalSeconds:F3} s: {repaired:N0} needed no solve, {open:N0} not optimal";
        return whole with
        {
            SolveTime = spent + _clock.Elapsed,
            HasEarlierFailure = whole.HasEarlierFailure || open > 0,
            Details =
            [
                .. whole.Details,
                new("failures", _failures.Length, "failures", counts),
                new("failuresNotOptimal", open),
                new("worstFailure", worst, worst is null ? null : "worst", Labels.Printable(worst ?? "")),
            ],
        };
    }

    private void Announce(int done)
    {
        long all = (long)_failures.Length * (_input.Series?.Times.Count ?? 1);
        if (_clock.Elapsed - _lastLine < BetweenLines && done < all)
            return;
        _lastLine = _clock.Elapsed;
        _log?.Say($"failures: {done:N0} of {all:N0}, {_lastLine.TotalSeconds:F1} s");
    }
}
