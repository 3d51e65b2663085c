using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Master;

/// <summary>
/// Solves the master by rounds of guessing which rows are priced, and taking Newton's step on that face.
/// Full steps usually settle in a few rounds but can cycle, so later rounds insist on descent, and FISTA has the last word.
/// </summary>
internal sealed class ActiveSetMaster(MasterProblem problem, Func<FaceFactor> chooseFactor, IMaster safeguard, Interrupt interrupt, BufferPool pool)
    : IMaster
{
    private const int BoldRounds = 8;
    private const int MostRounds = 60;
    private const int MostPasses = 4;

    private readonly GaussSeidel _gaussSeidel = new(problem, pool);
    private readonly FaceSolver _faceSolver = new(problem, interrupt, pool);
    private readonly Buffer<double> _anchorLoads = pool.Take<double>(problem.Capacity), _newton = pool.Take<double>(problem.Capacity);

    public void Solve(Buffer<double> prices, Buffer<double> loads)
    {
        FaceFactor factor = chooseFactor();
        if (problem.IsSmooth && _faceSolver.TrySolve(factor, prices, loads))
            return;

        for (int round = 0; round < MostRounds; round++)
        {
            double error = problem.Error(prices, loads);
            if (!(error > 1) || interrupt.Poll())
                return;

            GuessFace(prices, loads);
            loads.CopyTo(_anchorLoads);
            if (!_faceSolver.TrySolve(factor, prices, loads))
                break;
            if (ReturnToPieces(prices, loads, mustDescend: round >= BoldRounds))
                continue;
            if (problem.Error(prices, loads) > 0.5 * error && !HasOffFaceError(prices, loads))
                return; // The face is right and Newton's method has stalled on it: rounding allows no better.
        }

        safeguard.Solve(prices, loads);
    }

    private void GuessFace(Buffer<double> prices, Buffer<double> loads)
    {
        int pass = 1;
        while (_gaussSeidel.Pass(prices, loads) > 0 && pass < MostPasses)
            pass++;
        problem.LoadsAt(prices, loads);
    }

    private bool HasOffFaceError(Buffer<double> prices, Buffer<double> loads)
    {
        for (int slot = 0; slot < prices.Length; slot++)
        {
            ref readonly RowPiece piece = ref problem.Pieces[slot];
            if (!piece.IsFreeAt(prices[slot]) && Math.Abs(piece.Residual(prices[slot], loads[slot])) > problem.Tolerances[slot])
                return true;
        }

        return false;
    }

    /// <summary>Projects prices that Newton's step took past the end of their piece. False if there were none.</summary>
    private bool ReturnToPieces(Buffer<double> prices, Buffer<double> loads, bool mustDescend)
    {
        prices.CopyTo(_newton);
        double safe = FirstBreak();
        if (safe >= 1)
            return false;

        // Up to the first break the step is sure to descend.
        for (double length = 1; ; length = length > 0.01 ? Math.Max(safe, length / 4) : safe)
        {
            for (int slot = 0; slot < prices.Length; slot++)
            {
                double anchor = _faceSolver.Anchors[slot];
                prices[slot] = problem.Pieces[slot].ClampToPiece(anchor + (length * (1 + 1e-12) * (_newton[slot] - anchor)), anchor);
            }

            problem.LoadsAt(prices, loads);
            if (length <= safe || (Rise(prices, loads) < 0 || (!mustDescend && length == 1)))
                return true;
        }
    }

    /// <summary>The fraction of Newton's step at which the first price reaches the end of its piece.</summary>
    private double FirstBreak()
    {
        double first = 1;
        for (int slot = 0; slot < problem.Size; slot++)
        {
            double anchor = _faceSolver.Anchors[slot], end = problem.Pieces[slot].ClampToPiece(_newton[slot], anchor);
            if (end != _newton[slot])
                first = Math.Min(first, Math.Min(Math.BitDecrement(1), (end - anchor) / (_newton[slot] - anchor)));
        }

        return first;
    }

    /// <summary>The objective here less that at the anchors. The two share their pieces, so the trapezoid rule is exact.</summary>
    private double Rise(Buffer<double> prices, Buffer<double> loads)
    {
        double rise = 0;
        for (int slot = 0; slot < prices.Length; slot++)
        {
            (RowPiece piece, double anchor, double price) = (problem.Pieces[slot], _faceSolver.Anchors[slot], prices[slot]);
            if (price != anchor)
                rise += (price - anchor) * (piece.LimitAt(anchor) + (0.5 * ((piece.Softness * (price + anchor)) - loads[slot] - _anchorLoads[slot])));
        }

        return rise;
    }
}
