using Ipld.Columns.Groups;
using Ipld.Columns.Pairs;
using Ipld.Columns.Rows;
using Ipld.Modeling;

namespace Ipld.Tests.Engine;

/// <summary>The seam for φ in the column method takes a curved term that the engine knows nothing of.</summary>
public class RowTermTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ParallelRowsWithQuadraticCostsShareALoadByTheirCapacities(bool takesBoldSteps)
    {
        // At the optimum load/capacity is the same on every row, so it is 30/10. The cost is ½·3²·10.
        ColumnProblem problem = new([1, 2, 7]);
        problem.AddGroup(30, 30);
        for (int row = 0; row < 3; row++)
            problem.AddColumn(0, [row]);

        ColumnSolution solution = Solve(problem, takesBoldSteps);
        Expect.Near([45, 45], [solution.Objective, solution.Bound], 2e-7);
        Expect.Near([3, 6, 21, 3, 3, 3], [.. solution.Rates, .. solution.Prices], 1e-3);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(1, true)]
    [InlineData(2, false)]
    public void ACurvedTermGivesTheOptimumThatTheBlocksFind(int seed, bool takesBoldSteps)
    {
        const int Rows = 8, Groups = 20, Each = 3;
        Random random = new(seed);
        double[] capacities = random.Vector(Rows, 1, 5);
        ColumnProblem columns = new(capacities);
        Problem blocks = new();
        blocks.AddRows(Rows, Limits.EqualTo(0));
        blocks.AddBlock(
            Rows, new Quadratic(Array.ConvertAll(capacities, capacity => 1 / capacity), targets: 0), Box.NonNegative(),
            Coupling.FromMatrix(Matrix.FromEntries(Rows, Rows, Enumerable.Range(0, Rows).Select(row => (row, row, -1.0)))));
        for (int group = 0; group < Groups; group++)
        {
            double[] costs = random.Vector(Each, 0, 2);
            int[][] rows = Array.ConvertAll(costs, _ => (int[])[random.Next(Rows / 2), random.Next(Rows / 2, Rows)]);
            columns.AddGroup(0, 2, weight: 4);
            Array.ForEach([.. costs.Zip(rows)], column => columns.AddColumn(column.First, column.Second));
            blocks.AddBlock(
                Each, new Linear(Array.ConvertAll(costs, cost => cost - 4)),
                new Polytope(Matrix.GroupSums([0, Each]), double.NegativeInfinity, 2, Box.NonNegative()),
                Coupling.FromMatrix(Matrix.FromEntries(Rows, Each, rows.SelectMany((own, j) => own.Select(row => (row, j, 1.0))))));
        }

        Expect.Near(blocks.Solve().Objective, Solve(columns, takesBoldSteps).Objective, 2e-7);
    }

    private static ColumnSolution Solve(ColumnProblem problem, bool takesBoldSteps)
    {
        SolverOptions options = new() { ColumnTuning = takesBoldSteps ? ColumnTuning.Default : ColumnTuning.Textbook };
        using ColumnSolver solver = new(problem, options, rows => new QuadraticTerm(rows));
        ColumnSolution solution = solver.Solve();
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        return solution;
    }

    /// <summary><c>φ = ½·Σ load²/capacity</c>, so a row wants the load <c>capacity·y</c>.</summary>
    private sealed class QuadraticTerm(RowState rows) : RowTerm(rows)
    {
        private readonly double[] _steps = new double[rows.Count];

        public override Valuation ValueOf(in Valuation ofGroups, Numerics.Buffer<double> loads)
        {
            Valuation value = ofGroups;
            for (int row = 0; row < Rows.Count; row++)
                value.Add(Valuation.Of(0.5 * loads[row] * loads[row] / Rows.Capacities[row]));
            return value;
        }

        public override double Conjugate() => Enumerable.Range(0, Rows.Count).Sum(row => 0.5 * Wanted(row) * Rows.Y[row]);

        public override void Recentre(int row, double product, double mostSlack, double mostPrice) =>
            Rows.Y[row] = Math.Max(Rows.Y[row], Rows.Loads[row] / Rows.Capacities[row]);

        public override double Gap(int row) => 0.5 * Math.Pow(Rows.Loads[row] - Wanted(row), 2) / Rows.Capacities[row];

        public override double Diagonal(int row, ColumnTuning tuning) => Rows.Capacities[row];

        public override double Aim(int row, in Correction correction, double stepLoad) => Rows.Loads[row] + stepLoad - Wanted(row);

        public override void Complete(int row, double priceStep, ColumnTuning tuning, ref StepOutlook outlook) => _steps[row] = priceStep;

        public override double Ratio(int row) => 0;

        public override void Advance(int row, in Move move) => Rows.Y[row] = Math.Max(0, Rows.Y[row] + (move.Dual * _steps[row]));

        private double Wanted(int row) => Rows.Capacities[row] * Rows.Y[row];
    }
}
