using Ipld.Blocks.Batches;
using Ipld.Blocks.Passes;
using Ipld.Blocks.Rows;
using Ipld.Modeling;

namespace Ipld.Blocks.Termination;

/// <summary>
/// Looks in the prices for a proof that no point is feasible, and in the point for a ray along which the objective falls.
/// Diverging iterates grow along such a certificate, so it is in their large entries. Each test tries several cut-offs for those.
/// </summary>
internal sealed class InfeasibilityDetector(
    RowTerms terms, ScaleFactors scales, BlockRunner runner, Ranks ranks, Solution solution, bool hasCones, BufferPool pool)
{
    // A certificate's margin must exceed Safety times what its dropped slopes could do over the size of x, which is only an estimate.
    private const double Safety = 1e3;

    // The margin must also exceed Rounding·(the sum of the magnitudes of its terms), so that it is not an error of that sum.
    private const double Rounding = 1e-11;

    // The shares of the largest entry below which entries are dropped, in the order in which they are tried.
    private static readonly double[] DropTolerances = [0, 1e-12, 1e-9, 1e-6, 1e-3];

    private readonly Buffer<double> _rayLoads = pool.Take<double>(terms.Count), _rayMagnitudes = pool.Take<double>(terms.Count);

    /// <summary>The rows' weights in the last proof of infeasibility, scaled to a largest entry of 1.</summary>
    public Buffer<double> Weights { get; } = pool.Take<double>(terms.Count);

    /// <summary>Farkas's test: whether the hard rows, weighted by these prices, allow less than any x in the sets must give.</summary>
    public bool ProvesInfeasible(Buffer<double> prices)
    {
        double largest = 0;
        for (int row = 0; row < terms.Count; row++)
            largest = Math.Max(largest, Math.Abs(prices[row]) * scales.Rows[row]);

        foreach (double dropTolerance in DropTolerances)
        {
            (double allowed, double magnitude) = SetWeights(prices, dropTolerance * largest);
            if (runner.TryRun<SupportPass, Support>(new(Weights, dropTolerance * largest)) is not { } support)
                return false;

            double margin = support.AtPoint - support.Bound.Descent - allowed;
            if (!(margin > 0) && support.Bound.DistantDescent == 0)
                return false;

            double rounding = Rounding * (magnitude + Math.Abs(support.AtPoint) + Math.Abs(support.Bound.Descent));
            rounding += Floats.Rounding * DescentTotals.Distant * support.Magnitude;
            if (margin > rounding + (Safety * support.DroppedEffect) + support.Bound.DistantDescent)
            {
                KeepWeights();
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether x has run off along a ray that nothing stops, and on which the objective falls. The solution keeps it.</summary>
    public bool FindsRay()
    {
        LoadPair loads = new(_rayLoads, _rayMagnitudes);
        double furthest = 0;
        foreach (double dropTolerance in DropTolerances)
        {
            double least = dropTolerance * furthest;
            if (runner.TryRun<RayPass, RayCandidate>(new(least, default), loads) is not { Furthest: > 0 } candidate)
                return false;

            furthest = candidate.Furthest;
            if (!Descends(candidate.Objective))
                continue;
            if (runner.TryRun<RayPass, RayCandidate>(new(least, solution.Ray), loads) is null)
                return false;
            Vectors.Scale(solution.Ray, 1 / ranks.Largest(Vectors.MaxAbs(solution.Ray)));
            return true;
        }

        return false;
    }

    /// <summary>Scales the certificate to a largest weight of 1: on the rows, or if they have none, on the polytopes' rows.</summary>
    private void KeepWeights()
    {
        Buffer<double> ofPolytopes = solution.WritablePolytopeCertificate;
        runner.RunLocally(new PolytopePricesPass(ofPolytopes));
        double largest = Vectors.MaxAbs(Weights) is > 0 and double ofRows ? ofRows : ranks.Largest(Vectors.MaxAbs(ofPolytopes));
        Vectors.Scale(Weights, 1 / (largest + Floats.Tiny));
        Vectors.Scale(ofPolytopes, 1 / (largest + Floats.Tiny));
    }

    /// <summary>Returns the most weighted load that the limits allow, and the same with its terms added in magnitude.</summary>
    private (double Allowed, double Magnitude) SetWeights(Buffer<double> prices, double least)
    {
        double allowed = 0, magnitude = 0;
        for (int row = 0; row < terms.Count; row++)
        {
            ref readonly RowPiece piece = ref terms.Pieces[row];
            bool isKept = piece.IsHard && Math.Abs(prices[row]) * scales.Rows[row] >= least;
            Weights[row] = isKept ? piece.Clamp(prices[row]) : 0;
            allowed += piece.Conjugate(Weights[row]);
            magnitude += Math.Abs(piece.Conjugate(Weights[row]));
        }

        return (allowed, magnitude);
    }

    /// <summary>Adds the rows to the blocks' slope along the ray: a soft row charges for its load, and a hard one must have none.</summary>
    private bool Descends(RaySlope ray)
    {
        for (int row = 0; row < terms.Count; row++)
        {
            double load = _rayLoads[row];
            double price = load > 0 ? terms.Pieces[row].MaxPrice : terms.Pieces[row].MinPrice;
            if (double.IsFinite(price))
            {
                ray.Slope += price * load;
                ray.Magnitude += price * load;
            }
            else
            {
                ray.Error = Math.Max(ray.Error, Math.Abs(load) / (_rayMagnitudes[row] + Floats.Tiny));
            }
        }

        bool isRay = terms.Joint is [] && ray.Error <= (hasCones ? ProofTolerance.Conic : ProofTolerance.Polyhedral);
        return isRay && ray.Slope < -Math.Max(Safety * Math.Max(ray.Error, ray.Doubt), Rounding) * ray.Magnitude;
    }
}
