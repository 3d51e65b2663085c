using Ipld.Models.Programs;
using Entry = (int Row, int Column, double Value);

namespace Ipld.Models;

/// <summary>
/// A linear or convex quadratic program. Variables that its Hessian joins form a block, the others share one, and every row couples.
/// Nothing is presolved away, so the problem's rows are the program's.
/// </summary>
public sealed class QuadraticProgram : MathProgram
{
    private readonly Entry[] _hessian, _constraints;
    private readonly List<(int[] Variables, Linear Costs, Box Bounds)> _blocks = [];
    private readonly Limits _limits;
    private readonly (double Lower, double Upper)[] _givenBounds, _givenLimits;
    private double[] _costs;

    /// <param name="data">The numbers, which are copied.</param>
    /// <exception cref="ArgumentException">They are not valid, or the program is not convex.</exception>
    public QuadraticProgram(QuadraticProgramData data)
    {
        ArgumentNullException.ThrowIfNull(data);
        int variables = data.Costs.Count;
        int rows = data.RowLower.Count;
        Sense = data.Maximize ? -1 : 1;
        _costs = [.. data.Costs];
        _hessian = [.. data.Hessian];
        _constraints = [.. data.Constraints];
        VariableNames = Names(data.VariableNames, variables, "x", "variables");
        RowNames = Names(data.RowNames, rows, "r", "rows");
        (double[] lower, double[] upper) = ([.. data.Lower], [.. data.Upper]);
        CheckCosts(_costs);
        CheckBounds(lower, upper);

        // The whole matrices are built only to check them, so that an error names a bad entry by its place in the program.
        _ = Matrix.FromEntries(rows, variables, _constraints);
        _ = Matrix.FromEntries(variables, variables, _hessian);

        Problem.Constant = Sense * data.Constant;
        _limits = new(data.RowLower.ToArray(), data.RowUpper.ToArray());
        Problem.AddRows(rows, _limits);
        (_givenBounds, _givenLimits) = ([.. lower.Zip(upper)], [.. data.RowLower.Zip(data.RowUpper)]);

        Partition partition = new(variables, _hessian);
        ILookup<int, Entry> hessians = _hessian.Where(entry => entry.Value != 0).ToLookup(entry => partition.BlockOf(entry.Column));
        ILookup<int, Entry> columns = _constraints.ToLookup(entry => partition.BlockOf(entry.Column));
        Entry LocalHessian(Entry entry) => (partition.PlaceOf(entry.Row), partition.PlaceOf(entry.Column), Sense * entry.Value);
        Entry LocalColumn(Entry entry) => (entry.Row, partition.PlaceOf(entry.Column), entry.Value);
        Curvatures curvatures = new(VariableNames, data.Maximize, data.ConvexityTolerance);
        foreach ((int block, int[] members) in partition.Blocks.Index())
        {
            Linear costs = new(Pick(_costs, members, Sense));
            Box bounds = new(Pick(lower, members), Pick(upper, members));
            Matrix loads = Matrix.FromEntries(rows, members.Length, columns[block].Select(LocalColumn));
            Objective curvature = curvatures.Make(members, [.. hessians[block].Select(LocalHessian)]);
            Problem.AddBlock(members.Length, costs + curvature, bounds, Coupling.FromMatrix(loads));
            _blocks.Add((members, costs, bounds));
        }

        curvatures.RequireConvex();
        ConvexityDefect = curvatures.Defect;
        ConvexityWarning = curvatures.Warning;
    }

    /// <inheritdoc/>
    public override double Sense { get; }

    /// <inheritdoc/>
    public override IReadOnlyList<string> VariableNames { get; }

    /// <inheritdoc/>
    public override IReadOnlyList<string> RowNames { get; }

    /// <summary>How far the Hessian is from convex: the largest <see cref="QuadraticForm.Defect"/> of its blocks, or 0.</summary>
    public double ConvexityDefect { get; }

