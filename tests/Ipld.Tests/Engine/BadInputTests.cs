namespace Ipld.Tests.Engine;

public class BadInputTests
{
    [Fact]
    public void NumbersAreCheckedWhereTheyAreGiven()
    {
        Expect.Refused("costs[1] is NaN", () => new Linear([1, double.NaN]));
        Expect.Refused("weights is -1, but must be finite and not negative", () => new Quadratic(-1));
        Expect.Refused("index 1 cross: lower is 3, upper is 2", () => new Box([0, 3], 2));
        Expect.Refused("lower is Infinity", () => Limits.AtLeast(double.PositiveInfinity));
        Expect.Refused("upper[0] is NaN", () => new Limits(0, [double.NaN]));
        Expect.Refused("targets has 3 numbers", () => new Quadratic([1, 1], [1, 2, 3]));
        Expect.Refused("offsets has 2 numbers", () => new LogAffine(new double[,] { { 1, 1 } }, [1, 1], 1));
        Expect.Refused("Tolerance must be between 0 and 1", () => new SolverOptions { Tolerance = double.NaN });
    }

    [Fact]
    public void StructureIsChecked()
    {
        Expect.Refused("entries[2] is Infinity", () => Matrix.FromRows(2, 2, [0, 0, double.PositiveInfinity, 0]));
        Expect.Refused("rowIndices[1] is 2", () => Matrix.FromColumns(2, [0, 2], [0, 2], 1));
        Expect.Refused("starts[2] is 1", () => Matrix.FromColumns(2, [0, 2, 1, 2], [0, 1], 1));
        Expect.Refused("(0, 5) is outside", () => Matrix.FromEntries(1, 1, [(0, 5, 1)]));
        Expect.Refused("parents[1] is 1", () => Coupling.Tree([-1, 1], [0, 1]));
        Expect.Refused("rows[1] is 4, which rows[0] already is", () => Coupling.Tree([-1, 0], [4, 4]));
    }

    [Fact]
    public void ABlockThatDoesNotFitIsNamedAndLeavesTheProblemAsItWas()
    {
        Problem problem = new();
        problem.AddRows(2, Limits.AtMost(1));
        problem.AddBlock(1, new Linear(1), new Box(2, 3));
        Expect.Refused(
            "Block 1 has 2 variables, but its Box has numbers for 3", () => problem.AddBlock(2, Objective.Zero, new Box(0, [1, 1, 1])));
        Expect.Refused("its Linear has numbers for 1", () => problem.AddBlock(2, new Quadratic(1) + new Linear([1])));
        Expect.Refused("its tree has 1", () => problem.AddBlock(2, Objective.Zero, coupling: Coupling.Tree([-1], [0])));
        Expect.Refused(
            "Block 1 loads row 2, but 2 rows have been added", () => problem.AddBlock(3, Objective.Zero, coupling: Coupling.Identity()));
        Expect.Refused("has 3 rows, but its Limits has numbers for 1", () => problem.AddRows(3, Limits.AtMost([1])));
        Expect.Optimal(2, problem.Solve());
    }
}
