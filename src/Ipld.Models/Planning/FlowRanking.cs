namespace Ipld.Models.Planning;

/// <summary>Picks the first few flows in an order, without holding the others. Ties go to the earlier flow.</summary>
internal static class FlowRanking
{
    public static FlowResult[] WorstServed(IEnumerable<FlowResult> flows, int count) => First(flows, count, flow => flow switch
    {
        { HasDemand: false } => (1, flow.Rate),
        { IsServed: false } => (0, flow.Rate / flow.Demand),
        _ => (2, -flow.Rate),
    });

    public static FlowResult[] Largest(IEnumerable<FlowResult> flows, int count) => First(flows, count, flow => (0, -flow.Rate));

    private static FlowResult[] First(IEnumerable<FlowResult> flows, int count, Func<FlowResult, (int Kind, double Size)> keyOf)
    {
        PriorityQueue<FlowResult, (int Kind, double Size, long Number)> kept = new();
        foreach (FlowResult flow in flows.Where(flow => flow.Demand > 0))
        {
            (int kind, double size) = keyOf(flow);
            if (kept.Count < count)
                kept.Enqueue(flow, (-kind, -size, -flow.Number));
            else
                kept.EnqueueDequeue(flow, (-kind, -size, -flow.Number));
        }

        return [.. kept.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element)];
    }
}
