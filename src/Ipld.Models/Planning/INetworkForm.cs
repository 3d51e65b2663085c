namespace Ipld.Models.Planning;

/// <summary>A network stated for one of the engine's two loops.</summary>
internal interface INetworkForm
{
    /// <summary>
    /// The numbers of this rank's variables, and of the rows. Where paths are generated, each flow counts as one variable.
    /// </summary>
    (int Variables, int Rows) Size { get; }

    /// <summary>The network's objective is this times the one that the running solve reports in its progress.</summary>
    double ObjectiveScale { get; }

    /// <summary>The routed flows that want something, and whose given paths are all down.</summary>
    IReadOnlyList<Flow> CutOff { get; }

    /// <summary>How many flows have fewer disjoint paths than were asked for.</summary>
    int FlowsWithFewerPaths => 0;

    /// <summary>Solves each case in turn. Null stands for the network's own numbers.</summary>
    /// <param name="cases">The cases.</param>
    /// <param name="options">The solver's settings.</param>
    /// <param name="timeLeft">Is asked as each solve begins.</param>
    /// <param name="ofSetUp">Ends the solver's set-up with an exception.</param>
    /// <param name="token">Ends the running solve with its best point.</param>
    IEnumerable<NetworkAnswer> Solve(
        IEnumerable<NetworkCase?> cases, SolverOptions options, Func<TimeSpan?> timeLeft, CancellationToken ofSetUp,
        CancellationToken token);
}
