using Ipld.Models.Programs;

namespace Ipld.Tests.Models;

/// <summary>
/// Presolve and structure. The check on the original would hide their faults by solving again, so these tests also see that it did not.
/// </summary>
public class PreparationTests
{
    private static readonly Preparation Presolved = new() { Presolves = true, FindsStructure = false };

    [Theory]
    [InlineData(5, 0, "20 blocks under 5 linking rows")]
    [InlineData(0, 3, "20 blocks under 0 linking rows and 3 linking columns")]
    [InlineData(1500, 0, "none")]
    public void BlocksAreFoundWhereTheyPay(int linkingRows, int linkingColumns, string structure)
    {
        BlockProgram planted = new(seed: 1, blocks: 20, size: 600, linkingRows, linkingColumns);
        SparseProgram numbers = Numbers(planted.Data);
        Assert.StartsWith(
            structure, new StructureSearch(numbers, workers: 2).Choose(mustShare: false).ToString(), StringComparison.Ordinal);
        if (structure != "none")
            ExpectOptimum(planted.Optimum, Solve(planted.Data, new() { Presolves = false }));
    }

    [Theory]
    [InlineData(Backend.Managed, 1)]
    [InlineData(Backend.OpenBlas, 1)]
    [InlineData(Backend.OpenBlas, 3)]
    public void GivenBlocksReachTheOptimumAndRepeatTheirBits(Backend backend, int threads)
    {
        Needs.Algebra(backend);
        Assert.All(Enumerable.Range(0, 6), seed =>
        {
            BlockProgram planted = new(seed, blocks: 6, size: 120, linkingRows: seed % 3 * 4, linkingColumns: seed % 2 * 3);
            Preparation given = new() { Decomposition = new(planted.Blocks) };
            Trial Run() => Solve(planted.Data, given, new() { Backend = backend, Threads = threads });
            Assert.Equal(ExpectOptimum(planted.Optimum, Run()).Values, Run().Solution.Values);
        });
    }

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    public void RanksShareTheBlocksAndEachGetsTheWholeAnswer(int count)
    {
        BlockProgram planted = new(seed: 2, blocks: 5, size: 100, linkingRows: 4);
        Trial[] trials = ThreadRanks.Run(count, ranks => Solve(planted.Data, new() { Ranks = ranks }, new() { Threads = 1 }));
        Assert.All(trials, trial => Assert.Equal(trials[0].Solution.Values, ExpectOptimum(planted.Optimum, trial).Values));
        Assert.Contains("structure: 5 blocks under 4 linking rows", trials[0].Log);
    }

    [Theory]
    [InlineData(double.PositiveInfinity, "as groups of columns")]
    [InlineData(0.75, "4,000 simplices under 10 linking rows")]
    public void SimplicesAreFound(double most, string structure)
    {
        // Each of 10 items is worth its number to anyone, and has room for 100 of the users who may take it. So all fill up.
        const int Users = 4000, Items = 10, Offers = 3;
        int[] items = [.. Enumerable.Range(0, Users * Offers).Select(j => j % Items)];
        Trial trial = Solve(new()
        {
            Maximize = true,
            Costs = [.. items.Select(item => item + 1.0)],
            Lower = new double[items.Length],
            Upper = Array.ConvertAll(items, _ => most),
            Constraints = [.. items.SelectMany((item, j) => ((int, int, double)[])[(item, j, 1), (Items + (j / Offers), j, 2)])],
            RowLower = [.. Enumerable.Repeat(double.NegativeInfinity, Items + Users)],
            RowUpper = [.. Enumerable.Repeat(100.0, Items), .. Enumerable.Repeat(2.0, Users)],
        }, new());
        Expect.Near([.. Enumerable.Range(1, Items).Select(worth => (double)worth)], [.. ExpectOptimum(5500, trial).Duals.Take(Items)]);
        Assert.Contains(trial.Log, line => line.EndsWith(structure, StringComparison.Ordinal));
    }

    [Fact]
    public void PresolveGivesNoFalseAnswerAndItsClaimsMostlyHold()
    {
        PlantedCase[] cases = [.. Enumerable.Range(0, 1000).Select(seed => new PlantedCase(seed))];
        Trial[] trials = Array.ConvertAll(cases, planted => Solve(planted.Data, Presolved, new() { Threads = 1 }));
        Mark[] marks = [.. cases.Zip(trials, (planted, trial) => planted.Judge(trial.Solution).Mark)];
        Assert.DoesNotContain(Mark.False, marks);
        Assert.InRange(marks.Count(mark => mark is Mark.Unsolved), 0, 3);
        foreach (SolveStatus status in (SolveStatus[])[SolveStatus.Optimal, SolveStatus.Infeasible, SolveStatus.Unbounded])
        {
            Trial[] reduced = Array.FindAll(trials, trial => trial.Solution.Status == status && trial.Log[0].StartsWith('p'));
            Assert.True(reduced.Length > 30 && reduced.Count(trial => trial.Held) >= 0.9 * reduced.Length, $"{status}");
        }
    }

