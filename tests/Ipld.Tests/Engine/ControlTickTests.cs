using Ipld.Benchmarks.Corpus;

namespace Ipld.Tests.Engine;

/// <summary>The re-solves of a predictive controller.</summary>
public class ControlTickTests
{
    /// <summary>The objective is quadratic, so the step that finds the active set also finds the answer.</summary>
    [Theory]
    [InlineData(10, 1)]
    [InlineData(30, 3)]
    public void NoStepIsTakenFromAPointThatIsAllButOptimal(int horizon, int seed)
    {
        ControlLoop loop = new(horizon, ChainForm.Rows);
        List<double> errors = [];
        using Solver solver = new(loop.Problem, new() { Threads = 1, Progress = at => errors.Add(Math.Max(at.Gap, at.Violation)) });
        int mostIterations = 0;
        ControlLoop.Drive(ticks: 300, seed, drift =>
        {
            errors.Clear();
            loop.Update(drift);
            Solution plan = solver.Resolve();
            Assert.Equal(SolveStatus.Optimal, plan.Status);
            Assert.All(errors.SkipLast(1), error => Assert.True(error > 1e-9, $"A step was taken from an error of {error:G2}."));
            mostIterations = Math.Max(mostIterations, plan.Iterations);
            return plan;
        });
        Assert.True(mostIterations > 2, "No tick had to search for its active set.");
    }
}
