using static Ipld.Benchmarks.Support.Sampling;

namespace Ipld.Benchmarks.Support;

/// <summary>
/// Each user may be shown the offers of eight campaigns, each of which pays for clicks out of its budget. It maximises the worth of the
/// clicks. A user's constraints are, in order: at most two offers; a limit on their annoyance; and at most one of the first four.
/// </summary>
public sealed record Offers : HostJob
{
    public const int Choices = 8;

    private static readonly double[] Most = [2, 1.5, 1];

    /// <param name="users">The number of users.</param>
    /// <param name="constraints">How many of the three constraints each user has.</param>
    /// <param name="campaigns">The number of budgets, at least 16.</param>
    /// <param name="seed">Fixes the instance.</param>
    public Offers(int users, int constraints, int campaigns = 500, int seed = 1)
    {
        Random random = new(seed);
        double[] bids = Tabulate(campaigns, _ => random.LogNormal(0.5));
        Capacities = Array.ConvertAll(bids, bid => bid * 0.03 * users / campaigns * (0.3 + (2 * random.NextDouble())));
        QuadraticProgramData limits = new()
        {
            Costs = [],
            Lower = new double[Choices],
            Upper = Tabulate(Choices, _ => 1.0),
            RowLower = Tabulate(constraints, _ => double.NegativeInfinity),
            RowUpper = Most[..constraints],
        };
        Members = Tabulate(users, _ => User(random, bids, limits));
    }

    private static FlatMember User(Random random, double[] bids, QuadraticProgramData limits)
    {
        double[] costs = new double[Choices];
        (int, int, double)[] spending = new (int, int, double)[Choices];
        List<(int Row, int Column, double Value)> forms = [];
        int first = random.Next(bids.Length), stride = 1 + random.Next((bids.Length / Choices) - 1);
        for (int offer = 0; offer < Choices; offer++)
        {
            int campaign = (first + (offer * stride)) % bids.Length;
            double spent = 0.02 * random.LogNormal(0.6) * bids[campaign], annoyance = 0.3 + random.NextDouble();
            (costs[offer], spending[offer]) = (-spent * (0.5 + random.NextDouble()), (campaign, offer, spent));
            forms.AddRange((0, offer, 1), (1, offer, annoyance));
            if (offer < Choices / 2)
                forms.Add((2, offer, 1));
        }

        forms.RemoveAll(entry => entry.Row >= limits.RowUpper.Count);
        return new(new(limits with { Costs = costs, Constraints = forms.ToArray() }), spending);
    }
}
