namespace Ipld.Tests.Docs;

/// <summary>The guide's example of flows that come and go.</summary>
public class LiveFlowExample
{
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
