using System.Runtime.CompilerServices;
using Ipld.Models.Networks;

namespace Ipld.Models.OnePath;

/// <summary>Finds rates of about the right size to start from. Newton's method on a power only doubles a rate in a step, or less.</summary>
internal static class FairShares
{
    private const int Rounds = 24;

    // The rates are kept this share inside their bounds.
    private const double Margin = 1e-3;

    // Beyond these the prices would leave the range of a double, or the rates would swing with them, and the shares change little.
    private const double LeastFairness = 0.5, MostFairness = 8;

    /// <summary>
    /// In each round the flows take the rates that their routes' prices call for, and each price follows its link's load.
    /// </summary>
    /// <param name="routes">This rank's routes.</param>
    /// <param name="loadsOf">The loads of all ranks' flows, given the rates of this one's.</param>
    /// <param name="links">The links.</param>
    /// <param name="weights">The flows' weights, of at most 1.</param>
    /// <param name="least">Their least rates.</param>
    /// <param name="most">Their greatest, which are finite.</param>
    /// <param name="fairness">α.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Estimate(
        Routes routes, Func<double[], double[]> loadsOf, Link[] links, double[] weights, double[] least, double[] most, double fairness)
    {
        double alpha = Math.Clamp(fairness, LeastFairness, MostFairness);
        double unit = links.Max(link => link.Capacity);

        // A link that the least rates overload has no price, and the start must still serve if it is given more capacity.
        double[] capacities = [.. links.Zip(loadsOf(least), (link, load) => load > link.Capacity ? 2 * load : link.Capacity)];
        double[] prices = [.. links.Select(_ => 1.0)];
        double[] rates = Array.ConvertAll(weights, weight => unit * Root(weight, alpha));
        for (int round = 0; round < Rounds; round++)
        {
            double[] loads = loadsOf(rates);
            for (int link = 0; link < links.Length; link++)
                prices[link] *= loads[link] > 0 ? Math.Pow(loads[link] / capacities[link], alpha) : 1;

            routes.Sum(prices, rates);
            for (int flow = 0; flow < rates.Length; flow++)
            {
                double wanted = double.MinNative(unit * Root(weights[flow] / rates[flow], alpha), most[flow]);
                double margin = Margin * double.MinNative(most[flow] - least[flow], least[flow] + wanted);
                rates[flow] = double.MinNative(double.MaxNative(wanted, least[flow] + margin), most[flow] - margin);
            }
        }

        return rates;
    }

    private static double Root(double value, double degree) => degree == 1 ? value : Math.Pow(value, 1 / degree);
}
