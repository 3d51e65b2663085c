using Ipld.Benchmarks.Peers;

namespace Ipld.Benchmarks.Studies.Hosts;

/// <summary>Offers with three constraints a user, which are compared with a release rather than a peer.</summary>
internal sealed record OffersWorkload : SharingWorkload
{
    private const int FewUsers = 500;

    public OffersWorkload(int users, int seed)
        : base($"offers-{users}", seed, () => OffersTrial.Draw(users, seed), () => OffersTrial.Draw(FewUsers, seed)) =>
        (Users, Groupings) = (users, [Grouping.BlockEach, Grouping.OneBlock]);

    public int Users { get; }

    public override Workload Small => new OffersWorkload(FewUsers, Seed);
}
