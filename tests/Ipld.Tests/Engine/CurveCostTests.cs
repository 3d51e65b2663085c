namespace Ipld.Tests.Engine;

public class CurveCostTests
{
    [Theory]
    [InlineData(8, 1)]
    [InlineData(12.987, 1)]
    [InlineData(8, 1e9)]
    [InlineData(8, 1e-6)]
    public void ParallelQueuesFollowTheSquareRootRule(double demand, double unit)
    {
        Solution solution = Queues(new(new QueueDelay(), [4 * unit, 9 * unit]), demand * unit).Solve();

        double spare = 13 - demand;
        Expect.Optimal((25 / spare) - 2, solution);
        Expect.Near([4 - (0.4 * spare), 9 - (0.6 * spare)], [.. solution.X.ToArray().Select(x => x / unit)], 1e-3);
        Expect.Near(solution.X, solution.Loads, 1e-12);
        Expect.Near(25 / (spare * spare), solution.Prices[0] * unit, 1e-2);
    }

    [Fact]
    public void MoreThanTheQueuesHoldIsInfeasible() =>
        Assert.Equal(SolveStatus.Infeasible, Queues(new(new QueueDelay(), [4, 9]), 13.013).Solve().Status);

    [Fact]
    public void ANegativeLoadCostsNothing()
    {
        Problem problem = new();
        problem.AddRows(2, new CurveCost(new PowerLaw(constants: 1, weights: 1, powers: 1), capacities: 1));
        problem.AddBlock(2, new Quadratic(1, [-3, 5]), Box.Everywhere(), Coupling.Identity());

        Solution solution = Expect.Optimal(4.5 + 2 + 2, problem.Solve());
        Expect.Near([-3, 2, 0, 3], [.. solution.Loads, .. solution.Prices], 1e-3);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void BlocksAndColumnsHaveOneOptimum(int kind)
    {
        RowCurve curve = kind == 0 ? new QueueDelay() : kind == 1 ? new PowerLaw(1, 0.15, 4) : PiecewiseLinear.FortzThorup;
        for (int seed = 0; seed < 20; seed++)
        {
            Random random = new(seed);
            const int Rows = 12, Groups = 15, Paths = 3;
            double unit = Math.Pow(10, random.Next(-3, 7)), total = unit * (kind == 0 ? 1 : 1 + (seed % 5));
            double[] capacities = [.. Enumerable.Range(0, Rows).Select(_ => unit * (4 + (4 * random.NextDouble())))];
            (ColumnProblem columns, Problem blocks) = (new(capacities) { Curve = curve }, new());
            blocks.AddRows(Rows, new CurveCost(curve, capacities));
            for (int group = 0; group < Groups; group++)
            {
                int[] rows = [.. Enumerable.Range(0, Rows).OrderBy(_ => random.Next()).Take(2 * Paths)];
                columns.AddGroup(total, total);
                for (int path = 0; path < Paths; path++)
                    columns.AddColumn(0, rows.AsSpan(2 * path, 2));
                Coupling loads = Coupling.FromMatrix(Matrix.FromColumns(Rows, [0, 2, 4, 6], rows, 1));
                blocks.AddBlock(Paths, Objective.Zero, Polytope.Simplex(Paths, total), loads);
            }

            using ColumnSolver other = new(columns);
            double optimum = other.Solve().Objective;
            Solution solution = Expect.Optimal(optimum, blocks.Solve(), 1e-6);
            Assert.True(solution.Bound <= optimum * (1 + 1e-12) && solution.Iterations < 50, $"{seed}: {solution.Iterations} iterations");
        }
    }

    [Fact]
    public void UpdatesMembersAndStartsSeeOnlyTheUsersVariables()
    {
        CurveCost delay = new(new QueueDelay(), [4, 9]);
        Problem problem = Queues(delay, 3);
        using Solver solver = new(problem, new() { Threads = 1 });
        Expect.Optimal(0.5, solver.Solve());

        Member member = problem.AddMember(2, Objective.Zero, Polytope.Simplex(2, 5), Coupling.Identity());
        Solution solution = Expect.Optimal(3, solver.Resolve());
        Assert.Equal((2..4, 4), (member.Variables, solution.X.Length));
        Expect.Optimal(3, solver.SolveFrom([.. solution.X], [.. solution.Prices]));

        using MemoryStream saved = new();
        solver.SaveState(saved);
        saved.Position = 0;
        using Solver second = new(problem);
        second.RestoreState(saved);
        Expect.Optimal(3, second.Resolve());

        long before = GC.GetAllocatedBytesForCurrentThread();
        delay.UpdateCapacities([9, 16]);
        solver.Resolve();
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Expect.Optimal((49.0 / 17) - 2, solution);

        problem.RemoveMember(member);
        Expect.Optimal(3.0 / 13, solver.Resolve());
        Expect.Near(3, solution.Loads[0] + solution.Loads[1]);
    }

    [Fact]
    public void RanksPayForTheLoadsOnce() => Assert.All(
        ThreadRanks.Run(2, ranks =>
        {
            Solution solution = Expect.Optimal(3, Queues(new(new QueueDelay(), [4, 9]), 4, ranks).Solve());
            return (double[])[solution.X.Length, .. solution.Loads];
        }),
        found => Expect.Near([2, 2, 6], found, 1e-3));

    [Fact]
    public void BadNumbersAreRefused()
    {
        Expect.Refused("capacities[1] is 0", () => new CurveCost(new QueueDelay(), [1, 0]));
        Expect.Refused("QueueDelay has numbers for 2", () => new Problem().AddRows(3, new CurveCost(new QueueDelay([1, 2]), 1)));
    }

    private static Problem Queues(CurveCost delay, double demand, Ranks? ranks = null)
    {
        Problem problem = new(ranks);
        problem.AddRows(2, delay);
        problem.AddBlock(2, Objective.Zero, Polytope.Simplex(2, demand), Coupling.Identity());
        return problem;
    }
}
