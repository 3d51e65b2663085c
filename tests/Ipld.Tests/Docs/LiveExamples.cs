namespace Ipld.Tests.Docs;

/// <summary>The guide's examples of members and flows that come and go.</summary>
public class LiveExamples
{
    [Fact]
    public void ANewMemberTakesTheRoomOfOneThatLeaves()
    {
        Problem problem = new();
        problem.AddRows(2, Limits.AtMost(2));
        Member van = problem.AddMember(2, new Quadratic(weights: 1, targets: 9), Box.NonNegative(), Coupling.Identity());
        using Solver solver = new(problem);
        solver.Solve();

        Member car = problem.AddMember(2, new Quadratic(weights: 1, targets: [3, 1]), Box.NonNegative(), Coupling.Identity());
        problem.RemoveMember(van);
        ReadOnlySpan<double> plan = solver.Resolve().X[car.Variables];

        Expect.Near([2, 1], plan);
    }

    [Fact]
    public void ANewFlowTakesTheRoomOfOneThatLeaves()
    {
        Flow video = new("video", "a", "b") { Demand = 12 };
        RoutingModel model = new([new("ab", "a", "b", 4)], [video]);
        using ColumnSolver solver = new(model.Problem);
        solver.Solve();

        int number = model.AddFlow(new("backup", "a", "b") { Demand = 3 });
        model.RemoveFlow(video);
        double rate = model.Read(solver.Resolve()).Rates[number];

        Expect.Near(3, rate);
    }
}
