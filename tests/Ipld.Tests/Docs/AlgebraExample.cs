using Ipld.Algebra;
using static Ipld.Algebra.Functions;

namespace Ipld.Tests.Docs;

public class AlgebraExample
{
    [Fact]
    public void ALiveModel()
    {
        Model model = new();
        Parameter capacity = new("capacity", 9);
        Constraint link = model.AddShared("link", upper: capacity);
        model.Maximize(0);
        using ModelSolver solver = new(model);

        ModelBlock video = model.AddBlock("video");
        Variable rate = video.AddVariable("rate", lower: 0);
        video.AddToObjective(2 * Log(rate));
        video.AddLoad(link, rate);
        solver.Resolve(); // The rate is 9.

        capacity.Value = 12;
        solver.Resolve(TimeSpan.FromSeconds(5)); // The rate is 12.

        Expect.Near([12, 1.0 / 6], [rate.Value, link.Dual], 1e-4);
    }
}
