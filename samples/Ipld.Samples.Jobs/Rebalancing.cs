using Ipld.Algebra;
using static Ipld.Algebra.Functions;

namespace Ipld.Samples.Jobs;

/// <summary>A factor model: each asset's expected return and own variance, and each factor's loadings and variance.</summary>
public sealed record Market(double[] Returns, double[] Variances, double[][] Loadings, double[] FactorVariances);

/// <summary>An account's worth, its aversion to risk, and the weights that it holds.</summary>
public sealed record Account(double Worth, double Aversion, double[] Held);

/// <summary>Accounts trade together within each asset's volume. Each may cap its tracking error against equal weights.</summary>
public static class Rebalancing
{
    public static Model Build(Market market, Account[] accounts, Parameter[] volumes, double? mostTrackingError = null)
    {
        Model model = new();
        int assets = volumes.Length;
        List<Expression[]> trades = [];
        foreach ((int a, Account account) in accounts.Index())
        {
            Variable[] weights = model.AddVariables($"weight[{a}]", assets, lower: 0, upper: 0.05);
            Expression[] traded = [.. weights.Select((weight, i) => Abs(weight - account.Held[i]))];
            Variable[] exposures = model.AddVariables($"exposure[{a}]", market.Loadings.Length);
            foreach ((double[] loadings, Variable exposure) in market.Loadings.Zip(exposures))
                model.Add($"factor of {exposure}", exposure == Dot(loadings, weights) - loadings.Average());
            model.Add($"invested[{a}]", Sum(weights) == 1);
            model.Add($"turnover[{a}]", Sum(traded) <= 0.4);

            Expression ofFactors = Sum(exposures.Length, k => market.FactorVariances[k] * Square(exposures[k]));
            Expression Risk(double benchmark) => ofFactors + Sum(assets, i => market.Variances[i] * Square(weights[i] - benchmark));
            if (mostTrackingError is double cap)
                model.Add($"risk[{a}]", Risk(benchmark: 1.0 / assets) <= cap * cap);
            model.AddToObjective(account.Worth * ((account.Aversion / 2 * Risk(0)) + (0.001 * Sum(traded)) - Dot(market.Returns, weights)));
            trades.Add(traded);
        }

        for (int i = 0; i < assets; i++)
            model.Add($"volume[{i}]", Sum(accounts.Length, a => accounts[a].Worth * trades[a][i]) <= volumes[i]);
        return model;
    }
}
