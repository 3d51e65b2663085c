using System.Diagnostics;
using Ipld.Execution;
using Ipld.Modeling;
using Ipld.Setup;

namespace Ipld;

/// <summary>
/// Solves one <see cref="Problem"/>, again and again as its numbers are updated. It takes its memory and threads once.
/// One thread may use it at a time; separate solvers are independent.
/// </summary>
public sealed class Solver : IDisposable
{
    private readonly Problem _problem;
    private readonly ProblemPart[] _parts;
    private readonly SoleUse _use = new();
    private TimeSpan _setup;
    private long _version = -1;

    // An exception stops the ranks at different steps, so their states may differ. The next solve must then start cold.
    private bool _ranksMayDiffer;

    /// <summary>Prepares to solve a problem whose blocks and rows have all been added.</summary>
    /// <exception cref="DllNotFoundException">The back end that was asked for is missing.</exception>
    /// <exception cref="NotSupportedException">The method or master that was asked for cannot serve this problem.</exception>
    /// <exception cref="OutOfMemoryException">The problem does not fit.</exception>
    /// <exception cref="RankException">Another of the problem's ranks has failed. Any solve may throw this too.</exception>
    public Solver(Problem problem, SolverOptions? options = null)
    {
        long started = Stopwatch.GetTimestamp();
        _problem = problem ?? throw new ArgumentNullException(nameof(problem));
        _parts = [.. problem.Parts()];
        problem.Ranks.Open();
        try
        {
            Engine = new(problem.State(), options ?? new(), DomainSearch.TryEnter);
            problem.Ranks.Close();
        }
        catch (Exception error)
        {
            Engine?.Dispose();
            problem.Ranks.Abandon(error);
            throw;
        }

        _setup = Stopwatch.GetElapsedTime(started);
    }

    private enum Start
    {
        Cold,
        Last,
        Given,
        Rehearsal,
    }

    internal Engine Engine { get; }

    /// <summary>Solves from a cold start. The result does not depend on earlier solves.</summary>
    /// <param name="timeLimit">How long this call may take. By default, any time.</param>
    /// <param name="cancellationToken">
    /// Ends the solve with <see cref="SolveStatus.Cancelled"/> and the best point, not with an exception.
    /// </param>
    /// <returns>This solver's one <see cref="Solution"/>, which its next solve overwrites.</returns>
    public Solution Solve(TimeSpan? timeLimit = null, CancellationToken cancellationToken = default) =>
        RunOnAllRanks(Start.Cold, default, default, timeLimit, cancellationToken);

    /// <summary>Solves from the last solution, or from a cold start if there is none worth using.</summary>
    /// <inheritdoc cref="Solve"/>
    public Solution Resolve(TimeSpan? timeLimit = null, CancellationToken cancellationToken = default) =>
        RunOnAllRanks(Start.Last, default, default, timeLimit, cancellationToken);

    /// <summary>Solves from the caller's guess. It need not be feasible, and a poor one costs only time.</summary>
    /// <param name="x">A value for each variable.</param>
    /// <param name="prices">A price for each row, or none for all 0.</param>
    /// <param name="timeLimit">How long this call may take. By default, any time.</param>
    /// <param name="cancellationToken">
    /// Ends the solve with <see cref="SolveStatus.Cancelled"/> and the best point, not with an exception.
    /// </param>
    /// <returns>This solver's one <see cref="Solution"/>, which its next solve overwrites.</returns>
    public Solution SolveFrom(
        ReadOnlySpan<double> x, ReadOnlySpan<double> prices, TimeSpan? timeLimit = null, CancellationToken cancellationToken = default) =>
        RunOnAllRanks(Start.Given, x, prices, timeLimit, cancellationToken);

    /// <summary>
    /// Puts an answer from elsewhere to the tests that a solve's own must pass. If it holds, that is the solution, and no step is taken.
    /// If not, this solves on. Only the rows' prices can be given, so a set other than a box usually takes some steps.
    /// </summary>
    /// <param name="claim">The answer.</param>
    /// <param name="timeLimit">How long this call may take. The claim is tested whatever it is.</param>
    /// <param name="cancellationToken">Ends the solve after that test, with the best point.</param>
    /// <returns>This solver's one <see cref="Solution"/>, which its next solve overwrites.</returns>
    public Solution Confirm(Claim claim, TimeSpan? timeLimit = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(claim);
        return RunOnAllRanks(Start.Given, claim.X.Span, claim.Prices.Span, timeLimit, cancellationToken, claim);
    }

