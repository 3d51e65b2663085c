namespace Ipld.Models.Resilience;

/// <summary>One thread's solves of a sweep, under any objective. No answer depends on the cases that it has solved before.</summary>
internal sealed class CaseSolver(FallibleNetwork network, SolverOptions options, CancellationToken token) : IDisposable
{
    private IEnumerator<NetworkAnswer>? _answers;
    private NetworkCase _next = null!;

    /// <summary>Null if no flow wants anything, or it has been stopped.</summary>
    /// <param name="down">The links that are down.</param>
    /// <param name="demands">The demands, with 0 for the flows that are cut off.</param>
    /// <param name="start">The solver's state to start from, or an empty one.</param>
    /// <param name="keepState">Is given the state at the answer, if there is one.</param>
    public NetworkAnswer? Solve(int[] down, double[] demands, byte[] start, Action<byte[]>? keepState = null)
    {
        if (token.IsCancellationRequested || !demands.AsSpan().ContainsAnyExcept(0))
            return null;
        if (network.ChoosesPaths || network.HasStages)
        {
            return network.FlowsWith(demands) is [_, ..] flows
                ? new NetworkModel(network.LinksWithout(down), flows, network.Options).Solve(options, timeLimit: null, token)
                : null;
        }

        _next = new("") { Demands = demands, Capacities = network.CapacitiesWithout(down), Start = start, KeepState = keepState };
        _answers ??= new NetworkModel(network.Links, network.Flows, network.Options).SolveEach(Feed(), options, null, token)
            .GetEnumerator();
        return _answers.MoveNext() ? _answers.Current : null;
    }

    public void Dispose() => _answers?.Dispose();

    private IEnumerable<NetworkCase> Feed()
    {
        while (!token.IsCancellationRequested)
            yield return _next;
    }
}
