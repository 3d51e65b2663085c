using System.Runtime.CompilerServices;

namespace Ipld.Models.Expansion;

/// <summary>A metric inequality: only capacities whose weighted sum is at least the need let a case's demands fit.</summary>
internal sealed class Cut
{
    /// <param name="number">The case.</param>
    /// <param name="need">The need.</param>
    /// <param name="byRow">The weight of each row, of which one is positive.</param>
    /// <param name="links">The number of links. Under duplex each has two rows, and one capacity.</param>
    public Cut(int number, double need, ArraySegment<double> byRow, int links)
    {
        double scale = Math.Sqrt(byRow.Sum(weight => weight * weight));
        Rows = [.. Enumerable.Range(0, byRow.Count).Where(row => byRow[row] > 0)];
        (Case, Need, Links, Weights) =
            (number, need / scale, Array.ConvertAll(Rows, row => row % links), Array.ConvertAll(Rows, row => byRow[row] / scale));
    }

    public int Case { get; }

    public double Need { get; }

    /// <summary>The rows that have a weight.</summary>
    public int[] Rows { get; }

    /// <summary>The link of each.</summary>
    public int[] Links { get; }

    /// <summary>The weight of each. Their squares add up to 1.</summary>
    public double[] Weights { get; }

    /// <summary>The last of the master's solves that used it.</summary>
    public int LastUsed { get; set; }

    /// <summary>What these capacities lack.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Shortfall(double[] capacities)
    {
        (double lack, int[] links, double[] weights) = (Need, Links, Weights);
        for (int at = 0; at < links.Length; at++)
            lack -= weights[at] * capacities[links[at]];
        return lack;
    }
}
