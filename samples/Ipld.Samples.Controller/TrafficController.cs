using Ipld.Models;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ipld.Samples.Controller;

/// <summary>
/// At every tick, splits each demand over four tunnels. Voice gets all that it can, and then the rest. Among the routings that come within
/// half a percent of that, it installs the one that moves the least traffic.
/// </summary>
internal sealed partial class TrafficController(
    Backbone backbone, IConfiguration settings, IHostApplicationLifetime lifetime, ILogger<TrafficController> logger) : BackgroundService
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan Deadline = TimeSpan.FromMilliseconds(150);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        RoutingOptions options = new()
        {
            Objective = RoutingObjective.Throughput,
            Then = [LaterObjective.Churn],
            Slack = 0.005,
            Paths = 4,
            Duplex = true,
        };
        NetworkModel model = new(backbone.Links, backbone.Flows, options);
        SolverOptions oneThread = new() { Threads = 1 };

        // A first solve compiles the kernels, so it has no deadline.
        model.Solve(oneThread, cancellationToken: stoppingToken);

        // Even past the deadline the rates fit every link, so they are always installed. PathsOf has each tunnel's.
        using PeriodicTimer timer = new(Period);
        foreach (NetworkAnswer answer in model.SolveEach(Ticks(), oneThread, Deadline, stoppingToken))
        {
            int proved = answer.Stages.Count(stage => stage.IsProved);
            Installed(answer.Case, answer.Status, proved, answer.Carried, answer.Demanded, answer.Churn, backbone.FailedLink?.Id);
            await timer.WaitForNextTickAsync(stoppingToken);
        }

        lifetime.StopApplication();
    }

    /// <summary>Each is measured when the answer before it has been installed. Under duplex every link has a capacity each way.</summary>
    private IEnumerable<NetworkCase> Ticks()
    {
        for (int tick = 1; tick <= settings.GetValue("Ticks", int.MaxValue); tick++)
        {
            backbone.Tick();
            double[] capacities = [.. backbone.Links.Select(backbone.CapacityOf)];
            yield return new($"{tick}") { Demands = [.. backbone.Demands], Capacities = [.. capacities, .. capacities] };
        }
    }

    [LoggerMessage(
        LogLevel.Information,
        "Tick {Tick}: {Status} with {Proved} stages proved, {Carried:F0} of {Demanded:F0} carried, {Churn:F1} moved, down: {Link}")]
    private partial void Installed(
        string? tick, SolveStatus status, int proved, double carried, double demanded, double churn, string? link);
}
