using Ipld.Benchmarks.Corpus;

namespace Ipld.Tests.Engine;

/// <summary>The re-solves of a predictive controller.</summary>
public class ControlTickTests
{
    /// <summary>
    /// The objective is quadratic, so the step that finds the active set also finds the answer. Rounding may still call for another, but in
    /// too few ticks to reach their 99th percentile.
    /// </summary>
    [Theory]
    [InlineData(10, 1)]
    [InlineData(30, 3)]
    public void FewTicksStepFromAPointThatIsAllButOptimal(int horizon, int seed)
    {
        const int Ticks = 1000;
        ControlLoop loop = new(horizon, ChainForm.Rows);
        List<double> errors = [];
        using Solver solver = new(loop.Problem, new() { Threads = 1, Progress = at => errors.Add(Math.Max(at.Gap, at.Violation)) });
        int mostIterations = 0, polished = 0;
        ControlLoop.Drive(Ticks, seed, drift =>
        {
            errors.Clear();
            loop.Update(drift);
            Solution plan = solver.Resolve();
            Assert.Equal(SolveStatus.Optimal, plan.Status);
            polished += errors.SkipLast(1).Any(error => error < 1e-9) ? 1 : 0;
            mostIterations = Math.Max(mostIterations, plan.Iterations);
            return plan;
        });
        Assert.InRange(polished, 0, Ticks / 100);
        Assert.True(mostIterations > 2, "No tick had to search for its active set.");
    }
}
