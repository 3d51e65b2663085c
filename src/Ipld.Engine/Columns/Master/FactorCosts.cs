namespace Ipld.Columns.Master;

/// <summary>
/// Estimates of what a factor of the master's matrix costs, in products with H. They only weigh one way against another, so rough values
/// do.
/// </summary>
internal static class FactorCosts
{
    /// <summary>Assembling the matrix takes about as long as this many products.</summary>
    public const double ToAssemble = 30;

    // A product takes about as long as this many of a dense factor's flops, for each pair.
    private const double FlopsAPair = 300;

    public static double DenseFlops(int order) => Math.Pow(order, 3) / 3;

    /// <summary>The cost of a dense factor of this order, where the Newton system has this many pairs.</summary>
    public static double ToFactor(int order, double pairs) => DenseFlops(order) / (FlopsAPair * pairs);

    /// <summary>Whether a dense factor costs more than its assembly, so that it pays to look for another way.</summary>
    public static bool IsDear(int order, double pairs) => ToFactor(order, pairs) > ToAssemble;
}
