using Ipld.Models.Networks;
using Ipld.Models.Text;

namespace Ipld.Models;

/// <summary>
/// A proof that no rates meet all the limits. With each link's load weighted as given, the flows' own limits force a
/// total of at least <see cref="Needed"/>, and the links' limits allow at most <see cref="Available"/>.
/// </summary>
public sealed class Conflict
{
    // A weight that cancels a flow's negative charge is this much larger, so that rounding cannot leave the charge below 0.
    private const double Overshoot = 1 + 1e-12;

    // A proof must hold by this share of the size of its terms, which is more than rounding explains.
    private const double LeastMargin = 1e-13;

    private Conflict((Link, double)[] links, Flow[] flows, double needed, double available)
    {
        Links = links;
        Flows = flows;
        Needed = needed;
        Available = available;
    }

    /// <summary>The links at fault. A positive weight refers to a link's capacity, and a negative one to its minimum.</summary>
    public IReadOnlyList<(Link Link, double Weight)> Links { get; }

    /// <summary>The flows whose minimum or maximum is part of the proof.</summary>
    public IReadOnlyList<Flow> Flows { get; }

    /// <summary>The least weighted load that the flows can put on those links.</summary>
    public double Needed { get; }

    /// <summary>The most that the links' limits allow it to be.</summary>
    public double Available { get; }

    /// <summary>Whether the flows' least rates are their demands.</summary>
    internal bool IsOfDemands { get; set; }

    /// <summary>The conflict in a sentence.</summary>
    public override string ToString() => Describe(unit: null);

    /// <summary>The same, for rates in this unit.</summary>
    internal string Describe(RateUnit? unit) => Describe(rate => Invariant($"{rate:G10} {unit}").TrimEnd());

    /// <summary>The same, with each rate written by a function.</summary>
    internal string Describe(Func<double, string> show)
    {
        string links = Labels.Some(Links, link => Naming.Of(link.Link));
        string flows = Labels.Some(Flows, flow => Naming.Of(flow));
        string floors = IsOfDemands ? "demands" : "minimum rates";
        if (double.IsPositiveInfinity(Needed))
            return $"These flows have {floors} and no path: {flows}.";
        if (Links.All(link => link.Weight > 0))
        {
            string weighted = Links.All(link => link.Weight == 1) ? "" : ", each link counted by its weight";
            string overload = $"The {floors} need {show(Needed)} on links whose capacity is {show(Available)}{weighted}.";
            return $"{overload} Links: {links}. Flows: {flows}.";
        }

        string clash = $"The minimum loads and capacities of these links cannot all hold: {links}.";
        return Flows.Count > 0 ? $"{clash} The limits of these flows play a part: {flows}." : clash;
    }

    /// <summary>The first flow whose minimum is by itself more than a link on its route can carry, if there is one.</summary>
    internal static Conflict? OfOneFlow(IReadOnlyList<Link> links, IReadOnlyList<Flow> flows, Routes routes)
    {
        for (int flow = 0; flow < flows.Count; flow++)
        {
            foreach (int link in flows[flow].Min > 0 ? routes[flow].ToArray() : [])
            {
                if (flows[flow].Min > links[link].Capacity && Check([1], [links[link]], [flows[flow]], flows[flow].Min) is { } conflict)
                    return conflict;
            }
        }

        return null;
    }

    /// <summary>Checks weights on the links against the original numbers. Null if they prove nothing.</summary>
    internal static Conflict? Check(double[] weights, IReadOnlyList<Link> links, IReadOnlyList<Flow> flows, Routes routes)
    {
        // A flow's charge is the sum of the weights on its route.
        double Charge(int flow) => routes[flow].ToArray().Sum(link => weights[link]);

        // A flow with a negative charge and no useful maximum would spoil the proof. What limits it is its narrowest link,
        // so that link gets enough weight to cancel the charge.
        for (int flow = 0; flow < flows.Count && Array.Exists(weights, weight => weight < 0); flow++)
        {
            int narrowest = routes[flow].ToArray().MinBy(link => links[link].Capacity);
            if (flows[flow].Most > 2 * links[narrowest].Capacity && Charge(flow) is < 0 and double charge)
                weights[narrowest] -= charge * Overshoot;
        }

        List<Flow> involved = [];
        double needed = 0;
        for (int flow = 0; flow < flows.Count; flow++)
        {
            double charge = Charge(flow);
            double cheapestRate = charge > 0 ? flows[flow].Min : flows[flow].Most;
            double part = charge == 0 ? 0 : charge * cheapestRate;
            needed += part;
            if (part != 0)
                involved.Add(flows[flow]);
        }

        return Check(weights, links, involved, needed);
    }

    /// <summary>The same, given the least weighted load and the flows that make it up.</summary>
    internal static Conflict? Check(double[] weights, IEnumerable<Link> links, IEnumerable<Flow> involved, double needed)
    {
        (Link Link, double Weight)[] weighted = [.. links.Zip(weights).Where(pair => pair.Second != 0)];
        double[] parts = Array.ConvertAll(weighted, pair => pair.Weight * (pair.Weight > 0 ? pair.Link.Capacity : pair.Link.Min));
        double available = parts.Sum();
        bool isProof = needed - available > LeastMargin * parts.Sum(Math.Abs);
        return isProof ? new(weighted, [.. involved], needed, available) : null;
    }
}
