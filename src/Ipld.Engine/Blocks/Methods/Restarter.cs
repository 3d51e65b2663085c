using Ipld.Blocks.Batches;
using Ipld.Blocks.Master;
using Ipld.Blocks.Passes;
using Ipld.Blocks.Rows;
using Ipld.Execution;

namespace Ipld.Blocks.Methods;

/// <summary>Puts the prices and the blocks at a cold point, or at the solution's.</summary>
internal sealed class Restarter(
    Iterate iterate, RowTerms terms, MasterStep master, ScaleFinder scaleFinder, Solution solution, DomainSearcher search, Ranks ranks)
{
    /// <summary>Whether some blocks have no point in the solution. All ranks must ask together.</summary>
    public bool HasArrivals => ranks.Any(!solution.Point.IsEmpty && TensorPrimitives.IsNaNAny<double>(solution.Point));

    /// <summary>Whether the caller gave the solution's point, which may then be a better guide than its prices.</summary>
    public bool IsPointGiven { get; set; }

    /// <summary>Forgets what the master has learnt, and sets prices of zero, or as near as φ allows.</summary>
    public void ResetRows(bool illConditioned)
    {
        master.Forget(illConditioned);
        iterate.Prices.Clear();
        iterate.Loads.Clear();
        terms.ProjectPrices(iterate.Prices, iterate.Loads);
    }

    /// <summary>Sets the prices of a cold start, and no point. False if it was interrupted.</summary>
    public bool TryColdPrices(bool withScales)
    {
        ResetRows(illConditioned: false);
        return !withScales || scaleFinder.TryEnsure();
    }

    /// <inheritdoc cref="HessianForm.PreferForming"/>
    public void PreferForming() => master.Form.PreferForming();

    /// <summary>Puts the blocks at their cold point. Returns null if it was interrupted.</summary>
    public ColdPoint? TryColdPoint(in NewtonModel model, bool withScales) =>
        withScales && !scaleFinder.TryEnsure() ? null : iterate.TryMove<ColdStartPass, ColdPoint>(new(model, search));

    /// <summary>Takes the solution's point, and its prices as near as φ now allows. False if it was interrupted.</summary>
    public bool TryLoadSolution(bool withScales)
    {
        if (withScales && !scaleFinder.TryEnsure())
            return false;
        LoadPrices();
        return iterate.TryMove<WarmStartPass, Done>(new(solution.Point, search)) is not null;
    }

    /// <summary>Takes only those prices.</summary>
    public void LoadPrices()
    {
        solution.GetRows(iterate.Loads, iterate.Prices);
        terms.ProjectPrices(iterate.Prices, iterate.Loads);
    }

    /// <summary>After that, takes the multipliers of the solution's polytopes too. False if it was interrupted.</summary>
    public bool TryResumeRows(Loosening by) => iterate.TryMove<ResumeRowsPass, Done>(new(solution.WritablePolytopePrices, by)) is not null;

    /// <summary>Moves that point to near the central path. False if it was interrupted.</summary>
    public bool TryLoosen(in NewtonModel model, Loosening by) =>
        iterate.TryMove<LoosenPass, Done>(new(model, iterate.Prices, solution.WritablePolytopePrices, by)) is not null
        && iterate.TryMove<ArrivalPass, Done>(new(model, iterate.Prices, by.Barrier)) is not null;
}
