using static Ipld.Benchmarks.Support.Sampling;

namespace Ipld.Benchmarks.Support;

/// <summary>
/// Accounts are rebalanced together under a factor model of risk, and share the volume that can be traded in each asset.
/// An account's variables are its weights, its purchases, its sales, and its exposures to the factors beyond a benchmark's.
/// </summary>
public sealed record Accounts : HostJob
{
    private const double TradingCost = 0.001, MostWeight = 0.05, MostTurnover = 0.4;

    /// <param name="accounts">The number of accounts.</param>
    /// <param name="assets">The number of assets. From 100 on, the weights that are held are within their limit.</param>
    /// <param name="factors">The number of factors, of which the first is the market. The benchmark has equal weights.</param>
    /// <param name="seed">Fixes the instance.</param>
    public Accounts(int accounts, int assets = 500, int factors = 20, int seed = 1)
    {
        Random random = new(seed);
        Loadings = Tabulate(factors, factor => Tabulate(assets, _ => factor == 0 ? 1 + random.Normal(0.3) : random.Normal(0.5)));
        FactorVariances = Tabulate(factors, factor => factor == 0 ? 0.03 : 0.002 + (0.005 * random.NextDouble()));
        OwnVariances = Tabulate(assets, _ => 0.02 + (0.1 * random.NextDouble()));
        Returns = Tabulate(assets, _ => random.Normal(0.02));
        double[] worths = Tabulate(accounts, _ => 1e7 * random.LogNormal(1));
        Capacities = Tabulate(assets, _ => worths.Sum() / assets * 0.3 * random.LogNormal(0.7));
        Members = Array.ConvertAll(worths, worth => Account(random, worth));
    }

    public double[][] Loadings { get; }

    public double[] FactorVariances { get; }

    public double[] OwnVariances { get; }

    public double[] Returns { get; }

    /// <summary>Its rows balance each asset's trades, define each exposure, keep it fully invested, and limit its turnover.</summary>
    private FlatMember Account(Random random, double worth)
    {
        (int assets, int factors) = (Returns.Length, Loadings.Length);
        (int bought, int sold, int exposures, int budget) = (assets, 2 * assets, 3 * assets, assets + factors);
        double[] held = Tabulate(assets, _ => random.Next(3) == 0 ? 0 : random.NextDouble());
        double total = held.Sum(), aversion = worth * (2 + (8 * random.NextDouble()));
        List<(int, int, double)> forms = [.. Tabulate(factors, factor => (assets + factor, exposures + factor, -1.0))], trades = [];
        for (int asset = 0; asset < assets; asset++)
        {
            forms.AddRange((asset, asset, 1), (asset, bought + asset, -1), (asset, sold + asset, 1));
            forms.AddRange(Loadings.Select((loading, factor) => (assets + factor, asset, loading[asset])));
            forms.AddRange((budget, asset, 1), (budget + 1, bought + asset, 1), (budget + 1, sold + asset, 1));
            trades.AddRange((asset, bought + asset, worth), (asset, sold + asset, worth));
        }

        double[] sides = [.. held.Select(amount => amount / total), .. Loadings.Select(loading => loading.Average()), 1];
        QuadraticProgramData own = new()
        {
            Costs = [.. Returns.Select(gain => -worth * gain), .. Tabulate(2 * assets, _ => worth * TradingCost), .. new double[factors]],
            Hessian =
            [
                .. OwnVariances.Select((variance, asset) => (asset, asset, aversion * variance)),
                .. FactorVariances.Select((variance, factor) => (exposures + factor, exposures + factor, aversion * variance)),
            ],
            Lower = Tabulate(exposures + factors, j => j < exposures ? 0 : double.NegativeInfinity),
            Upper = Tabulate(exposures + factors, j => j < assets ? MostWeight : double.PositiveInfinity),
            Constraints = forms,
            RowLower = [.. sides, double.NegativeInfinity],
            RowUpper = [.. sides, MostTurnover],
        };
        return new(new(own), trades);
    }
}
