using static Ipld.Tests.Support.Seeds;

namespace Ipld.Tests.Engine;

/// <summary>The curves by themselves, and on columns that no routing has.</summary>
public class CurveTests
{
    public static TheoryData<string> Names => ["queue", "power", "pieces", "own", "own, limited"];

    [Theory]
    [MemberData(nameof(Names))]
    public void AConjugateIsTheMostThatAPriceGains(string name) => ForSeeds(20, seed =>
    {
        Random random = new(seed);
        (RowCurve curve, double capacity, double price) = (Named(name), 0.5 + (3 * random.NextDouble()), 9 * random.NextDouble());
        double most = Enumerable.Range(0, 60_000).Select(step => step * capacity / 10_000).Max(
            load => (price * load) - curve.Cost(0, load, capacity));
        Assert.InRange(curve.Conjugate(0, price, capacity), most - 1e-12, most + 1e-5);
    });

    /// <summary>Totals vary and entries are not 1, so these take bold steps. The test finds the bound from the prices itself.</summary>
    [Theory]
    [MemberData(nameof(Names))]
    public void TotalsThatVaryAreProvedOptimal(string name) => ForSeeds(30, seed =>
    {
        const int Rows = 8, Groups = 20;
        Random random = new(seed);
        (RowCurve curve, double[] capacities) = (Named(name), random.Vector(Rows, 1, 5));
        ColumnProblem problem = new(capacities) { Curve = curve, Fairness = seed % 2 };
        for (int group = 0; group < Groups; group++)
        {
            problem.AddGroup(seed % 3 == 0 ? 0.01 : 0, 2, weight: 9);
            for (int column = 0; column < 3; column++)
                problem.AddColumn(random.NextDouble(), [random.Next(Rows / 2), random.Next(Rows / 2, Rows)], random.Vector(2, 0.5, 2));
        }

        using ColumnSolver solver = new(problem);
        ColumnSolution solution = solver.Solve();
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        double Utility(double total) => 9 * (seed % 2 == 0 ? total : Math.Log(total));
        double[] prices = [.. solution.Prices], loads = new double[Rows];
        double value = 0, bound = -prices.Select((price, row) => curve.Conjugate(row, price, capacities[row])).Sum();
        for (int group = 0; group < Groups; group++)
        {
            double least = double.PositiveInfinity;
            for (int index = 0; index < 3; index++)
            {
                RatedColumn column = solution.Column(group, index);
                least = Math.Min(
                    least, column.Cost + (column.Entries[0] * prices[column.Rows[0]]) + (column.Entries[1] * prices[column.Rows[1]]));
                value += column.Cost * column.Rate;
                loads[column.Rows[0]] += column.Entries[0] * column.Rate;
                loads[column.Rows[1]] += column.Entries[1] * column.Rate;
            }

            double best = Math.Clamp(seed % 2 == 0 ? (least < 9 ? 2 : 0) : 9 / least, seed % 3 == 0 ? 0.01 : 0, 2);
            (value, bound) = (value - Utility(solution.Totals[group]), bound + (least * best) - Utility(best));
        }

        value += loads.Select((load, row) => curve.Cost(row, load, capacities[row])).Sum();
        Expect.Near([value, value], [solution.Objective, bound], 1e-6);
    });

    [Fact]
    public void AResolveAllocatesNothing()
    {
        ColumnProblem problem = new([4, 9, 16]) { Curve = new QueueDelay() };
        problem.AddGroup(20, 20);
        for (int row = 0; row < 3; row++)
            problem.AddColumn(0, [row]);
        using ColumnSolver solver = new(problem, new() { Threads = 1 });
        solver.Solve();
        solver.Resolve();
        long before = GC.GetAllocatedBytesForCurrentThread();
        problem.UpdateTotal(0, 11, 11);
        ColumnSolution solution = solver.Resolve();
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Expect.Near([0, 3, 8], solution.Rates, 1e-3);
    }

    [Fact]
    public void BadCurvesAreRefused()
    {
        Expect.Refused("must start at 0", () => new PiecewiseLinear([0.5, 1], [1, 2]));
        Expect.Refused("convex", () => new PiecewiseLinear([0, 1], [2, 1]));
        Expect.Refused("2 starts, but 1 slopes", () => new PiecewiseLinear([0, 1], [2]));
        Expect.Refused("weights is 0", () => new QueueDelay(0));
        Expect.Refused("has numbers for 2", () => new ColumnProblem([1, 1, 1]) { Curve = new PowerLaw([1, 2], 1, 4) });
        Expect.Refused("cannot both", () => new ColumnSolver(new([1]) { Curve = new QueueDelay(), MinimizesUtilisation = true }));
        using ColumnSolver solver = new(new([1]) { Curve = new Exponential(offset: 0) });
        Expect.Refused<InvalidOperationException>("With no load, row 0 has the cost 1", () => solver.Solve());
    }

    private static RowCurve Named(string name) => name switch
    {
        "queue" => new QueueDelay(2),
        "power" => new PowerLaw(1, 0.5, 2.5),
        "pieces" => new PiecewiseLinear([0, 0.5, 0.8], [1, 4, 20]),
        "own" => new Exponential(offset: 1),
        _ => new LogarithmOfRoom(),
    };

    private sealed class Exponential(double offset) : SmoothCurve
    {
        public override double Evaluate(int row, double load, double capacity, out double slope, out double curvature)
        {
            slope = Math.Exp(load / capacity);
            curvature = slope / capacity;
            return capacity * (slope - offset);
        }
    }

    private sealed class LogarithmOfRoom : SmoothCurve
    {
        public override bool IsLimited => true;

        public override double Evaluate(int row, double load, double capacity, out double slope, out double curvature)
        {
            slope = 1 / (capacity - load);
            curvature = slope * slope;
            return -Math.Log(1 - (load / capacity));
        }
    }
}
