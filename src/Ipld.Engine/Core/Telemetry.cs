using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace Ipld.Core;

/// <summary>The metrics and traces that solves publish under the name <c>Ipld</c>. With no listener they cost nothing.</summary>
internal static class Telemetry
{
    private static readonly ActivitySource Source = new("Ipld");
    private static readonly Meter Meter = new("Ipld");

    // The usual default buckets are meant for milliseconds, and would put every solve under 5 s in the first.
    private static readonly Histogram<double> Duration = Meter.CreateHistogram<double>(
        "ipld.solve.duration", "s", "The time of a solve.", tags: null,
        new() { HistogramBucketBoundaries = [1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000] });
    private static readonly Histogram<int> Iterations = Meter.CreateHistogram<int>(
        "ipld.solve.iterations", "{iteration}", "The iterations of a solve.", tags: null,
        new() { HistogramBucketBoundaries = [0, 1, 2, 3, 5, 10, 20, 30, 50, 100, 200, 500] });
    private static readonly string[] Statuses = Enum.GetNames<SolveStatus>();

    public static Activity? Begin() => Source.StartActivity("ipld.solve");

    /// <summary>A solve that is not to be published still runs this code where nothing listens, so that it is compiled.</summary>
    public static void End(Activity? activity, SolveResult solution, int variables, bool warm, bool publishes)
    {
        KeyValuePair<string, object?> status = new("ipld.status", Statuses[(int)solution.Status]);
        KeyValuePair<string, object?> start = new("ipld.start", warm ? "warm" : "cold");
        double seconds = solution.Times.Total.TotalSeconds;
        if (publishes || !(Duration.Enabled || Iterations.Enabled))
        {
            Duration.Record(seconds, status, start);
            Iterations.Record(solution.Iterations, status, start);
        }

        if (activity is not { IsAllDataRequested: true })
            return;

        activity.SetTag(status.Key, status.Value);
        activity.SetTag(start.Key, start.Value);
        activity.SetTag("ipld.backend", solution.Backend);
        activity.SetTag("ipld.variables", variables);
        activity.SetTag("ipld.iterations", solution.Iterations);
        activity.SetTag("ipld.gap", solution.Gap);
        bool hasFailed = solution.Status is SolveStatus.Unsolved or SolveStatus.NumericalTrouble;
        activity.SetStatus(hasFailed ? ActivityStatusCode.Error : ActivityStatusCode.Unset);
    }
}
