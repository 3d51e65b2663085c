namespace Ipld.Samples.Controller;

/// <summary>A simulated ring of routers. Its capacities drift, and now and then one link is down.</summary>
internal sealed class Ring(int routers, int seed)
{
    private const double Nominal = 100;

    // A link fails, or the failed one comes back, about once in this many ticks.
    private const int TicksPerEvent = 10;

    // The share of its distance from the nominal that a capacity makes up in a tick, so that it does not wander off.
    private const double Recovery = 0.05;

    private readonly Random _random = new(seed);
    private readonly double[] _healthy = [.. Enumerable.Repeat(Nominal, routers)];

    /// <summary>The number of routers, and of links: link i joins router i to the next.</summary>
    public int Routers => routers;

    public int? FailedLink { get; private set; }

    /// <summary>The links that lead clockwise from one router to another.</summary>
    public IEnumerable<int> Route(int from, int to)
    {
        int hops = (to - from + routers) % routers;
        return Enumerable.Range(from, hops).Select(link => link % routers);
    }

    /// <summary>Moves time on, and writes what each link can now carry.</summary>
    public void Measure(Span<double> capacities)
    {
        if (_random.Next(TicksPerEvent) == 0)
            FailedLink = FailedLink is null ? _random.Next(routers) : null;
        for (int link = 0; link < routers; link++)
        {
            _healthy[link] += (Recovery * (Nominal - _healthy[link])) + _random.NextDouble() - 0.5;
            capacities[link] = link == FailedLink ? 0 : _healthy[link];
        }
    }
}
