using System.Diagnostics;
using Ipld.Columns;
using Ipld.Execution;

namespace Ipld;

/// <summary>
/// Solves one <see cref="ColumnProblem"/>, again and again as its numbers are updated. It takes its threads once, and without a pricer it
/// allocates nothing managed after that. One thread may use it at a time; separate solvers are independent.
/// </summary>
public sealed class ColumnSolver : IDisposable
{
    private readonly ColumnProblem _problem;
    private readonly (int Groups, int Columns) _shape;
    private readonly ColumnEngine _engine;
    private readonly SoleUse _use = new();
    private TimeSpan _setup;

    // An exception stops the ranks at different steps, so their states may differ. The next solve must then start cold.
    private bool _hasThrown;

    /// <summary>Prepares to solve a problem whose groups and columns have all been added.</summary>
    /// <exception cref="NotSupportedException">The options ask for the short-step method, or for a master other than pcg.</exception>
    /// <exception cref="OutOfMemoryException">The problem does not fit.</exception>
    /// <exception cref="RankException">Another of the problem's ranks has failed. Any solve may throw this too.</exception>
    public ColumnSolver(ColumnProblem problem, SolverOptions? options = null)
    {
        long started = Stopwatch.GetTimestamp();
        _problem = problem ?? throw new ArgumentNullException(nameof(problem));
        _shape = (problem.Groups, problem.Columns);
        ColumnEngine? engine = null;
        try
        {
            _engine = problem.Ranks.Together(() => engine = new(problem, options ?? new()));
        }
        catch
        {
            engine?.Dispose();
            throw;
        }

        _setup = Stopwatch.GetElapsedTime(started);
    }

    /// <summary>
    /// Solves from a cold start, without the columns that were generated before. The result does not depend on earlier solves.
    /// </summary>
    /// <param name="timeLimit">How long this call may take. By default, any time.</param>
    /// <param name="cancellationToken">
    /// Ends the solve with <see cref="SolveStatus.Cancelled"/> and the best point, not with an exception.
    /// </param>
    /// <returns>This solver's one <see cref="ColumnSolution"/>, which its next solve overwrites.</returns>
    public ColumnSolution Solve(TimeSpan? timeLimit = null, CancellationToken cancellationToken = default) =>
        RunOnAllRanks(isWarm: false, timeLimit, cancellationToken);

    /// <summary>Solves from the last solve's columns, rates and prices, or from a cold start if they are not worth using.</summary>
    /// <inheritdoc cref="Solve"/>
    public ColumnSolution Resolve(TimeSpan? timeLimit = null, CancellationToken cancellationToken = default) =>
        RunOnAllRanks(_engine.CanResume && !_hasThrown, timeLimit, cancellationToken);

    /// <summary>Frees the solver's memory and ends its threads. Its <see cref="ColumnSolution"/> stays readable.</summary>
    /// <exception cref="InvalidOperationException">A solve is running.</exception>
    public void Dispose()
    {
        if (_use.TryEnd())
            _engine.Dispose();
    }

    private ColumnSolution RunOnAllRanks(bool isWarm, TimeSpan? timeLimit, CancellationToken token)
    {
        _problem.Ranks.Open();
        try
        {
            RunEngine(isWarm, timeLimit, token);
            _problem.Ranks.Close();
            _hasThrown = false;
            return _engine.Solution;
        }
        catch (Exception error)
        {
            _hasThrown = true;
            _problem.Ranks.Abandon(error);
            throw;
        }
    }

    private void RunEngine(bool isWarm, TimeSpan? timeLimit, CancellationToken token)
    {
        _use.ThrowIfEnded(this);
        if (_shape != (_problem.Groups, _problem.Columns))
            throw new InvalidOperationException(
                "Groups or columns were added to the problem after this solver was made. Make a new solver.");
        using Activity? activity = Telemetry.Begin();
        _use.Enter(this);
        try
        {
            _engine.Solve(isWarm, _setup, timeLimit, token);
            _setup = TimeSpan.Zero;
        }
        finally
        {
            _use.Leave();
            ColumnSolution solution = _engine.Solution;
            Telemetry.End(
                activity, new(solution.Status, solution.Times, solution.Iterations, "managed", _shape.Columns, solution.Gap), isWarm);
        }
    }
}
