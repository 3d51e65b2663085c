using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ipld.Samples.Controller;

/// <summary>Splits each pair of routers' traffic between the two ways round the ring, fairly, at every tick.</summary>
internal sealed partial class TrafficController(
    Ring ring, IConfiguration settings, IHostApplicationLifetime lifetime, ILogger<TrafficController> logger) : BackgroundService
{
    // A point that missed the deadline is still worth applying if it overloads no link by more than this.
    private const double TolerableViolation = 1e-3;

    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan Deadline = TimeSpan.FromMilliseconds(50);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        double[] capacities = new double[ring.Routers];
        ring.Measure(capacities);
        Limits links = Limits.AtMost(capacities);

        // Set-up takes the memory and threads, and the first solve compiles the kernels. Neither has a deadline.
        using Solver solver = new(Build(links), new() { Threads = 1 });
        solver.WarmUp(stoppingToken);

        using PeriodicTimer timer = new(Period);
        for (int tick = 1; tick <= settings.GetValue("Ticks", int.MaxValue) && await timer.WaitForNextTickAsync(stoppingToken); tick++)
        {
            ring.Measure(capacities);
            links.UpdateLimits(double.NegativeInfinity, capacities);
            Solution solution = solver.Resolve(Deadline, stoppingToken);

            double milliseconds = solution.Times.Total.TotalMilliseconds;
            if (solution.Violation <= TolerableViolation)
                Applied(tick, solution.Status, solution.Iterations, milliseconds, -solution.Objective, ring.FailedLink);
            else
                KeptOldRates(tick, solution.Status, solution.Violation);
        }

        lifetime.StopApplication();
    }

    private Problem Build(Limits links)
    {
        Problem problem = new();
        problem.AddRows(ring.Routers, links);
        Objective utility = new LogAffine(new double[,] { { 1, 1 } }, offsets: 0, weights: 1) + new Quadratic(1e-3);
        for (int from = 0; from < ring.Routers; from++)
        {
            for (int to = from + 1; to < ring.Routers; to++)
            {
                IEnumerable<(int, int, double)> clockwise = ring.Route(from, to).Select(link => (link, 0, 1.0));
                IEnumerable<(int, int, double)> anticlockwise = ring.Route(to, from).Select(link => (link, 1, 1.0));
                Matrix ways = Matrix.FromEntries(ring.Routers, 2, [.. clockwise, .. anticlockwise]);
                problem.AddBlock(2, utility, Box.NonNegative(), Coupling.FromMatrix(ways));
            }
        }

        return problem;
    }

    [LoggerMessage(
        LogLevel.Information,
        "Tick {Tick}: {Status} in {Iterations} iterations and {Milliseconds:F1} ms, utility {Utility:F3}, failed link {FailedLink}")]
    private partial void Applied(int tick, SolveStatus status, int iterations, double milliseconds, double utility, int? failedLink);

    [LoggerMessage(LogLevel.Warning, "Tick {Tick}: {Status} with violation {Violation}, so the old rates stand")]
    private partial void KeptOldRates(int tick, SolveStatus status, double violation);
}
