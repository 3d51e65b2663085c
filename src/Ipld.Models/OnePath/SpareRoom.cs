using Ipld.Models.Networks;

namespace Ipld.Models.OnePath;

/// <summary>
/// Gives the room that a solution leaves to the flows that want more. A flow whose weight is tiny beside the others' hardly counts in
/// the gap, so an optimal point may leave it short beside idle links.
/// </summary>
internal sealed class SpareRoom(Link[] links, Flow[] flows, Routes routes, double fairness)
{
    // A flow is given more only if its route has room for Noticeable·(its narrowest link). A solved load only approaches its limit.
    private const double Noticeable = 1e-6;

    /// <summary>Raises this rank's rates, the heaviest flow first, and returns the utility that all ranks gain.</summary>
    public double Fill(double[] rates, Ranks ranks)
    {
        double[] narrowest = routes.Least(Array.ConvertAll(links, link => link.Capacity)), room = routes.Loads(rates, links.Length);
        ranks.Sum(room);
        for (int link = 0; link < room.Length; link++)
            room[link] = links[link].Capacity - room[link];

        double[] spare = routes.Least(room);
        bool CanGain(int flow) => spare[flow] > Noticeable * narrowest[flow] && rates[flow] < (1 - Noticeable) * flows[flow].Most;
        int[] wanting = [.. Enumerable.Range(0, flows.Length).Where(CanGain).OrderByDescending(flow => flows[flow].Weight)];
        if (ranks.Gather(wanting.Length).Sum() == 0)
            return 0;

        // The ranks share the room, so each in turn takes from it while the others wait.
        double gain = 0;
        for (int rank = 0; rank < ranks.Count; rank++)
        {
            if (rank == ranks.Rank)
                gain = wanting.Sum(flow => Raise(flow, ref rates[flow], room));
            else
                Array.Clear(room);
            ranks.Sum(room);
        }

        return ranks.Gather(gain).Sum();
    }

    private double Raise(int flow, ref double rate, double[] room)
    {
        int[] route = [.. routes[flow]];
        double before = rate;
        rate = Math.Min(flows[flow].Most, rate + Math.Max(0, route.Min(link => room[link])));
        foreach (int link in route)
            room[link] -= rate - before;
        return rate > before ? flows[flow].Weight * (Utility(rate) - Utility(before)) : 0;
    }

    private double Utility(double rate) => fairness == 1 ? Math.Log(rate) : Math.Pow(rate, 1 - fairness) / (1 - fairness);
}
