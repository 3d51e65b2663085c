namespace Ipld.Tests.Docs;

/// <summary>The pricer that the guide to columns shows.</summary>
public class PricerExample
{
    [Fact]
    public void PairsOfMachines()
    {
        ColumnProblem problem = new(capacities: [1, 2, 3, 9]) { Pricer = () => new PairPricer() };
        problem.AddGroup(least: 0, most: 10, weight: 1);
        using ColumnSolver solver = new(problem);
        ColumnSolution solution = solver.Solve(); // The total is 6, since each pair has one of the three small machines.

        Expect.Near([6, -6, 1, 2, 3, 6], [solution.Totals[0], solution.Bound, .. solution.Loads]);
    }

    // A job may run on any two of the machines. The cheapest pair is the two with the least prices.
    private sealed class PairPricer : IColumnPricer
    {
        public void Price(ColumnPricing pricing)
        {
            int[] pair = [.. pricing.Prices.ToArray().Index().OrderBy(row => row.Item).Take(2).Select(row => row.Index).Order()];
            double price = pricing.Prices[pair[0]] + pricing.Prices[pair[1]];
            for (int job = pricing.Groups.Start.Value; job < pricing.Groups.End.Value; job++)
            {
                pricing.Bound(job, price);
                if (price < pricing.Threshold(job))
                    pricing.Add(job, cost: 0, pair);
            }
        }
    }
}
