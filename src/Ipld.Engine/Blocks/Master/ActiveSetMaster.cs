using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Blocks.Master;

/// <summary>
/// Solves the master by an active-set method: each round guesses which prices are free, and takes Newton's step on that face.
/// Full steps usually settle in a few rounds but can cycle, so later rounds insist on descent, and FISTA is the fallback.
/// </summary>
internal sealed class ActiveSetMaster(
    MasterProblem problem, Func<FaceFactor> chooseFactor, IMaster safeguard, Interrupt interrupt, BufferPool pool) : IMaster
{
    // This many rounds accept the full projected step even if the objective rises. Needing more suggests a cycle.
    private const int NonmonotoneRounds = 8;

    // After this many rounds the active set is taken to be cycling, and FISTA takes over.
    private const int MostRounds = 60;

    // Gauss-Seidel only has to guess the face, and a few passes find nearly all of it.
    private const int MostPasses = 4;

    // Newton's step on the right face should remove the error. One that leaves more than this fraction has stalled.
    private const double StalledFraction = 0.5;

    // The projected search multiplies its step by this. Each trial costs a product with H, so it backtracks fast.
    private const double Backtrack = 0.25;

    // Once a trial this short has failed, the search goes to the first breakpoint, where descent is certain.
    private const double ShortStep = 0.01;

    // Steps are lengthened by this factor, so that rounding cannot leave a price just short of its breakpoint.
    private const double Overreach = 1 + 1e-12;

    private readonly GaussSeidel _gaussSeidel = new(problem, pool);
    private readonly FaceSolver _faceSolver = new(problem, interrupt, pool);
    private readonly Buffer<double> _anchorLoads = pool.Take<double>(problem.Capacity);
    private readonly Buffer<double> _newton = pool.Take<double>(problem.Capacity);

    public void Solve(Buffer<double> prices, Buffer<double> loads)
    {
        FaceFactor factor = chooseFactor();
        if (problem.IsSmooth && _faceSolver.TrySolve(factor, prices, loads))
            return;

        // A chain of equations has no face to guess, and its band's factor is exact. The rounds below then only check the result.
        if (!problem.HasKinks && factor.IsBand)
            _faceSolver.TrySolve(factor, prices, loads);

        for (int round = 0; round < MostRounds; round++)
        {
            double error = problem.Error(prices, loads);
            if (!(error > 1) || interrupt.Poll())
                return;

            GuessFace(prices, loads);
            loads.CopyTo(_anchorLoads);
            if (!_faceSolver.TrySolve(factor, prices, loads))
                break;
            if (ProjectedSearch(prices, loads, mustDescend: round >= NonmonotoneRounds))
                continue;
            if (problem.Error(prices, loads) > StalledFraction * error && !HasOffFaceError(prices, loads))
                return; // The face is right and Newton's method has stalled on it: rounding allows no better.
        }

        safeguard.Solve(prices, loads);
    }

    private void GuessFace(Buffer<double> prices, Buffer<double> loads)
    {
        for (int pass = 0; pass < MostPasses; pass++)
        {
            int switched = _gaussSeidel.Pass(prices, loads);
            if (switched == 0)
                break;
        }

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

    /// <summary>
    /// Backtracks along Newton's step, with each price projected onto the piece of φ* that it started in.
    /// False if no price left its piece, so that the full step stands.
    /// </summary>
    private bool ProjectedSearch(Buffer<double> prices, Buffer<double> loads, bool mustDescend)
    {
        prices.CopyTo(_newton);
        double breakpoint = FirstBreakpoint();
        if (breakpoint >= 1)
            return false;

        double length = 1;
        while (true)
        {
            for (int slot = 0; slot < prices.Length; slot++)
            {
                double anchor = _faceSolver.Anchors[slot];
                prices[slot] = problem.Pieces[slot].ClampToPiece(anchor + (length * Overreach * (_newton[slot] - anchor)), anchor);
            }

            problem.LoadsAt(prices, loads);
            bool isSureToDescend = length <= breakpoint;
            bool mayRise = !mustDescend && length == 1;
            if (isSureToDescend || mayRise || ObjectiveChange(prices, loads) < 0)
                return true;
            length = length > ShortStep ? Math.Max(breakpoint, Backtrack * length) : breakpoint;
        }
    }

    /// <summary>The fraction of Newton's step at which the first price reaches the end of its piece. It is 1 only if none does.</summary>
    private double FirstBreakpoint()
    {
        double first = 1;
        for (int slot = 0; slot < problem.Size; slot++)
        {
            double anchor = _faceSolver.Anchors[slot];
            double end = problem.Pieces[slot].ClampToPiece(_newton[slot], anchor);
            if (end != _newton[slot])
                first = Math.Min(first, Math.Min(Math.BitDecrement(1), (end - anchor) / (_newton[slot] - anchor)));
        }

        return first;
    }

    /// <summary>The objective here less that at the anchors. The two share their pieces, so the trapezoid rule is exact.</summary>
    private double ObjectiveChange(Buffer<double> prices, Buffer<double> loads)
    {
        double change = 0;
        for (int slot = 0; slot < prices.Length; slot++)
        {
            double anchor = _faceSolver.Anchors[slot];
            double price = prices[slot];
            if (price == anchor)
                continue;

            // The slope at a price v is limit + Θ·v − load.
            ref readonly RowPiece piece = ref problem.Pieces[slot];
            double meanSlope =
                piece.LimitAt(anchor) + (0.5 * ((piece.DualCurvature * (price + anchor)) - loads[slot] - _anchorLoads[slot]));
            change += (price - anchor) * meanSlope;
        }

        return change;
    }
}