    /// <summary>
    /// Pays now for compiling the code that this problem needs and for touching its memory, so that a later solve with a deadline does
    /// not. It takes a step of each attempt that a solve might fall back on, and then solves twice. Progress is reported as usual.
    /// </summary>
    /// <param name="cancellationToken">Ends it early.</param>
    /// <returns>This solver's one <see cref="Solution"/>, from which <see cref="Resolve"/> can go on.</returns>
    public Solution WarmUp(CancellationToken cancellationToken = default)
    {
        RunOnAllRanks(Start.Rehearsal, default, default, timeLimit: null, cancellationToken);
        Solve(timeLimit: null, cancellationToken);
        return Resolve(timeLimit: null, cancellationToken);
    }

    /// <summary>Frees the solver's memory and ends its threads. Its <see cref="Solution"/> stays readable.</summary>
    /// <exception cref="InvalidOperationException">A solve is running.</exception>
    public void Dispose()
    {
        if (_use.TryEnd())
            Engine.Dispose();
    }

    private Solution RunOnAllRanks(
        Start start, ReadOnlySpan<double> x, ReadOnlySpan<double> prices, TimeSpan? timeLimit, CancellationToken token,
        Claim? claim = null)
    {
        _problem.Ranks.Open();
        try
        {
            if (start is Start.Given)
                CheckGuess(x, prices);
            if (claim is not null)
                CheckCertificate(claim);
            RunEngine(_ranksMayDiffer ? Start.Cold : start, x, prices, claim, timeLimit, token);
            _problem.Ranks.Close();
            _ranksMayDiffer = false;
            return Engine.Solution;
        }
        catch (Exception error)
        {
            _ranksMayDiffer = _problem.Ranks.Count > 1;
            _problem.Ranks.Abandon(error);
            throw;
        }
    }

    private void CheckGuess(ReadOnlySpan<double> x, ReadOnlySpan<double> prices)
    {
        int variables = Engine.Solution.Point.Length;
        int rows = Engine.Iterate.Prices.Length;
        if (x.Length != variables)
            throw new ArgumentException($"x has {x.Length} numbers, but the problem has {variables} variables.", nameof(x));
        if (!prices.IsEmpty && prices.Length != rows)
            throw new ArgumentException($"prices has {prices.Length} numbers, but the problem has {rows} rows.", nameof(prices));
        Rule.Finite.Check(x, nameof(x));
        Rule.Finite.Check(prices, nameof(prices));
    }

    private void CheckCertificate(Claim claim)
    {
        int given = claim.Certificate.Length, wanted = claim.Status is SolveStatus.Infeasible ? _problem.Rows : _problem.Variables;
        if (claim.Status is SolveStatus.Infeasible or SolveStatus.Unbounded && given != wanted)
            throw new ArgumentException($"The claim's certificate has {given} numbers, but needs {wanted}.", nameof(claim));
        Rule.Finite.Check(claim.Certificate.Span, nameof(claim));
    }

    private void RunEngine(
        Start start, ReadOnlySpan<double> x, ReadOnlySpan<double> prices, Claim? claim, TimeSpan? timeLimit, CancellationToken token)
    {
        Solution solution = Engine.Solution;
        using Activity? activity = Telemetry.Begin();
        Enter();
        bool warm = start is Start.Given || (start is Start.Last && solution.IsUsable);
        double lastScale = warm && solution.HasPoint ? solution.Scale : 0;
        try
        {
            Engine.Begin(warm, claim is null ? timeLimit : null, claim is null ? token : default);
            if (start is Start.Given)
                solution.SetStart(x, prices);
            TakeUpUpdates();
            if (start is Start.Rehearsal)
                Engine.Rehearse();
            else if (claim is not null)
                Engine.Confirm(claim, _problem.Constant, _setup, timeLimit, token);
            else
                Engine.Solve(warm, lastScale, _problem.Constant, _setup);
            _setup = TimeSpan.Zero;
        }
        finally
        {
            Leave(activity, warm);
        }
    }

    private void Enter()
    {
        _use.ThrowIfEnded(this);
        if (_problem.Variables != Engine.Solution.Point.Length || _problem.Rows != Engine.Iterate.Prices.Length)
            throw new InvalidOperationException("Blocks or rows were added to the problem after this solver was made. Make a new solver.");
        _use.Enter(this);
        foreach (ProblemPart part in _parts)
            part.BeginUse();
    }

    private void Leave(Activity? activity, bool warm)
    {
        foreach (ProblemPart part in _parts)
            part.EndUse();
        _use.Leave();
        Solution end = Engine.Solution;
        Telemetry.End(activity, new(end.Status, end.Times, end.Iterations, end.Backend, end.Point.Length, end.Gap), warm);
    }

    private void TakeUpUpdates()
    {
        long version = 0;
        foreach (ProblemPart part in _parts)
            version += part.Version;
        if (version != _version)
            Engine.Refresh();
        _version = version;
    }
}
