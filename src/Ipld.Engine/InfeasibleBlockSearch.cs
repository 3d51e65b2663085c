using System.Diagnostics;
using Ipld.Modeling;

namespace Ipld;

/// <summary>
/// Looks, in an infeasible problem, for one block whose own set is empty. The prices of such a block's rows diverge, so it weighs most in
/// the certificate. The heaviest blocks are therefore solved alone, and one that is infeasible alone gives the whole certificate.
/// </summary>
internal static class InfeasibleBlockSearch
{
    // The most blocks that are tried. The first is nearly always the one, and each costs a small solve.
    private const int MostTried = 4;

    /// <summary>If it finds one before it is interrupted, it names that block in the solution.</summary>
    public static void Run(ProblemStatement problem, Solution solution, SolverOptions options, TimeSpan? timeLimit, CancellationToken token)
    {
        long started = Stopwatch.GetTimestamp();
        IEnumerable<Block> Heaviest(IEnumerable<Block> blocks) =>
            from block in blocks
            let weight = Weight(block, solution)
            where weight > 0
            orderby weight descending
            select block;

        foreach (Block suspect in Heaviest(Heaviest(problem.Blocks).Take(MostTried).SelectMany(PiecesOfSet)).Take(MostTried))
        {
            // If no other row has a weight, the proof is already this block's alone.
            Range rows = suspect.OwnRows.Range;
            bool isAlone = !solution.Certificate.ContainsAnyExcept(0.0)
                && !solution.PolytopeCertificate[..rows.Start].ContainsAnyExcept(0.0)
                && !solution.PolytopeCertificate[rows.End..].ContainsAnyExcept(0.0);
            TimeSpan? timeLeft = timeLimit - Stopwatch.GetElapsedTime(started);
            if (!isAlone && timeLeft <= TimeSpan.Zero)
                return;
            double[]? proof = isAlone ? [.. solution.PolytopeCertificate[rows]] : ProveEmpty(suspect, options, timeLeft, token);
            if (proof is null)
                continue;
            solution.Blame(suspect, proof);
            return;
        }
    }

    /// <summary>
    /// The sum, over its own rows, of each one's weight times the magnitudes of its terms and of the limit that it weighs.
    /// </summary>
    private static double Weight(Block block, Solution solution)
    {
        if (block.Set is not Polytope { Squares: null } polytope)
            return 0;
        ReadOnlySpan<double> weights = solution.PolytopeCertificate[block.OwnRows.Range], x = solution.Point.Span[block.Variables.Range];
        CompressedColumns matrix = polytope.Matrix.Sparse;
        double sum = 0;
        for (int row = 0; row < weights.Length; row++)
            sum += weights[row] == 0 ? 0 : Math.Abs(weights[row] * (weights[row] > 0 ? polytope.Upper[row] : polytope.Lower[row]));
        for (int j = 0; j < x.Length; j++)
        {
            for (int k = matrix.Starts[j]; k < matrix.Starts[j + 1]; k++)
                sum += Math.Abs(weights[matrix.Rows[k]] * matrix.Values[k] * x[j]);
        }

        return sum;
    }

    /// <summary>The parts of a block that its set does not tie together, with no objective but its domain.</summary>
    private static IEnumerable<Block> PiecesOfSet(Block block) => BlockSplitter.Pieces(block with
    {
        Terms = Array.FindAll(block.Terms, term => term.NeedsNonNegative),
        Coupling = Coupling.None,
        Start = null,
        IsKnownSegment = false,
    });

    private static double[]? ProveEmpty(Block block, SolverOptions options, TimeSpan? timeLimit, CancellationToken token)
    {
        // The set is copied, since a piece's parts are views that no problem can hold.
        Polytope set = (Polytope)block.Set;
        static double[] Numbers(Parameter parameter, int count, double least = double.NegativeInfinity) =>
            [.. Enumerable.Range(0, count).Select(k => Math.Max(least, parameter[k]))];
        double floor = block.NeedsNonNegative ? 0 : double.NegativeInfinity;
        Box bounds = new(Numbers(set.Bounds.Lower, block.Size, floor), Numbers(set.Bounds.Upper, block.Size));
        Problem alone = new();
        Polytope copy = new(set.Matrix, Numbers(set.Lower, set.Rank), Numbers(set.Upper, set.Rank), bounds);
        alone.AddBlock(block.Size, Objective.Zero, copy);

        SolverOptions plain = new() { Threads = 1, Backend = options.Backend, Tolerance = options.Tolerance, NamesBlocks = false };
        using Solver solver = new(alone, plain);
        Solution solution = solver.Solve(timeLimit, token);
        return solution.Status is SolveStatus.Infeasible ? [.. solution.PolytopeCertificate] : null;
    }
}
