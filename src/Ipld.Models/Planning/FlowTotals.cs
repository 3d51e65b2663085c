namespace Ipld.Models.Planning;

/// <summary>Sums over the flows that want something.</summary>
internal sealed class FlowTotals
{
    public FlowTotals(IEnumerable<FlowResult> flows)
    {
        double unserved = 0;
        foreach (FlowResult flow in flows.Where(flow => flow.Demand > 0))
        {
            (Count, Carried, Demanded) = (Count + 1, Carried + flow.Rate, Demanded + flow.Demand);
            WantsMore |= !flow.IsServed;
            if (flow.HasDemand && !flow.IsServed)
                (ShortOfDemand, unserved) = (ShortOfDemand + 1, unserved + flow.Demand - flow.Rate);
        }

        ShareUnserved = unserved > 0 ? unserved / (Carried + unserved) : 0;
    }

    public long Count { get; }

    /// <summary>How many get less than their demand.</summary>
    public long ShortOfDemand { get; }

    public double Carried { get; }

    public double Demanded { get; }

    /// <summary>What those flows lack, as a share of that and the traffic that is carried.</summary>
    public double ShareUnserved { get; }

    /// <summary>Whether any flow would take more, with a demand or without.</summary>
    public bool WantsMore { get; }
}
