using Ipld;
using Ipld.Algebra;
using static Ipld.Algebra.Functions;

// Two flows share a link of capacity 9, and the second is worth twice the first.
Model model = new();
Variable[] rate = model.AddVariables("rate", 2, lower: 0);
Constraint link = model.Add("link", rate[0] + rate[1] <= 9);
model.Maximize(Log(rate[0]) + 2 * Log(rate[1]));
Console.WriteLine(model.Solve().Status); // Optimal
Console.WriteLine($"{rate[0].Value:F2} {rate[1].Value:F2} {link.Dual:F2}"); // 3.00 6.00 0.33

// Five jobs of a service, each written as algebra. This solves a tiny case of each.
Charging depot = new(tariff: [0.3, 0.1, 0.2], [Parameter.Array("feeder", [15, 15, 15])], Parameter.Array("site", [20, 12, 20]));
depot.Arrive("van", new(Feeder: 0, From: 0, Stay: 3, Power: 11, Energy: 4));
depot.Arrive("taxi", new(Feeder: 0, From: 1, Stay: 2, Power: 11, Energy: 3));

double[] Each(Func<int, double> ofAsset) => [.. Enumerable.Range(0, 30).Select(ofAsset)];
Market market = new(Each(i => 0.002 * i), Each(_ => 0.05), [Each(i => 1 + (0.01 * i))], [0.03]);
Account[] accounts = [new(Worth: 1, Aversion: 2, Each(_ => 1.0 / 30)), new(Worth: 3, Aversion: 5, Each(_ => 1.0 / 30))];

Offer[] offers = [new(Campaign: 0, Spend: 1, Worth: 2, Annoyance: 1), new(Campaign: 1, Spend: 2, Worth: 3, Annoyance: 0.8)];
Model[] models =
[
    Scheduling.Build([new([1, 3], Size: 1, Priority: 1), new([1, 2], Size: 2, Priority: 2)], Parameter.Array("machines", [2, 1])),
    Advertising.Build([offers, offers], Parameter.Array("budget", [1, 3])),
    depot.Model,
    Rebalancing.Build(market, accounts, Parameter.Array("volume", Each(_ => 0.05)), mostTrackingError: 0.01),
    Steering.Build(a: [[1, 0.25], [0, 1]], b: [[0], [0.25]], Parameter.Array("measured", [1, 0]), horizon: 3),
];

Console.WriteLine($"{models[0]}\n");
foreach (Model job in models)
{
    using ModelSolver solver = new(job);
    ModelResult result = solver.Solve();
    Console.WriteLine($"{solver.Structure}\n{result}\n");
    if (result.Status is not SolveStatus.Optimal)
        return 1;
}

return 0;
