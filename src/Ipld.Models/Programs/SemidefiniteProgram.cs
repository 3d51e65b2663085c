using Ipld.Models.Programs;
using Ipld.Models.Text;

namespace Ipld.Models;

/// <summary>
/// SDPA's program: minimise <c>cᵀx</c> with <c>X = Σ xᵢFᵢ − F₀</c> positive semidefinite. Its rows are the entries of X's upper
/// triangle, named <c>X[block,row,column]</c>, and their duals are those of a matrix Y. The engine solves for Y, and finds x
/// as its prices.
/// </summary>
public sealed class SemidefiniteProgram : MathProgram
{
    // The engine keeps about this many matrices of a block's size.
    private const int MatricesKept = 24;

    private readonly SdpaData _data;
    private readonly int[] _starts;
    private readonly Limits _costs;

    internal SemidefiniteProgram(SdpaData data)
    {
        double entries = data.Sizes.Sum(size => size < 0 ? -size : (double)size * size);
        MemoryGuard.Require(Invariant($"A program of {entries:N0} matrix entries"), entries, entries * MatricesKept * sizeof(double));
        _data = data;
        _starts = new int[data.Sizes.Length];
        _costs = Limits.EqualTo(data.Costs);
        Problem.AddRows(data.Costs.Length, _costs);
        var byBlock = data.Entries.ToLookup(entry => entry.Key.Block);
        foreach ((int block, int order) in data.Sizes.Index())
        {
            ConvexSet set = order > 1 ? new SemidefiniteCone(order) : Box.NonNegative();
            (int Row, int Column, double Value)[] own = [.. byBlock[block].Select(Packed)];
            double[] objective = new double[Place(block, Math.Abs(order) - 1, Math.Abs(order) - 1) + 1];
            foreach ((_, int column, double value) in own.Where(entry => entry.Row < 0))
                objective[column] = -value;
            Matrix loads = Matrix.FromEntries(data.Costs.Length, objective.Length, own.Where(entry => entry.Row >= 0));
            _starts[block] = Problem.AddBlock(objective.Length, new Linear(objective), set, Coupling.FromMatrix(loads)).Start.Value;
        }

        VariableNames = [.. Enumerable.Range(1, data.Costs.Length).Select(index => Invariant($"x{index}"))];
    }

    /// <inheritdoc/>
    public override double Sense => -1;

    /// <inheritdoc/>
    public override IReadOnlyList<string> VariableNames { get; }

    /// <inheritdoc/>
    public override IReadOnlyList<string> RowNames =>
        field ??= [.. Places().Select(place => Invariant($"X[{place.Block + 1},{place.Row + 1},{place.Column + 1}]"))];

    /// <inheritdoc/>
    public override ProgramSolution Solve(
        SolverOptions? options = null, TimeSpan? timeLimit = null, CancellationToken cancellationToken = default)
    {
        using Deadline deadline = new(timeLimit, Problem.Ranks, cancellationToken);
        using Solver? solver = deadline.TrySetUp(Problem, options);
        if (solver is null)
            return Read(deadline.Stopped);
        Solution solution = solver.Solve(deadline.Left, cancellationToken);
        if (solution.Status is not SolveStatus.Infeasible)
            return Read(solution);

        // No Y is feasible, so x has an improving ray. The program is then unbounded only if some x is feasible. A second solve
        // with zero costs finds out: there Y = 0 is feasible, and every feasible x is optimal.
        double[] ray = solution.Certificate.ToArray();
        try
        {
            _costs.UpdateLimits(0, 0);
            solution = solver.Solve(deadline.Left, cancellationToken);
        }
        finally
        {
            _costs.UpdateLimits(_data.Costs, _data.Costs);
        }

        return solution.Status switch
        {
            SolveStatus.Optimal => new(SolveStatus.Unbounded, solution) { Certificate = ray },
            SolveStatus.Unbounded => Read(solution),
            SolveStatus.Infeasible => new(SolveStatus.NumericalTrouble, solution),
            _ => new(solution.Status, solution),
        };
    }

    /// <summary>The engine packs one triangle, with √2 on entries off the diagonal so that inner products are kept.</summary>
    private static double Stretch(int row, int column) => row == column ? 1 : Math.Sqrt(2);

    /// <summary>An entry of Fᵢ as one of the coupling, in row i − 1. Those of F₀ get row −1, and belong to the objective.</summary>
    private (int Row, int Column, double Value) Packed(KeyValuePair<(int Matrix, int Block, int Row, int Column), double> entry)
    {
        (int matrix, int block, int row, int column) = entry.Key;
        return (matrix - 1, Place(block, row, column), entry.Value * Stretch(row, column));
    }

    private ProgramSolution Read(Solution solution)
    {
        if (solution.Status is SolveStatus.Unbounded)
            return new(SolveStatus.Infeasible, solution) { Certificate = AsEntries(solution.Certificate.ToArray()) };
        if (!solution.HasPoint)
            return new(solution.Status, solution);

        double[] x = solution.Prices.ToArray();
        double[] slack = new double[solution.X.Length];
        foreach (((int matrix, int block, int row, int column), double value) in _data.Entries)
            slack[_starts[block] + Place(block, row, column)] += value * (matrix == 0 ? -1 : x[matrix - 1]);
        return new(solution.Status, solution)
        {
            Objective = x.Zip(_data.Costs, (value, cost) => value * cost).Sum(),
            Bound = -solution.Objective,
            Values = x,
            ReducedCosts = [.. _data.Costs.Zip(solution.Loads.ToArray(), (cost, load) => cost - load)],
            Activities = slack,
            Duals = AsEntries(solution.X.ToArray()),
        };
    }

    private double[] AsEntries(double[] packed) => [.. packed.Zip(Places(), (value, place) => value / Stretch(place.Row, place.Column))];

    private int Place(int block, int row, int column) => _data.Sizes[block] < 0 ? row : SemidefiniteCone.Position(row, column);

    /// <summary>The entry that each of the engine's variables stands for.</summary>
    private IEnumerable<(int Block, int Row, int Column)> Places() =>
        from block in Enumerable.Range(0, _data.Sizes.Length)
        from column in Enumerable.Range(0, Math.Abs(_data.Sizes[block]))
        from row in _data.Sizes[block] < 0 ? [column] : Enumerable.Range(0, column + 1)
        select (block, row, column);
}