    [Theory]
    [InlineData("lp")]
    [InlineData("qp")]
    [InlineData("lp-infeasible")]
    public void PublishedProgramsKeepTheirAnswersThroughPresolve(string set)
    {
        PublishedCase[] files = [.. PublishedCase.In(Needs.Data(set)).Take(25)];
        Trial[] trials = Array.ConvertAll(files, file => Solve(file.Data, Presolved));
        Assert.All(files.Zip(trials), pair => Assert.Equal(Mark.Right, pair.First.Answer.Judge(pair.Second.Solution)));
        Trial[] reduced = Array.FindAll(trials, trial => trial.Log[0].StartsWith('p'));
        Assert.InRange(reduced.Count(trial => trial.Held), Math.Max(5, reduced.Length - 2), reduced.Length);
    }

    [Theory]
    [InlineData("qp-hard", "LASER")]
    [InlineData("qp-hard", "LISWET1")]
    [InlineData("qp-hard", "STADAT1")]
    [InlineData("structured", "ken-11")]
    public void HardFilesTakeAtMostSixtyIterations(string set, string name)
    {
        PublishedAnswer answer = PublishedAnswer.In(Needs.Data(set)).Single(answer => Path.GetFileName(answer.File).Split('.')[0] == name);
        Trial trial = Solve(PublishedCase.Read(answer.File), new());
        Assert.Equal((Mark.Right, true), (answer.Judge(trial.Solution), trial.Solution.Engine.Iterations <= 60));
    }

    [Fact]
    public void AnUpdateInPlaceReachesThePreparedSolve()
    {
        BlockProgram planted = new(seed: 3, blocks: 3, size: 60, linkingRows: 2);
        QuadraticProgram program = new(planted.Data) { Preparation = Presolved with { Decomposition = new(planted.Blocks) } };
        Expect.Near(planted.Optimum, program.Solve().Objective);
        static double[] Times(double factor, IEnumerable<double> values) => [.. values.Select(value => factor * value)];
        program.UpdateCosts(Times(2, planted.Data.Costs));
        program.UpdateLimits(Times(3, planted.Data.RowLower), Times(3, planted.Data.RowUpper));
        program.UpdateBounds([.. planted.Data.Lower], Times(3, planted.Data.Upper));
        Expect.Near(6 * planted.Optimum, program.Solve().Objective);
    }

    [Fact]
    public void APresolveThatOverflowsIsDropped()
    {
        // Eliminating x by x = 50·y would give y a cost beyond the range of doubles.
        Trial trial = Solve(new()
        {
            Costs = [1e307, 0, 1],
            Lower = [0, 0, 1],
            Upper = [1e-300, 1, 2],
            Constraints = [(0, 0, 1), (0, 1, -50), (1, 1, 1), (1, 2, 1)],
            RowLower = [0, 1.5],
            RowUpper = [0, 1.6],
        }, Presolved);
        Assert.DoesNotContain(trial.Log, line => line.StartsWith("presolve", StringComparison.Ordinal));
    }

    [Fact]
    public void ABadDecompositionIsRefused()
    {
        Expect.Refused("given before", () => new Decomposition([[0], [0]]));
        Expect.Refused("has the row 99", () => Solve(new BlockProgram(1, 2, 4).Data, new() { Decomposition = new([[99]]) }));
    }

    private static ProgramSolution ExpectOptimum(double optimum, Trial trial)
    {
        Assert.Equal((SolveStatus.Optimal, true), (trial.Solution.Status, trial.Held));
        Expect.Near([optimum, optimum], [trial.Solution.Objective, trial.Solution.Bound]);
        return trial.Solution;
    }

    private static SparseProgram Numbers(QuadraticProgramData data) => new(
        [.. data.Costs], [.. data.Lower], [.. data.Upper], [.. data.RowLower], [.. data.RowUpper],
        SparseLines.ByColumns(data.RowLower.Count, data.Costs.Count, [.. data.Constraints]),
        SparseLines.ByColumns(data.Costs.Count, data.Costs.Count, []), Constant: 0);

    private static Trial Solve(QuadraticProgramData data, Preparation preparation, SolverOptions? options = null)
    {
        List<string> log = [];
        QuadraticProgram program = new(data) { Preparation = preparation with { Log = log.Add } };
        ProgramSolution solution = program.Solve(options);
        return new(solution, log, solution.IsAsClaimed);
    }

    private sealed record Trial(ProgramSolution Solution, List<string> Log, bool Held);
}
