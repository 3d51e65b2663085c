using Ipld.Models;

namespace Ipld.Samples.Controller;

/// <summary>A simulated backbone: a ring of routers with chords. Its demands drift, and now and then one link is down.</summary>
internal sealed class Backbone
{
    private const int ChordHops = 5;

    // A link fails, or the failed one comes back, about once in this many ticks.
    private const int TicksPerEvent = 4;

    // In a tick a demand moves by up to this share, and makes up as much of its distance from the usual, so it does not wander off.
    private const double Drift = 0.05;

    // This share of the traffic is voice, which comes first.
    private const double VoiceShare = 0.2;

    private readonly Random _random;
    private readonly double[] _demands;

    public Backbone(int routers, int seed)
    {
        _random = new(seed);
        IEnumerable<Link> Join(int hops, double capacity) => Enumerable.Range(0, routers)
            .Select(router => new Link($"{router}+{hops}", $"{router}", $"{(router + hops) % routers}", capacity));
        Links = [.. Join(hops: 1, capacity: 100), .. Join(ChordHops, capacity: 40)];
        Flows = [.. Traffic.Gravity(Links, total: 120 * routers).SelectMany(pair => (Flow[])
        [
            pair with { Id = $"{pair.Id} voice", Demand = VoiceShare * pair.Demand },
            pair with { Id = $"{pair.Id} data", Demand = (1 - VoiceShare) * pair.Demand, Class = 1 },
        ])];
        _demands = [.. Flows.Select(flow => flow.Demand!.Value)];
    }

    public IReadOnlyList<Link> Links { get; }

    /// <summary>Two flows for each ordered pair of routers, with their usual demands.</summary>
    public IReadOnlyList<Flow> Flows { get; }

    public ReadOnlySpan<double> Demands => _demands;

    public Link? FailedLink { get; private set; }

    public void Tick()
    {
        if (_random.Next(TicksPerEvent) == 0)
            FailedLink = FailedLink is null ? Links[_random.Next(Links.Count)] : null;
        for (int flow = 0; flow < _demands.Length; flow++)
            _demands[flow] += Drift * (Flows[flow].Demand!.Value - (2 * _random.NextDouble() * _demands[flow]));
    }

    /// <summary>What a link can now carry, in either direction.</summary>
    public double CapacityOf(Link link) => link.Id == FailedLink?.Id ? 0 : link.Capacity;
}
