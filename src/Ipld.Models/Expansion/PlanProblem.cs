using Ipld.Models.Networks;
using Ipld.Models.Resilience;

namespace Ipld.Models.Expansion;

/// <summary>
/// What a plan may buy, and the cases that it must survive: at each time the whole network, and then each failure. Any number of threads
/// may use it.
/// </summary>
internal sealed class PlanProblem
{
    // A number of ports that is this near to a whole one counts as that.
    private const double Rounding = 1e-9;

    private readonly Failure?[] _failures;
    private readonly NetworkCase?[] _times;
    private readonly int[][] _down, _lost;
    private readonly double[][] _demands;

    public PlanProblem(Link[] links, IEnumerable<Flow>? flows, RoutingOptions routing, PlanOptions options)
    {
        _ = new Topology(links, routing.Directed);
        Array.ForEach(links, Check);
        (Links, Share) = (links, options.MaxUtilisation);
        (Installed, Costs) =
            (Array.ConvertAll(links, link => link.Capacity), Array.ConvertAll(links, link => link.UpgradeCost ?? link.Length));

        // Paths may take every candidate. Among equally short ones the widest are still tried first.
        double narrow = Installed.Where(capacity => capacity > 0).DefaultIfEmpty(2).Min() / 2;
        Network =
            new(links.Select(link => link.Capacity == 0 && MostOf(link, 1) > 0 ? link with { Capacity = narrow } : link), flows, routing);
        (_failures, _times) = ([null, .. options.Failures], [.. FallibleNetwork.OrOwn(options.Times)]);
        _down = [[], .. options.Failures.Select(Network.DownIn)];
        (_lost, _demands) = (Array.ConvertAll(_down, Network.CutOffBy), Array.ConvertAll(_times, Network.DemandsAt));
        foreach (double[] demands in _demands)
        {
            if (Array.FindIndex(demands, demand => !(demand >= 0 && double.IsFinite(demand))) is >= 0 and int flow)
                throw Topology.Fault(
                    Network.Flows[flow], "needs a finite demand from 0 up for a plan. Give it one, or use gravity demands");
        }

        Traffic = _demands.Max(demands => demands.Sum()) / Share;
        Most = Array.ConvertAll(links, link => MostOf(link, Traffic));
    }

    /// <summary>The links as they were given.</summary>
    public Link[] Links { get; }

    /// <summary>The network with every candidate up.</summary>
    public FallibleNetwork Network { get; }

    /// <summary>The share of a link's capacity that may be used.</summary>
    public double Share { get; }

    /// <summary>The capacity at which one link could carry all demands.</summary>
    public double Traffic { get; }

    public double[] Installed { get; }

    public double[] Costs { get; }

    /// <summary>The most capacity that each link may have and could need.</summary>
    public double[] Most { get; }

    public int Cases => _failures.Length * _times.Length;

    public int Rows => Network.Rows.Length;

    /// <summary>The failures that cut flows off, whatever is built.</summary>
    public IEnumerable<Failure> Cutting => _failures.Where((_, failure) => LosesTraffic(_lost[failure])).OfType<Failure>();

    /// <summary>A link's capacity, rounded up to whole ports if it has a module.</summary>
    public static double InPorts(Link link, double capacity) =>
        link.Module > 0
            ? link.Capacity + (link.Module * Math.Max(0, Math.Ceiling(((capacity - link.Capacity) / link.Module) - Rounding)))
            : capacity;

    public PlanCase CaseOf(int number) => new(_failures[number % _failures.Length], _times[number / _failures.Length]?.Name);

    public int[] DownIn(int number) => _down[number % _failures.Length];

    /// <summary>A case's demands, without those that it cuts off.</summary>
    public double[] DemandsIn(int number)
    {
        double[] demands = [.. _demands[number / _failures.Length]];
        Array.ForEach(_lost[number % _failures.Length], flow => demands[flow] = 0);
        return demands;
    }

    public double CostOf(double[] capacities) => Costs.Select((cost, link) => cost * (capacities[link] - Installed[link])).Sum();

    private static double MostOf(Link link, double traffic)
    {
        double room = link.MaxCapacity - link.Capacity;
        double limit = link.Module > 0 ? link.Capacity + (link.Module * Math.Floor((room / link.Module) + Rounding)) : link.MaxCapacity;
        return Math.Min(limit, InPorts(link, Math.Max(link.Capacity, Math.Max(traffic, link.Module))));
    }

    private static void Check(Link link)
    {
        if (link.UpgradeCost is { } cost && !(cost >= 0 && double.IsFinite(cost)))
            throw Topology.Fault(link, "has an upgrade cost that is not a finite number from 0 up");
        if (!(link.Module >= 0 && double.IsFinite(link.Module)))
            throw Topology.Fault(link, "has a module that is not a finite rate from 0 up");
        if (!(link.MaxCapacity >= link.Capacity))
            throw Topology.Fault(link, Invariant($"has a maximum capacity that is not a rate from its capacity {link.Capacity} up"));
    }

    private bool LosesTraffic(int[] lost) => Array.Exists(lost, flow => Array.Exists(_demands, demands => demands[flow] > 0));
}
