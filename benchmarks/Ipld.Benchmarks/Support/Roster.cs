namespace Ipld.Benchmarks.Support;

/// <summary>A job with <see cref="IArrivals"/>, stated so that each of its members can leave.</summary>
public sealed class Roster
{
    private readonly Member[] _handles;
    private HostJob _job;

    public Roster(HostJob job)
    {
        _job = job;
        Problem.AddRows(job.Capacities.Length, Limits.AtMost(job.Capacities));
        _handles = Array.ConvertAll(job.Members, member => Add(job.State(member)));
    }

    public Problem Problem { get; } = new();

    /// <summary>Draws a share of the members to leave, and a new one for each.</summary>
    public Change Replace(double share, Random random)
    {
        int[] places = [.. Enumerable.Range(0, _handles.Length)];
        random.Shuffle(places);
        places = places[..(int)Math.Ceiling(share * places.Length)];
        FlatMember[] members = [.. _job.Members];
        foreach (int place in places)
            members[place] = ((IArrivals)_job).Arrival(random, place);
        _job = _job with { Members = members };
        StatedBlock[] arrivals = Array.ConvertAll(places, place => _job.State(members[place]));

        void Apply()
        {
            foreach (int place in places)
                Problem.RemoveMember(_handles[place]);
            foreach ((int place, StatedBlock arrival) in places.Zip(arrivals))
                _handles[place] = Add(arrival);
        }

        return new(_job, Apply) { Check = Check };
    }

    private Member Add(StatedBlock block) => Problem.AddMember(block.Size, block.Objective, block.Set, block.Coupling);

    /// <summary>The handles say where each member's numbers are.</summary>
    private Proof Check(FlatChecker checker, Solution solution) => checker.Check(
        [.. _handles.SelectMany(handle => solution.X[handle.Variables].ToArray())],
        [.. solution.Prices, .. _handles.SelectMany(handle => solution.PolytopePrices[handle.PolytopeRows].ToArray())]);
}
