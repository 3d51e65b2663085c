using Ipld.Models.Programs;
using Ipld.Models.Text;
using Entry = (int Row, int Column, double Value);

namespace Ipld.Models;

/// <summary>
/// A linear or convex quadratic program. In its <see cref="MathProgram.Problem"/>, variables that the Hessian joins form a block, the
/// others share one, and every row couples. <see cref="Solve"/> may take a shorter way, and checks what it finds on that problem.
/// </summary>
public sealed class QuadraticProgram : MathProgram
{
    private readonly List<(int[] Variables, Linear Costs, Box Bounds)> _blocks = [];
    private readonly Limits _limits;
    private readonly QuadraticRows _quadraticRows;

    // A, with the rows that the quadratic rows need beneath it.
    private readonly SparseLines _columns;

    // The program's number for each of the problem's variables.
    private readonly int[] _order;
    private SparseProgram _numbers;

    /// <param name="data">The numbers, which are copied.</param>
    /// <exception cref="ArgumentException">They are not valid, or the program is not convex.</exception>
    public QuadraticProgram(QuadraticProgramData data)
    {
        ArgumentNullException.ThrowIfNull(data);
        int variables = data.Costs.Count;
        int rows = data.RowLower.Count;
        Sense = data.Maximize ? -1 : 1;
        VariableNames = Names(data.VariableNames, variables, "x", "variables");
        RowNames = Names(data.RowNames, rows, "r", "rows");
        (double[] costs, double[] lower, double[] upper) = ([.. data.Costs], [.. data.Lower], [.. data.Upper]);
        (double[] rowLower, double[] rowUpper) = ([.. data.RowLower], [.. data.RowUpper]);
        CheckCosts(costs);
        CheckBounds(lower, upper);
        SparseLines columns = Checked(rows, variables, [.. data.Constraints]);
        SparseLines hessian = Checked(variables, variables, [.. data.Hessian]);
        Problem.Constant = Sense * data.Constant;
        _limits = new(rowLower, rowUpper);
        Problem.AddRows(rows, _limits);
        _quadraticRows = new(data, RowNames);
        _quadraticRows.RequireConvex(rowLower, rowUpper);
        Problem.AddRows(_quadraticRows.Ties, Limits.EqualTo(0));
        _columns = _quadraticRows.IsEmpty
            ? columns
            : SparseLines.ByColumns(Problem.Rows, variables, [.. data.Constraints, .. _quadraticRows.TieEntries()]);
        hessian = hessian with { Values = Minimised(hessian.Values) };
        _numbers = new(Minimised(costs), lower, upper, rowLower, rowUpper, columns, hessian, Problem.Constant);

        Curvatures curvatures = new(VariableNames, data.Maximize, data.ConvexityTolerance);
        int[] allRows = [.. Enumerable.Range(0, Problem.Rows)], places = new int[variables];
        foreach (int[] members in Partition.ByHessian(_numbers, [.. Enumerable.Range(0, variables)]))
        {
            for (int place = 0; place < members.Length; place++)
                places[members[place]] = place;
            Linear own = new(_numbers.Costs.At(members));
            Box bounds = new(lower.At(members), upper.At(members));
            Objective curvature = curvatures.Make(members, hessian.Pick(members, members.Length, places));
            Problem.AddBlock(
                members.Length, own + curvature, bounds, Coupling.FromMatrix(_columns.Pick(members, Problem.Rows, allRows).AsColumns()));
            _blocks.Add((members, own, bounds));
        }

        _quadraticRows.AddBlocks(Problem);
        _order = [.. _blocks.SelectMany(block => block.Variables)];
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

    /// <summary>What <see cref="Solve"/> may do first. By default it presolves, and looks for structure.</summary>
    public Preparation Preparation { get; set => field = value ?? throw new ArgumentNullException(nameof(value)); } = new();

    /// <summary>What a reader says of the defect, if there is one.</summary>
    internal string? ConvexityWarning { get; }

    /// <summary>Changes c in place.</summary>
    public void UpdateCosts(ReadOnlySpan<double> costs)
    {
        double[] all = costs.ToArray();
        CheckCosts(all);
        all = Minimised(all);
        _blocks.ForEach(block => block.Costs.UpdateCosts(all.At(block.Variables)));
        _numbers = _numbers with { Costs = all };
    }

    /// <summary>Changes the variables' bounds in place.</summary>
    public void UpdateBounds(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        (double[] least, double[] most) = (lower.ToArray(), upper.ToArray());
        CheckBounds(least, most);
        _blocks.ForEach(block => block.Bounds.UpdateBounds(least.At(block.Variables), most.At(block.Variables)));
        _numbers = _numbers with { Lower = least, Upper = most };
    }

    /// <summary>Changes the rows' limits in place.</summary>
    public void UpdateLimits(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        _quadraticRows.RequireConvex(lower, upper);
        _limits.UpdateLimits(lower, upper);
        lower.CopyTo(_numbers.RowLower);
        upper.CopyTo(_numbers.RowUpper);
    }

    /// <inheritdoc/>
    public override ProgramSolution Solve(
        SolverOptions? options = null, TimeSpan? timeLimit = null, CancellationToken cancellationToken = default)
    {
        options ??= new();
        using Deadline deadline = new(timeLimit, Preparation.Ranks, cancellationToken);
        string? obstacle = ObstacleToPreparing(options);
        if (obstacle is not null)
            Preparation.Tell(PreparationSubject.Structure, $"not sought, since {obstacle}");

        // An answer is checked on the original even past the deadline, so the solver for that is made first.
        using Solver? solver = deadline.TrySetUp(Problem, options);
        if (solver is null)
            return Read(deadline.Stopped);

        TimeSpan started = deadline.Elapsed;
        PreparedSolve prepared = new(_numbers with { Constant = Problem.Constant }, Preparation, options, deadline);
        Answer? answer = obstacle is null ? prepared.Run() : null;
        Claim? claim = answer is null ? null : AsClaim(answer) with { Preparation = deadline.Elapsed - started - answer.Times.Total };
        ProgramSolution found =
            Read(claim is null ? solver.Solve(deadline.Left, cancellationToken) : solver.Confirm(claim, deadline.Left, cancellationToken));
        found.IsAsClaimed = (claim?.Status, claim?.Iterations) == (found.Status, found.Engine.Iterations);
        if (claim is not null && found.Engine.Iterations > claim.Iterations)
            Preparation.Tell(
                PreparationSubject.Check,
                Invariant($"the program itself took {found.Engine.Iterations - claim.Iterations} more iterations"));
        return found;
    }

    /// <summary>Restates a solution of <see cref="MathProgram.Problem"/> in the program's order and sense.</summary>
    public ProgramSolution Read(Solution solution)
    {
        ArgumentNullException.ThrowIfNull(solution);
        if (solution.Status is SolveStatus.Infeasible or SolveStatus.Unbounded || !solution.HasPoint)
        {
            bool isRay = solution.Status is SolveStatus.Unbounded;
            double[] certificate = isRay ? InOwnOrder(solution.Certificate) : OfOwnRows(solution.Certificate);
            return new(solution.Status, solution) { Certificate = certificate };
        }

        double[] x = InOwnOrder(solution.X);
        double[] duals = [.. solution.Prices.ToArray().Select(price => -Sense * price)];

        // The reduced costs are c + Qx − Aᵀ·duals.
        double[] reduced = new double[x.Length];
        for (int j = 0; j < x.Length; j++)
            reduced[j] = (Sense * (_numbers.Costs[j] + _numbers.Hessian.Dot(j, x))) - _columns.Dot(j, duals);
        double[] activities = OfOwnRows(solution.Loads);
        _quadraticRows.Restate(activities, x, solution.X[x.Length..]);

        return new(solution.Status, solution)
        {
            Objective = Sense * solution.Objective,
            Bound = Sense * solution.Bound,
            Values = x,
            ReducedCosts = reduced,
            Activities = activities,
            Duals = OfOwnRows(duals),
        };
    }

    internal override (double Lower, double Upper) BoundsOf(int variable) => (_numbers.Lower[variable], _numbers.Upper[variable]);

    internal override (double Lower, double Upper) LimitsOf(int row) => (_numbers.RowLower[row], _numbers.RowUpper[row]);

    private static SparseLines Checked(int rows, int columns, Entry[] entries)
    {
        // Only a bad matrix is built here, for the sake of its error, which names the entry by its place in the program.
        if (!Array.TrueForAll(entries, entry => (uint)entry.Row < rows && (uint)entry.Column < columns && double.IsFinite(entry.Value)))
            _ = Matrix.FromEntries(rows, columns, entries);
        return SparseLines.ByColumns(rows, columns, entries);
    }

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

    private double[] Minimised(double[] values) => Array.ConvertAll(values, value => Sense * value);

    /// <summary>Why the problem must be solved as it stands, if it must.</summary>
    private string? ObstacleToPreparing(SolverOptions options)
    {
        if (options is not { Method: Method.Adaptive, Master: MasterMethod.Auto })
            return "a method or master was named";
        if (!_quadraticRows.IsEmpty)
            return "a row is quadratic";
        if ((Problem.Variables, Problem.Rows) != (_numbers.Variables, _numbers.Rows))
            return "the problem has been added to";
        return ConvexityDefect > 0 ? "the Hessian is only nearly convex" : null;
    }

    private Claim AsClaim(Answer answer)
    {
        static double[] Finite(double[] values) => Array.ConvertAll(values, value => double.IsFinite(value) ? value : 0);

        return new()
        {
            Status = answer.Status,
            X = Finite(answer.X.At(_order)),
            Prices = Finite(answer.Prices),
            Certificate = Finite(answer.Status is SolveStatus.Unbounded ? answer.Certificate.At(_order) : answer.Certificate),
            Iterations = answer.Iterations,
            Attempt = answer.Attempt,
            Times = answer.Times,
        };
    }

    private double[] OfOwnRows(ReadOnlySpan<double> byRow) =>
        _quadraticRows.IsEmpty || byRow.IsEmpty ? [.. byRow] : [.. byRow[..RowNames.Count]];

    private double[] InOwnOrder(ReadOnlySpan<double> byBlock)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(byBlock.Length, _order.Length + _quadraticRows.Variables);
        double[] own = new double[_order.Length];
        for (int position = 0; position < own.Length; position++)
            own[_order[position]] = byBlock[position];
        return own;
    }
}
