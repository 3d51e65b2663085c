using System.Diagnostics;

namespace Ipld.Algebra;

/// <summary>
/// Solves one <see cref="Model"/> again and again. Each solve first takes up what has changed: parameters in place and with no allocation,
/// marked blocks one by one, and any other edit by a new set-up and a cold start. A time limit counts that work, but does not cut it short.
/// </summary>
public sealed class ModelSolver : IDisposable
{
    private readonly Model _model;
    private readonly SolverOptions? _options;
    private readonly ModelResult _result;
    private LiveProblem _live;
    private Solver _solver;
    private bool _isDisposed;

    /// <summary>Finds the model's blocks, and sets up the engine.</summary>
    /// <exception cref="ModelException">The model is not convex, or cannot be stated. Any solve may throw this too.</exception>
    public ModelSolver(Model model, SolverOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        (_model, _options, _result) = (model, options, new(model));
        (_live, _solver) = SetUp();
    }

    /// <summary>The blocks that were found, and what is slow.</summary>
    public ModelStructure Structure => _live.Structure;

    /// <summary>Solves from a cold start.</summary>
    /// <param name="timeLimit">How long this call may take. By default, any time.</param>
    /// <param name="cancellationToken">Ends the solve with <see cref="SolveStatus.Cancelled"/> and the best point.</param>
    /// <returns>This solver's one result, which its next solve overwrites.</returns>
    public ModelResult Solve(TimeSpan? timeLimit = null, CancellationToken cancellationToken = default)
    {
        TimeSpan? left = TakeUpChanges(timeLimit);
        return _result.Take(_solver.Solve(left, cancellationToken));
    }

    /// <summary>Solves from the last solution, as <see cref="Solver.Resolve"/> does.</summary>
    /// <inheritdoc cref="Solve"/>
    public ModelResult Resolve(TimeSpan? timeLimit = null, CancellationToken cancellationToken = default)
    {
        TimeSpan? left = TakeUpChanges(timeLimit);
        return _result.Take(_solver.Resolve(left, cancellationToken));
    }

    /// <summary>Pays now for compiling the code that the model needs, as <see cref="Solver.WarmUp"/> does.</summary>
    public ModelResult WarmUp(CancellationToken cancellationToken = default)
    {
        TakeUpChanges(timeLimit: null);
        return _result.Take(_solver.WarmUp(cancellationToken));
    }

    /// <summary>Frees the solver's memory and ends its threads. Values and duals stay readable.</summary>
    public void Dispose()
    {
        _solver.Dispose();
        _isDisposed = true;
    }

    private (LiveProblem Live, Solver Solver) SetUp()
    {
        (_model.PlacedBy, _model.Solution) = (null, null);
        LiveProblem live = new(_model);
        Solver solver = new(live.Problem, _options);
        _model.PlacedBy = live;
        return (live, solver);
    }

    /// <summary>Returns the time that is then left.</summary>
    private TimeSpan? TakeUpChanges(TimeSpan? timeLimit)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        long started = Stopwatch.GetTimestamp();
        if (_model.PlacedBy != _live || !_live.TryFollowModel())
        {
            _solver.Dispose();
            (_live, _solver) = SetUp();
        }

        return timeLimit > TimeSpan.Zero ? new(Math.Max(0, (timeLimit.Value - Stopwatch.GetElapsedTime(started)).Ticks)) : timeLimit;
    }
}
