using Ipld.Algebra;
using Ipld.Benchmarks.Corpus;

namespace Ipld.Tests.Modelling;

public sealed class PlantedModelTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();

    public void Dispose() => _folder.Delete(recursive: true);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ValuesAndDualsAreThePlantedOnes(bool hasBalls) => Assert.All(Enumerable.Range(0, 30), seed =>
    {
        PlantedModel planted = new(seed, hasBalls);
        Verdict verdict = planted.Judge($"{seed}", new() { Threads = 1 });
        Assert.True(verdict.Mark is Mark.Right, $"{verdict}");
        static void Near(IEnumerable<double> expected, IEnumerable<double> actual) =>
            Assert.InRange(expected.Zip(actual, (a, b) => Math.Abs(a - b)).Max(), 0, 1e-2 * expected.Max(Math.Abs) + 1e-4);
        Near(planted.Duals, planted.Model.Constraints.Select(one => planted.Sense * one.Dual));
        if (planted.IsStrictlyConvex)
            Near(planted.Point, planted.Variables.Select(one => one.Value));
    });

    [Theory]
    [InlineData("mps")]
    [InlineData("lp")]
    public void AModelSurvivesItsFile(string format) => Assert.All(Enumerable.Range(0, 12), seed =>
    {
        PlantedModel planted = new(seed, hasBalls: false);
        Expect.Near(planted.Optimum, RoundTrip(planted.Model, format).Solve().Objective);
    });

    [Theory]
    [InlineData("mps")]
    [InlineData("lp")]
    public void NamesStayText(string format)
    {
        string[] names =
            ["1e5", "inf", "e1", "free", "End", "a b", "a+b", "a_b", "*x", "\\", "x\nENDATA", "RHS", "=1", "é", new('n', 999), "st"];
        Model model = new();
        foreach ((int index, string name) in names.Index())
        {
            Variable variable = model.AddVariable(name);
            model.Add(name, variable.Between(index, 99));
            model.AddToObjective(Functions.Abs(variable));
        }

        MathProgram program = RoundTrip(model, format);
        Assert.Equal(["_1e5", "_inf", "_e1", "_free", "_End", "a_b", "a_b_2", "a_b_3"], program.VariableNames.Take(8));
        Expect.Near([.. names.Select((_, index) => (double)index)], [.. program.Solve().Values.Take(names.Length)], 1e-4);
    }

    [Fact]
    public void WhatNoFormatHoldsIsRefused()
    {
        Model model = new();
        model.Maximize(Functions.Log(model.AddVariable("x")));
        Expect.Refused<ModelException>("the model has Log(x)", () => model.WriteLp(TextWriter.Null));
    }

    [Theory]
    [InlineData(0, 40, 6)]
    [InlineData(1, 300, 20)]
    [InlineData(2, 60, 288)]
    [InlineData(3, 100, 18)]
    [InlineData(4, 0, 80)]
    public void EachSampleFallsIntoBlocksAndHasItsHandBuiltOptimum(int which, int blocks, int sharedRows)
    {
        ModelledJob job = which switch
        {
            0 => ModelledJob.Of(new Scheduler(40, 6, supply: 0.5)),
            1 => ModelledJob.Of(new Offers(300, constraints: 3, campaigns: 20)),
            2 => ModelledJob.Of(new Fleet(60, FleetForm.Energy, feeders: 2)),
            3 => ModelledJob.Of(new Accounts(3, assets: 100, factors: 4)),
            _ => ModelledJob.OfControl(horizon: 10),
        };
        using ModelSolver solver = new(job.Write(), new() { Threads = 1 });
        Assert.Equal((blocks, sharedRows), (solver.Structure.Blocks, solver.Structure.SharedRows));
        Expect.Optimal(job.Sense * solver.Solve().Objective, job.Build().Solve(), 1e-6);
        job.Drift(solver);
        Assert.Equal(0, job.Drift(solver));
    }

    [Fact]
    public void SquaresInAPolytopeAreChecked()
    {
        Matrix row = Matrix.FromRows(1, 1, [0]);
        Expect.Refused("lower limit would not be convex", () => Polytope.WithSquares(row, [(0, 0, 1, 0)], 1, 2));
        Expect.Refused("weight not negative", () => Polytope.WithSquares(row, [(0, 0, -1, 0)], double.NegativeInfinity, 2));
        Expect.Refused("outside the matrix", () => Polytope.WithSquares(row, [(0, 1, 1, 0)], double.NegativeInfinity, 2));

        // (x − 1)² + (x − 3)² ≤ 10 up to x = 4.
        Polytope set = Polytope.WithSquares(row, [(0, 0, 1, 1), (0, 0, 1, 3)], double.NegativeInfinity, 10);
        Expect.Refused<ArgumentException>("would not be convex", () => set.UpdateLimits(0, 10));
        Problem problem = new();
        problem.AddBlock(1, new Linear(-1), set);
        Expect.Optimal(-4, problem.Solve());
    }

    private MathProgram RoundTrip(Model model, string format)
    {
        string path = Path.Combine(_folder.FullName, $"model.{format}");
        using (StreamWriter writer = new(path))
            (format == "lp" ? (Action<TextWriter>)model.WriteLp : model.WriteMps)(writer);
        return MathProgram.Read(path);
    }
}
