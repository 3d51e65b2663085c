using Ipld.Interop;

namespace Ipld.Blocks.Master;

/// <summary>
/// Decides how much of the dual Hessian is formed: all of it, or only a preconditioner. That starts as the diagonal, and takes in
/// weaker entries whenever an iteration's products have cost more than doing so would. Costs are in entries of A that a product visits.
/// </summary>
internal sealed class HessianForm
{
    /// <summary>
    /// A row is loose if <c>H[r, r] &lt; LooseShare·(H[r, r] + Θ[r])</c>. Its own slack then decides its price, so it is solved by its
    /// diagonal alone.
    /// </summary>
    public const double LooseShare = 0.02;

    // Costs are counted in the time that a product spends on one entry of A. Adding to an entry of S, which is a hash lookup, costs this
    // much.
    private const double CostPerPair = 25;

    // Ordering S costs this much for each such addition: twice the addition itself. It only sets when to leave the diagonal.
    private const double OrderingCostPerPair = 50;

    // A dense factor does about this many flops in the time that a product spends on one entry of A. A rough value will do.
    private const double FlopsPerEntry = 100;

    // An iteration's solves with the factor cost this much for each of its entries.
    private const double CostPerFactorEntry = 60;

    // Conjugate gradients take about this many products an iteration on a matrix that suits them.
    private const double TypicalProducts = 30;

    // An iteration ends as it stands after this many times the products that a stronger preconditioner would cost.
    private const double MostOverrun = 3;

    // Each further level of preconditioner keeps about this many times the entries.
    private const double LevelGrowth = 4;

    // Where no stronger preconditioner is to be had, an iteration ends as it stands after this many products.
    private const int MostProducts = 20_000;

    // H is always formed if that takes fewer additions than this. It is then a matter of milliseconds, and a factor is the more robust.
    private const double LeastPairs = 1e5;

    // It is also formed if doing so and factoring it densely would cost less than this.
    private const double LeastCost = 1.5e7;

    // An entry is kept if one block adds this share of √(hᵢᵢ·hⱼⱼ) to it, and neither row is loose. After these, all of H is formed.
    private static readonly double[] Strengths = [double.PositiveInfinity, 0.1, 0.01, 0];

    private readonly double _productCost, _pairs;
    private bool _mayFormAll = true;
    private int _level, _products, _lastProducts;
    private double _productsToBeat;

    /// <param name="rows">The number of rows.</param>
    /// <param name="productCost">What a product through the blocks costs. It is 0 if H is to be formed for as long as it fits.</param>
    /// <param name="pairs">The additions to entries off the diagonal that forming H takes.</param>
    public HessianForm(int rows, double productCost, double pairs)
    {
        (_productCost, _pairs) = (productCost, pairs);
        double worstCost = (CostPerPair * pairs) + (Math.Pow(rows, 3) / 3 / FlopsPerEntry);
        StartsMatrixFree = productCost > 0 && pairs >= LeastPairs && worstCost > Math.Max(LeastCost, TypicalProducts * productCost);
        Reset();
    }

    /// <summary>Whether attempts with row barriers begin without H.</summary>
    public bool StartsMatrixFree { get; private set; }

    /// <summary>Whether attempts that need H are not to be made: it does not fit, or its factor is likely to fill in.</summary>
    public bool ForbidsActiveRows { get; set; }

    /// <summary>Whether every batch can multiply on some of the rows alone.</summary>
    public bool MayRestrict => _productCost > 0;

    public bool IsMatrixFree => _level < Strengths.Length;

    public bool KeepsEntries => _level > 0;

    /// <summary>How strong an entry must be to be kept, while the master is matrix-free.</summary>
    public double Strength => Strengths[_level];

    /// <summary>The steps of conjugate gradients since this was last set.</summary>
    public int Steps { get; set; }

    /// <summary>Begins an attempt.</summary>
    public void Reset()
    {
        _level = StartsMatrixFree ? 0 : Strengths.Length;
        double firstCost = (CostPerPair + OrderingCostPerPair) * _pairs / _productCost;
        _productsToBeat = _mayFormAll ? Math.Max(TypicalProducts, firstCost) : MostProducts;
        _products = 0;
    }

    /// <summary>Makes this attempt form all of H from its start, if that fits.</summary>
    public void PreferForming() => _level = _mayFormAll ? Strengths.Length : _level;

    /// <summary>Notes that memory ran out. False if H had been given up already, and so was not to blame.</summary>
    public bool TryGiveUpForming()
    {
        if (!_mayFormAll)
            return false;
        (_mayFormAll, StartsMatrixFree, ForbidsActiveRows) = (false, true, true);
        return true;
    }

    /// <summary>Begins an iteration, with a stronger preconditioner if the last was slow.</summary>
    public void BeginIteration()
    {
        _lastProducts = _products;
        _products = 0;
        if (IsMatrixFree && _mayFormAll && _lastProducts > _productsToBeat)
        {
            _productsToBeat *= KeepsEntries ? LevelGrowth : 1;
            _level++;
        }
    }

    /// <summary>False if this iteration has had its products.</summary>
    public bool TrySpendProduct()
    {
        Steps++;
        _products++;
        return _products <= Math.Min(MostProducts, MostOverrun * _productsToBeat);
    }

    /// <summary>
    /// Whether a factor of the kept entries is worth its cost. If not, they are not kept until the products cost as much.
    /// </summary>
    public bool Affords(FactorCost cost)
    {
        double products = ((cost.Flops / FlopsPerEntry) + (CostPerFactorEntry * cost.Entries)) / _productCost;
        if (products <= TypicalProducts || Strength == 0)
            return true;

        // A dear factor of the strong entries costs about as much as one with the weak ones too, which is far better.
        bool isAffordable = products <= Math.Max(_lastProducts, _productsToBeat);
        _level = isAffordable ? Strengths.Length - 1 : _level - 1;
        _productsToBeat = Math.Max(_productsToBeat, products);
        return isAffordable;
    }
}
