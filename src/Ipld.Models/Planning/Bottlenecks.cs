using Ipld.Models.MultiPath;

namespace Ipld.Models.Planning;

/// <summary>
/// Tells which links limit an optimal answer: those that are full and hold a flow back, or that have a price. Under a curve a link need not
/// be full to have one.
/// </summary>
internal sealed class Bottlenecks
{
    // A link is full if its utilisation is above Full·Level. A solved load only approaches its limit.
    private const double Full = 0.999;

    // A price below Noise·(the largest price) is the barrier's, and not the network's.
    private const double Noise = 1e-7;

    private readonly NetworkAnswer _answer;
    private readonly double _leastPrice;

    public Bottlenecks(NetworkAnswer answer)
    {
        _answer = answer;
        Level = answer.Goal is RoutingObjective.Utilisation ? answer.LargestUtilisation : 1;
        bool canGain = answer.IsSolved && !answer.HasTraded && (answer.Goal.CarriesAll() || answer.Totals.WantsMore);
        _leastPrice = canGain ? Noise * answer.Links.Select(link => link.Price).Append(0).Max() : double.PositiveInfinity;
    }

    /// <summary>The utilisation of a full link: 1, or under the utilisation objective the largest.</summary>
    public double Level { get; }

    public bool Contains(LinkResult link) => link.Price > _leastPrice && (IsFull(link) || _answer.Goal.HasCurve());

    public bool IsFull(LinkResult link) => link.Utilisation > Full * Level;

    /// <inheritdoc cref="NetworkAnswer.BottleneckOf"/>
    public int? Of(FlowResult flow, IReadOnlyList<RatedPath> paths)
    {
        if (flow.IsServed && !(_answer.Goal.CarriesAll() && flow.Rate > 0))
            return null;

        // A flow that is short is held back by a full link, even if its weight is too small for the price to show.
        bool Counts(LinkResult link) => Contains(link) || (!flow.IsServed && _answer.IsSolved && IsFull(link));
        IReadOnlyList<LinkResult> links = _answer.Links;
        int? dearest = null;
        foreach (int link in paths.SelectMany(path => path.Links))
            dearest = Counts(links[link]) && (dearest is null || links[link].Price > links[dearest.Value].Price) ? link : dearest;
        return dearest;
    }
}