    /// <summary>What a reader says of the defect, if there is one.</summary>
    internal string? ConvexityWarning { get; }

    /// <summary>Changes c in place.</summary>
    public void UpdateCosts(ReadOnlySpan<double> costs)
    {
        double[] all = costs.ToArray();
        CheckCosts(all);
        _blocks.ForEach(block => block.Costs.UpdateCosts(Pick(all, block.Variables, Sense)));
        _costs = all;
    }

    /// <summary>Changes the variables' bounds in place.</summary>
    public void UpdateBounds(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        (double[] least, double[] most) = (lower.ToArray(), upper.ToArray());
        CheckBounds(least, most);
        _blocks.ForEach(block => block.Bounds.UpdateBounds(Pick(least, block.Variables), Pick(most, block.Variables)));
    }

    /// <summary>Changes the rows' limits in place.</summary>
    public void UpdateLimits(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper) => _limits.UpdateLimits(lower, upper);

    /// <inheritdoc/>
    public override ProgramSolution Solve(
        SolverOptions? options = null, TimeSpan? timeLimit = null, CancellationToken cancellationToken = default)
    {
        using Solver solver = new(Problem, options);
        return Read(solver.Solve(timeLimit, cancellationToken));
    }

    /// <summary>Restates a solution of <see cref="MathProgram.Problem"/> in the program's order and sense.</summary>
    public ProgramSolution Read(Solution solution)
    {
        ArgumentNullException.ThrowIfNull(solution);
        if (solution.Status is SolveStatus.Infeasible or SolveStatus.Unbounded || !solution.HasPoint)
        {
            bool isRay = solution.Status is SolveStatus.Unbounded;
            double[] certificate = isRay ? InOwnOrder(solution.Certificate) : solution.Certificate.ToArray();
            return new(solution.Status, solution) { Certificate = certificate };
        }

        double[] x = InOwnOrder(solution.X);
        double[] duals = [.. solution.Prices.ToArray().Select(price => -Sense * price)];

        // The reduced costs are c + Qx − Aᵀ·duals.
        double[] reduced = [.. _costs];
        foreach ((int row, int column, double value) in _hessian)
            reduced[row] += value * x[column];
        foreach ((int row, int column, double value) in _constraints)
            reduced[column] -= value * duals[row];
        return new(solution.Status, solution)
        {
            Objective = Sense * solution.Objective,
            Bound = Sense * solution.Bound,
            Values = x,
            ReducedCosts = reduced,
            Activities = solution.Loads.ToArray(),
            Duals = duals,
        };
    }

    internal override (double Lower, double Upper) BoundsOf(int variable) => _givenBounds[variable];

    internal override (double Lower, double Upper) LimitsOf(int row) => _givenLimits[row];

    private static double[] Pick(double[] all, int[] members, double sign = 1) => Array.ConvertAll(members, j => sign * all[j]);

    private static string[] Names(IReadOnlyList<string>? given, int count, string stem, string things)
    {
        if (given is null)
            return [.. Enumerable.Range(0, count).Select(index => Invariant($"{stem}{index}"))];
        if (given.Count != count)
            throw new ArgumentException($"There are {given.Count} names for {count} {things}.");
        return [.. given];
    }

    private void CheckCosts(double[] costs)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(costs.Length, VariableNames.Count);
        _ = new Linear(costs); // This checks the numbers.
    }

    private void CheckBounds(double[] lower, double[] upper)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(lower.Length, VariableNames.Count);
        _ = new Box(lower, upper); // This checks the numbers.
    }

    private double[] InOwnOrder(ReadOnlySpan<double> byBlock)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(byBlock.Length, _costs.Length);
        double[] own = new double[byBlock.Length];
        foreach ((int position, int variable) in _blocks.SelectMany(block => block.Variables).Index())
            own[variable] = byBlock[position];
        return own;
    }
}
