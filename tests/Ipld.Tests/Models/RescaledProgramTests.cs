namespace Ipld.Tests.Models;

/// <summary>The quick part of the benchmarks' study of units.</summary>
public class RescaledProgramTests
{
    public static MatrixTheoryData<string, string> SetsAndChanges => new(PublishedCase.Sets, Rescaling.Changes.Keys);

    [Theory]
    [MemberData(nameof(SetsAndChanges))]
    public void TheSmallestFilesKeepTheirAnswers(string set, string change)
    {
        Verdict[] verdicts = [.. PublishedCase.In(Needs.Data(set)).Take(5).Select(file => file.Solve(change))];
        ExpectRight(verdicts, mostUnsolved: 0);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(9)]
    public void PlantedProgramsGetNoFalseAnswer(int decades)
    {
        Verdict[] verdicts = [.. Enumerable.Range(0, 300).Select(seed => new PlantedCase(seed, decades).Solve())];
        ExpectRight(verdicts, mostUnsolved: 2);
    }

    [Fact]
    public void ARescalingMultipliesEachNumberByItsFactor()
    {
        QuadraticProgramData data = new()
        {
            Costs = [3],
            Constant = 5,
            Hessian = [(0, 0, 7)],
            Constraints = [(0, 0, 9)],
            Lower = [-1],
            Upper = [11],
            RowLower = [-3],
            RowUpper = [13],
        };
        QuadraticProgramData scaled = new Rescaling(Objective: 16, Rows: [8], Variables: [2]).Apply(data);
        Assert.Equal((24, 80, 28), (scaled.Costs[0], scaled.Constant, scaled.Hessian[0].Value));
        Assert.Equal((36, -24, 104), (scaled.Constraints[0].Value, scaled.RowLower[0], scaled.RowUpper[0]));
        Assert.Equal((-2, 22), (scaled.Lower[0], scaled.Upper[0]));
    }

    private static void ExpectRight(Verdict[] verdicts, int mostUnsolved)
    {
        Verdict[] misses = [.. verdicts.Where(verdict => verdict.Mark is not Mark.Right)];
        bool passes = misses.Length <= mostUnsolved && misses.All(verdict => verdict.Mark is Mark.Unsolved);
        Assert.True(passes, $"{misses.Length} of {verdicts.Length} are not right:\n{string.Join<Verdict>('\n', misses)}");
    }
}
