namespace Ipld.Benchmarks.Support;

/// <summary>
/// Each user takes at most one of ten items, for a worth that is the item's quality plus noise. Each item has a cap, and the caps
/// have room for four users in five. Popular items are offered more often.
/// </summary>
public sealed class Matching
{
    private const int Choices = 10;
    private const double Supply = 0.8;

    private readonly int[] _items;
    private readonly double[] _worths, _caps;

    public Matching(int users, int items, int seed = 1)
    {
        Random random = new(seed);
        double[] qualities = [.. Enumerable.Range(0, items).Select(_ => random.NextDouble())];
        _caps = [.. qualities.Select(_ => Supply * users / items * (0.5 + random.NextDouble()))];
        int Popular() => (int)(items * Math.Pow(random.NextDouble(), 2));
        IEnumerable<int> Offers(int user) => Enumerable.Range(0, int.MaxValue).Select(_ => Popular()).Distinct().Take(Choices);
        _items = [.. Enumerable.Range(0, users).SelectMany(Offers)];
        _worths = [.. _items.Select(item => qualities[item] + random.NextDouble())];
    }

    /// <summary>All users as one block, from flat arrays.</summary>
    public Problem Build()
    {
        Problem problem = WithCaps();
        int[] starts = [.. Enumerable.Range(0, (_items.Length / Choices) + 1).Select(user => user * Choices)];
        Polytope atMostOne = new(Matrix.GroupSums(starts), double.NegativeInfinity, 1, Box.NonNegative());
        problem.AddBlock(_items.Length, Costs(..), atMostOne, Offered(..));
        return problem;
    }

    /// <summary>The same with a block for each user.</summary>
    public Problem BuildByUser()
    {
        Problem problem = WithCaps();
        Matrix sum = Matrix.FromRows(1, Choices, [.. Enumerable.Repeat(1.0, Choices)]);
        for (int first = 0; first < _items.Length; first += Choices)
        {
            Range own = first..(first + Choices);
            problem.AddBlock(Choices, Costs(own), new Polytope(sum, double.NegativeInfinity, 1, Box.NonNegative()), Offered(own));
        }

        return problem;
    }

    /// <summary>Judges shares and prices by the dual function, with no use of the solver.</summary>
    public Proof Check(Solution solution)
    {
        double[] loads = new double[_caps.Length], prices = solution.Prices.ToArray();
        double worth = 0, violation = 0, bound = prices.Zip(_caps, (price, cap) => price < 0 ? double.NaN : price * cap).Sum();
        for (int first = 0; first < _items.Length; first += Choices)
        {
            double taken = 0, best = 0;
            for (int j = first; j < first + Choices; j++)
            {
                taken += solution.X[j];
                loads[_items[j]] += solution.X[j];
                worth += _worths[j] * solution.X[j];
                best = Math.Max(best, _worths[j] - prices[_items[j]]);
                violation = Math.Max(violation, -solution.X[j]);
            }

            bound += best;
            violation = Math.Max(violation, taken - 1);
        }

        return new(worth, bound, Math.Max(violation, loads.Zip(_caps, (load, cap) => (load / cap) - 1).Max()));
    }

    private Problem WithCaps()
    {
        Problem problem = new();
        problem.AddRows(_caps.Length, Limits.AtMost(_caps));
        return problem;
    }

    private Linear Costs(Range offers) => new(Array.ConvertAll(_worths[offers], worth => -worth));

    private Coupling Offered(Range offers)
    {
        int[] items = _items[offers];
        return Coupling.FromMatrix(Matrix.FromColumns(_caps.Length, [.. Enumerable.Range(0, items.Length + 1)], items, 1));
    }
}
