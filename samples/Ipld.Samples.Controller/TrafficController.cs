using Ipld.Models;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ipld.Samples.Controller;

/// <summary>At every tick, splits each demand over four tunnels so that the backbone carries the most traffic.</summary>
internal sealed partial class TrafficController(
    Backbone backbone, IConfiguration settings, IHostApplicationLifetime lifetime, ILogger<TrafficController> logger) : BackgroundService
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan Deadline = TimeSpan.FromMilliseconds(50);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // Set-up finds the tunnels and takes the memory and threads, and the first solve compiles the kernels. Neither has a deadline.
        RoutingModel model =
            new(backbone.Links, backbone.Flows, new() { Objective = RoutingObjective.Throughput, Paths = 4, Duplex = true });
        using ColumnSolver solver = new(model.Problem, new() { Threads = 1 });
        solver.Solve(cancellationToken: stoppingToken);

        double[] capacities = new double[model.Links.Count];
        using PeriodicTimer timer = new(Period);
        for (int tick = 1; tick <= settings.GetValue("Ticks", int.MaxValue) && await timer.WaitForNextTickAsync(stoppingToken); tick++)
        {
            backbone.Tick();
            for (int link = 0; link < capacities.Length; link++)
                capacities[link] = backbone.CapacityOf(model.Links[link]);
            model.UpdateCapacities(capacities);
            model.UpdateDemands(backbone.Demands);

            // Even past the deadline the rates fit every link, so they are always installed. Routing.Path has each tunnel's.
            ColumnSolution solution = solver.Resolve(Deadline, stoppingToken);
            Routing routing = model.Read(solution);
            double milliseconds = solution.Times.Total.TotalMilliseconds;
            Installed(tick, routing.Status, solution.Iterations, milliseconds, routing.Objective, routing.Bound, backbone.FailedLink?.Id);
        }

        lifetime.StopApplication();
    }

    [LoggerMessage(
        LogLevel.Information,
        "Tick {Tick}: {Status} in {Iterations} iterations and {Milliseconds:F1} ms, {Carried:F2} of at most {Bound:F2}, down: {Link}")]
    private partial void Installed(
        int tick, SolveStatus status, int iterations, double milliseconds, double carried, double bound, string? link);
}
