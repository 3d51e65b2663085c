using System.Diagnostics.CodeAnalysis;
using Ipld.Blocks.Setup;
using Ipld.Blocks.Termination;
using Ipld.Core;

namespace Ipld;

/// <summary>
/// Solves one <see cref="Problem"/>, again and again as its numbers are updated. It takes its memory and threads once,
/// and again only for members that come and go. One thread may use it at a time; separate solvers are independent.
/// </summary>
public sealed class Solver : IDisposable
{
    private readonly SolverShell _shell;

    /// <summary>Prepares to solve a problem whose rows have all been added.</summary>
    /// <exception cref="DllNotFoundException">The back end that was asked for is missing.</exception>
    /// <exception cref="NotSupportedException">The method or master that was asked for cannot serve this problem.</exception>
    /// <exception cref="OutOfMemoryException">The problem does not fit.</exception>
    /// <exception cref="RankException">Another of the problem's ranks has failed. Any solve may throw this too.</exception>
    [SuppressMessage("ApiDesign", "RS0027", Justification = "The longer overload has no optional parameter, so no call is ambiguous.")]
    public Solver(Problem problem, SolverOptions? options = null)
        : this(problem, options, CancellationToken.None)
    {
    }

    /// <summary>The same, with a token that can end the set-up.</summary>
    /// <inheritdoc cref="Solver(Problem, SolverOptions)" path="/exception"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public Solver(Problem problem, SolverOptions? options, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(problem);
        int rows = problem.Rows;
        _shell = new(this, problem.Ranks, options ?? new(), given => new LiveLoop(problem, given, cancellationToken), RequireSameRows);

        void RequireSameRows()
        {
            if (rows != problem.Rows)
                throw new InvalidOperationException("Rows were added to the problem after this solver was made. Make a new solver.");
        }
    }

    /// <summary>A solve of at most this many variables returns a point, however soon it is stopped.</summary>
    public static int MostVariablesWithPoint => Incumbent.MostWithPoint;

    internal BlockEngine Engine => ((LiveLoop)_shell.Loop).Engine;

    /// <summary>Solves from a cold start. The result does not depend on earlier solves.</summary>
    /// <param name="timeLimit">How long this call may take. By default, any time.</param>
    /// <param name="cancellationToken">
    /// Ends the solve with <see cref="SolveStatus.Cancelled"/> and the best point, not with an exception.
    /// </param>
    /// <returns>This solver's one <see cref="Solution"/>, which its next solve overwrites.</returns>
    public Solution Solve(TimeSpan? timeLimit = null, CancellationToken cancellationToken = default) =>
        (Solution)_shell.Solve(new(Start.Cold, timeLimit, cancellationToken));

    /// <summary>
    /// Solves from the last solution, or from a cold start if there is none worth using. If the last solve was stopped early and nothing
    /// has changed since, this goes on with it.
    /// </summary>
    /// <inheritdoc cref="Solve"/>
    public Solution Resolve(TimeSpan? timeLimit = null, CancellationToken cancellationToken = default) =>
        (Solution)_shell.Solve(new(Start.Last, timeLimit, cancellationToken));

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
        (Solution)_shell.Solve(new(Start.Given, timeLimit, cancellationToken) { X = x, Prices = prices });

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
        return (Solution)_shell.Solve(
            new(Start.Given, timeLimit, cancellationToken) { X = claim.X.Span, Prices = claim.Prices.Span, Claim = claim });
    }

    /// <summary>
    /// Pays now for compiling the code that this problem needs and for touching its memory, so that a later solve with a deadline does
    /// not. It takes a step of each attempt that a solve might fall back on, and solves twice, with progress reported as
    /// usual. A short solve is then repeated in silence until the runtime has done optimising its code, for about 5 s at most.
    /// </summary>
    /// <param name="cancellationToken">Ends it early.</param>
    /// <returns>This solver's one <see cref="Solution"/>, from which <see cref="Resolve"/> can go on.</returns>
    public Solution WarmUp(CancellationToken cancellationToken = default) => (Solution)_shell.WarmUp(Resolve, cancellationToken);

    /// <summary>
    /// Writes what <see cref="Resolve"/> would start from, so that a solver in another process can start warm. Each rank writes its own.
    /// </summary>
    public void SaveState(Stream stream) => _shell.SaveState(stream);

    /// <summary>
    /// Reads a saved state for <see cref="Resolve"/> to start from, and forgets the last solution. The problem's numbers may have changed
    /// since it was saved. Its present blocks, in the order of their adding, must have the sizes that the saved ones had.
    /// </summary>
    /// <exception cref="InvalidDataException">The state is damaged, or of another problem. The solver is then as it was.</exception>
    public void RestoreState(Stream stream) => _shell.RestoreState(stream);

    /// <summary>Frees the solver's memory and ends its threads. Its <see cref="Solution"/> stays readable.</summary>
    /// <exception cref="InvalidOperationException">A solve is running.</exception>
    public void Dispose() => _shell.End();
}
