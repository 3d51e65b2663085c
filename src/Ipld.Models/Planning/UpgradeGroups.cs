using System.Numerics.Tensors;
using Ipld.Models.Graphs;
using Ipld.Models.MultiPath;

namespace Ipld.Models.Planning;

/// <summary>
/// Finds the bottlenecks that pay only together. A link's price is the objective's derivative only if every optimal set of prices gives it
/// the same one. Two links in a row can share one price in any way, and more of just one of them gains nothing.
/// </summary>
/// <remarks>
/// A change d of the bottlenecks' prices keeps them optimal if it changes the price of all of a flow's used paths alike, and not at all
/// where the flow is between its own limits. Under utilisation it must also keep <c>Σ price·capacity</c>. Links that such changes tie
/// together are a group. A link that none of them touches stands alone.
/// </remarks>
internal static class UpgradeGroups
{
    /// <summary>
    /// With more bottlenecks than this the search, which is cubic in their number, would take seconds. Each then stands alone.
    /// </summary>
    public const int MostGrouped = 2000;

    // The conditions have small whole coefficients, so a relative size below this is rounding.
    private const double Zero = 1e-8;

    public static Upgrade[] Find(NetworkAnswer answer)
    {
        if (!answer.Links.Any(answer.Bottlenecks.Contains))
            return [];

        // Interior prices are positive on every link that can have a price. Projected Newton steps may put all of it on one of them.
        bool MayHavePrice(LinkResult link) =>
            answer.Bottlenecks.Contains(link) || (answer.BlockSolution is not null && answer.Bottlenecks.IsFull(link));
        int[] links = [.. answer.Links.Index().Where(link => MayHavePrice(link.Item)).Select(link => link.Index)];
        double[] capacities = Array.ConvertAll(links, link => answer.Links[link].Link.Capacity);
        List<double[]> changes =
            links.Length is 0 or > MostGrouped || answer.Goal.HasCurve() || answer.Stages is not []
                ? []
                : NullSpace.Of(Conditions(answer, links), Zero);
        if (answer.Goal is RoutingObjective.Utilisation)
            KeepWorth(changes, capacities);

        DisjointSets groups = new(links.Length);
        bool[] isInDoubt = new bool[links.Length];
        foreach (double[] change in changes)
        {
            int[] moved = [.. Enumerable.Range(0, links.Length).Where(place => Math.Abs(change[place]) > Zero)];
            groups.JoinAll(moved);
            isInDoubt[moved[0]] |= WorthOf(change, capacities) != 0;
        }

        Upgrade ToUpgrade(IEnumerable<int> places) => new(
            [.. places.Select(place => links[place])],
            0.01 * places.Sum(place => capacities[place] * answer.Links[links[place]].Price),
            places.Any(place => isInDoubt[place]));

        return
        [
            .. Enumerable.Range(0, links.Length).GroupBy(groups.LeaderOf).Select(ToUpgrade)
                .Where(upgrade => upgrade.Links.Any(link => answer.Bottlenecks.Contains(answer.Links[link])))
                .OrderByDescending(upgrade => upgrade.Links.Sum(link => answer.Links[link].Price)),
        ];
    }

    /// <summary>The sum of <c>a·aᵀ</c> over the conditions <c>aᵀd = 0</c> that the used paths put on a change of the prices.</summary>
    private static double[][] Conditions(NetworkAnswer answer, int[] links)
    {
        int[] places = [.. Enumerable.Repeat(-1, answer.Links.Count)];
        foreach ((int place, int link) in links.Index())
            places[link] = place;

        double[][] sum = Array.ConvertAll(links, _ => new double[links.Length]);
        List<(int Place, int Sign)> entries = [];
        void Add(RatedPath path, RatedPath? less)
        {
            entries.Clear();
            entries.AddRange(path.Links.Where(link => places[link] >= 0).Select(link => (places[link], 1)));
            entries.AddRange(less?.Links.Where(link => places[link] >= 0).Select(link => (places[link], -1)) ?? []);
            foreach ((int row, int rowSign) in entries)
            {
                foreach ((int column, int columnSign) in entries)
                    sum[row][column] += rowSign * columnSign;
            }
        }

        foreach (FlowResult flow in answer.Flows.Where(flow => flow.Rate > 0))
        {
            RatedPath[] used = [.. answer.PathsOf(flow).Where(path => path.Rate > 0)];
            foreach (RatedPath path in used.Skip(flow.IsBetweenLimits ? 0 : 1))
                Add(path, less: flow.IsBetweenLimits ? null : used[0]);
        }

        return sum;
    }

    /// <summary>What a change does to <c>Σ price·capacity</c>, or 0 if that is rounding.</summary>
    private static double WorthOf(double[] change, double[] capacities)
    {
        double worth = TensorPrimitives.Dot<double>(change, capacities);
        return Math.Abs(worth) > Zero * change.Zip(capacities, (part, capacity) => Math.Abs(part) * capacity).Sum() ? worth : 0;
    }

    /// <summary>Leaves the combinations of the changes that keep that sum. One of them is spent on cancelling it in the others.</summary>
    private static void KeepWorth(List<double[]> changes, double[] capacities)
    {
        if (changes.MaxBy(change => Math.Abs(WorthOf(change, capacities))) is not { } spent || WorthOf(spent, capacities) == 0)
            return;
        changes.Remove(spent);
        foreach (double[] change in changes)
            TensorPrimitives.MultiplyAdd<double>(spent, -WorthOf(change, capacities) / WorthOf(spent, capacities), change, change);
    }
}
