namespace Ipld.Benchmarks.Corpus;

/// <summary>Stores that buy and sell at changing prices, such as batteries or a cascade of reservoirs.</summary>
internal static class Storage
{
    /// <summary>
    /// Each store has <c>level′ = growth·level + efficiency·in − out</c> for 5 to 200 steps, and may also take in what the store above it
    /// lets out. Only the first levels are on the right-hand side. The cost is linear, or has a small square for wear.
    /// </summary>
    public static Chain Draw(Random random)
    {
        int stores = random.Next(1, 5), steps = (int)Math.Round(random.LogUniform(5, 200));
        double wear = random.Pick(0, 0, 0.01, 0.3), cascade = random.Pick(0, 0, 0.3), period = random.Uniform(6, 48);
        double[] prices =
            [.. Enumerable.Range(0, steps).Select(step => 1 + (0.5 * Math.Sin(Math.Tau * step / period)) + random.Uniform(-0.2, 0.2))];
        List<(int Row, int Column, double Value)> entries = [];
        List<double> costs = [], upper = [], sides = [];
        for (int store = 0; store < stores; store++)
        {
            // The rate can empty a store faster than its level grows, so doing that is feasible.
            double growth = random.Pick(0.5, 0.9, 0.99, 1, 1.05), efficiency = random.Uniform(0.7, 1);
            double rate = random.Uniform(1, 2), capacity = rate * random.Uniform(2, 10), first = random.Pick(0, 0.01, 0.5) * capacity;
            for (int step = 0; step < steps; step++)
            {
                (int row, int bought) = (sides.Count, costs.Count);
                entries.AddRange([(row, bought, -efficiency), (row, bought + 1, 1), (row, bought + 2, 1)]);
                if (step > 0)
                    entries.Add((row, bought - 1, -growth));
                if (store > 0 && cascade > 0)
                    entries.Add((row, bought + 1 - (3 * steps), -cascade));
                costs.AddRange([prices[step], -0.95 * prices[step], 0]);
                upper.AddRange([rate, rate, capacity]);
                sides.Add(step == 0 ? first : 0);
            }
        }

        QuadraticProgramData data = new()
        {
            Costs = costs,
            Hessian = [.. costs.Select((cost, j) => (j, j, cost == 0 ? 0 : wear)).Where(entry => entry.Item3 > 0)],
            Constraints = entries,
            RowLower = sides,
            RowUpper = sides,
            Lower = new double[costs.Count],
            Upper = upper,
        };
        return Chain.InDrawnUnits(data, random);
    }
}
