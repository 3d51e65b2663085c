using Ipld.Blocks;
using Ipld.Methods;
using Ipld.Modeling;
using Ipld.Rows;

namespace Ipld.Termination;

/// <summary>
/// Looks in the present prices for a proof that no point is feasible, and in the present point for a ray along which the objective
/// falls. Iterates run off along such a certificate, so it is their large entries: each test tries several ideas of what is large.
/// </summary>
internal sealed class InfeasibilityDetector(RowTerms terms, Scaling scaling, Sweeps sweeps, Ranks ranks, Solution solution, BufferPool pool)
{
    // A proof must have this much to spare beyond what its errors could do over the size of x.
    private const double Safety = 1e3;

    // Where the size of a slope's parts is not known, the proof must cover points this large.
    private const double ProvedReach = 1e9;

    private static readonly double[] Cuts = [0, 1e-12, 1e-9, 1e-6, 1e-3];

    public required bool HasCones { get; init; }

    /// <summary>The rows' weights in the last proof of infeasibility, scaled to a largest entry of 1.</summary>
    public Buffer<double> Weights { get; } = pool.Take<double>(terms.Count);

    /// <summary>Farkas's test: whether the hard rows, weighted by these prices, demand less than any x in the sets can give.</summary>
    public bool ProvesInfeasible(Buffer<double> prices)
    {
        double largest = 0;
        for (int row = 0; row < terms.Count; row++)
            largest = Math.Max(largest, Math.Abs(prices[row]) * scaling.RowScales[row]);

        foreach (double cut in Cuts)
        {
            (double allowed, double parts) = (0, 0);
            for (int row = 0; row < terms.Count; row++)
            {
                ref readonly RowPiece piece = ref terms.Pieces[row];
                Weights[row] = piece.IsHard && Math.Abs(prices[row]) * scaling.RowScales[row] >= cut * largest ? piece.Clamp(prices[row]) : 0;
                (allowed, parts) = (allowed + piece.Conjugate(Weights[row]), parts + Math.Abs(piece.Conjugate(Weights[row])));
            }

            Tally tally = sweeps.Sweep(new(Job.Support) { Prices = Weights });
            double margin = tally.Objective - tally.Slack - allowed;
            if (sweeps.WasCutShort || (!(margin > 0) && double.IsFinite(tally.Residual)))
                return false;
            if (margin > (1e-11 * (parts + Math.Abs(tally.Objective) + Math.Abs(tally.Slack))) + (Safety * tally.Size) + (ProvedReach * tally.Residual))
            {
                Vectors.Scale(Weights, 1 / (Vectors.MaxAbs(Weights) + Floats.Tiny));
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether x has run off along a ray that no set or row stops, and on which the objective falls. If so, the solution keeps it.</summary>
    public bool FindsRay()
    {
        double largest = 0;
        foreach (double cut in Cuts)
        {
            Order order = new(Job.Recede) { Amount = cut * largest };
            Tally tally = sweeps.Sweep(order);
            if (sweeps.WasCutShort || !((largest = tally.Drift) > 0))
                return false;
            if (!Descends(tally))
                continue;
            sweeps.Sweep(order with { Ray = solution.Ray });
            Vectors.Scale(solution.Ray, 1 / ranks.Largest(Vectors.MaxAbs(solution.Ray)));
            return !sweeps.WasCutShort;
        }

        return false;
    }

    private bool Descends(in Tally tally)
    {
        (double slope, double parts, double error) = (tally.Objective, tally.Size, tally.Violation);
        for (int row = 0; row < terms.Count; row++)
        {
            (double load, RowPiece piece) = (sweeps.Aside.Loads[row], terms.Pieces[row]);
            double price = load > 0 ? piece.MaxPrice : piece.MinPrice;
            if (double.IsFinite(price))
                (slope, parts) = (slope + (price * load), parts + (price * load));
            else
                error = Math.Max(error, Math.Abs(load) / (sweeps.Aside.Parts[row] + Floats.Tiny));
        }

        return terms.Joint is [] && error <= (HasCones ? Run.ConeProofError : Run.ProofError) && slope < -Math.Max(Safety * error, 1e-11) * parts;
    }
}
