using Ipld.Models.Text;

namespace Ipld.Models.Programs;

/// <summary>
/// What a solve of some form of a program found, in the program's own variables and rows. Nothing in it has been checked there.
/// </summary>
/// <param name="Status">How it ended.</param>
/// <param name="X">The point.</param>
/// <param name="Prices">The rows' prices, with the engine's sign.</param>
/// <param name="Certificate">The rows' weights or the ray, if the status calls for one.</param>
internal sealed record Answer(SolveStatus Status, double[] X, double[] Prices, double[] Certificate)
{
    public int Iterations { get; init; }

    public Attempt Attempt { get; init; }

    public SolveTimes Times { get; init; }
}

/// <summary>One way of putting a program to the engine.</summary>
internal interface IFormulation
{
    /// <summary>What the log says of it.</summary>
    string Description { get; }

    /// <summary>Every rank gets the whole answer.</summary>
    /// <exception cref="OperationCanceledException">The deadline passed during the set-up.</exception>
    Answer Solve(SolverOptions options, Deadline deadline);
}
