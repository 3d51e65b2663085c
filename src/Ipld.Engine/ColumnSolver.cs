using System.Diagnostics.CodeAnalysis;
using Ipld.Columns.Rows;
using Ipld.Columns.Setup;
using Ipld.Core;

namespace Ipld;

/// <summary>
/// Solves one <see cref="ColumnProblem"/>, again and again as it is updated. It takes its threads once, and after that it allocates nothing
/// managed unless the problem grows. One thread may use it at a time; separate solvers are independent.
/// </summary>
public sealed class ColumnSolver : IDisposable
{
    private readonly SolverShell _shell;

    /// <summary>Prepares to solve a problem. Its present size decides how many threads are worth having.</summary>
    /// <exception cref="NotSupportedException">The options ask for the short-step method, or for a master other than pcg.</exception>
    /// <exception cref="OutOfMemoryException">The problem does not fit.</exception>
    /// <exception cref="RankException">Another of the problem's ranks has failed. Any solve may throw this too.</exception>
    [SuppressMessage("ApiDesign", "RS0027", Justification = "The longer overload has no optional parameter, so no call is ambiguous.")]
    public ColumnSolver(ColumnProblem problem, SolverOptions? options = null)
        : this(problem, options ?? new(), term: null)
    {
    }

    /// <summary>The same, with a token that can end the set-up.</summary>
    /// <inheritdoc cref="ColumnSolver(ColumnProblem, SolverOptions)" path="/exception"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public ColumnSolver(ColumnProblem problem, SolverOptions? options, CancellationToken cancellationToken)
        : this(problem, options ?? new(), term: null, cancellationToken)
    {
    }

    /// <summary>The same with a φ of the caller's in place of the one that the problem states.</summary>
    internal ColumnSolver(ColumnProblem problem, SolverOptions options, Func<RowState, RowTerm>? term, CancellationToken token = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        _shell = new(this, problem.Ranks, options, given => new ColumnEngine(problem, given, term, token));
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
        (ColumnSolution)_shell.Solve(new(Start.Cold, timeLimit, cancellationToken));

    /// <summary>
    /// Solves from the last solve's columns, rates and prices, or from a cold start if they are not worth using. If that solve was stopped
    /// early and nothing has changed, it goes on where it stopped. If it was optimal and nothing has changed, the answer stays as it is.
    /// </summary>
    /// <inheritdoc cref="Solve"/>
    public ColumnSolution Resolve(TimeSpan? timeLimit = null, CancellationToken cancellationToken = default) =>
        (ColumnSolution)_shell.Solve(new(Start.Last, timeLimit, cancellationToken));

    /// <summary>Solves from the caller's guess. It need not be feasible, and a poor one costs only time.</summary>
    /// <param name="rates">A rate for each column that the problem was given. Generated columns are forgotten.</param>
    /// <param name="prices">A price for each row, or none.</param>
    /// <param name="timeLimit">How long this call may take. By default, any time.</param>
    /// <param name="cancellationToken">
    /// Ends the solve with <see cref="SolveStatus.Cancelled"/> and the best point, not with an exception.
    /// </param>
    /// <returns>This solver's one <see cref="ColumnSolution"/>, which its next solve overwrites.</returns>
    public ColumnSolution SolveFrom(
        ReadOnlySpan<double> rates, ReadOnlySpan<double> prices, TimeSpan? timeLimit = null,
        CancellationToken cancellationToken = default) =>
        (ColumnSolution)_shell.Solve(
            new(Start.Given, timeLimit, cancellationToken) { X = rates, NameOfX = nameof(rates), Prices = prices });

    /// <summary>
    /// Pays now for compiling the code that this problem needs and for touching its memory, so that a later solve with a deadline does
    /// not. It takes two of the textbook steps that a solve might fall back on, and solves twice, with progress reported as
    /// usual. A short solve is then repeated in silence until the runtime has done optimising its code, for about 5 s at most.
    /// </summary>
    /// <param name="cancellationToken">Ends it early.</param>
    /// <returns>This solver's one <see cref="ColumnSolution"/>, from which <see cref="Resolve"/> can go on.</returns>
    public ColumnSolution WarmUp(CancellationToken cancellationToken = default) =>
        (ColumnSolution)_shell.WarmUp(Resolve, cancellationToken);

    /// <summary>
    /// Writes what <see cref="Resolve"/> would start from, so that a solver in another process can start warm. Each rank writes its own.
    /// </summary>
    public void SaveState(Stream stream) => _shell.SaveState(stream);

    /// <summary>
    /// Reads a saved state for <see cref="Resolve"/> to start from, and forgets the last solution. The problem's numbers may have changed
    /// since it was saved, and groups and columns may have come or gone: see <see cref="ColumnProblem.GroupKey"/>.
    /// </summary>
    /// <exception cref="InvalidDataException">The state is damaged, or of another problem. The solver is then as it was.</exception>
    public void RestoreState(Stream stream) => _shell.RestoreState(stream);

    /// <summary>Frees the solver's memory and ends its threads. Its <see cref="ColumnSolution"/> stays readable.</summary>
    /// <exception cref="InvalidOperationException">A solve is running.</exception>
    public void Dispose() => _shell.End();
}
