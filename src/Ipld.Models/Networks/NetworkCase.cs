namespace Ipld.Models;

/// <summary>One state of a network in a sequence of solves, such as a time of day.</summary>
/// <param name="name">What its answer is called.</param>
public sealed class NetworkCase(string name)
{
    /// <summary>What its answer is called.</summary>
    public string Name { get; } = name ?? throw new ArgumentNullException(nameof(name));

    /// <summary>Each flow's demand. One below the flow's minimum lowers that too. By default the flows keep their own.</summary>
    public IReadOnlyList<double>? Demands { get; init; }

    /// <summary>
    /// Each link's capacity, and under duplex then those of the ways back. By default the links keep their own. A flow's candidate paths
    /// stay as they are, so one whose paths are all down gets no rate.
    /// </summary>
    public IReadOnlyList<double>? Capacities { get; init; }

    /// <summary>A saved state to start from, or an empty one to start cold. By default it starts from the answer before it.</summary>
    internal byte[]? Start { get; init; }

    /// <summary>Is given the solver's state after an optimal solve, if the method has one to start from.</summary>
    internal Action<byte[]>? KeepState { get; init; }

    /// <summary>Solves from where this case is to start.</summary>
    internal ColumnSolution Solve(ColumnSolver solver, TimeSpan? timeLimit, CancellationToken token)
    {
        if (Start is [_, ..])
            solver.RestoreState(new MemoryStream(Start));
        ColumnSolution solution = Start is [] ? solver.Solve(timeLimit, token) : solver.Resolve(timeLimit, token);
        if (KeepState is not null && solution.Status is SolveStatus.Optimal)
        {
            using MemoryStream state = new();
            solver.SaveState(state);
            KeepState(state.ToArray());
        }

        return solution;
    }
}
