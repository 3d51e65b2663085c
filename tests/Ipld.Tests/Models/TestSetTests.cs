namespace Ipld.Tests.Models;

/// <summary>The public test sets against their published answers, with default settings.</summary>
public class TestSetTests
{
    [Theory]
    [InlineData("lp", 53)]
    [InlineData("lp-infeasible", 14)]
    [InlineData("sdp", 13)]
    [InlineData("qp", 58)]
    public void EveryFileHasItsPublishedAnswer(string set, int files)
    {
        PublishedAnswer[] answers = [.. PublishedAnswer.In(Needs.Data(set))];
        Assert.Equal(files, answers.Length);
        Assert.All(answers, answer => Assert.Equal(Mark.Right, answer.Judge(MathProgram.Read(answer.File).Solve())));
    }

    [Theory]
    [InlineData("lp")]
    [InlineData("lp-infeasible")]
    [InlineData("qp")]
    [InlineData("sdp")]
    public void TheManagedBackEndSolvesTheSmallestFiles(string set)
    {
        SolverOptions managed = new() { Backend = Backend.Managed, Threads = 1 };
        var smallest = PublishedAnswer.In(Needs.Data(set)).OrderBy(answer => new FileInfo(answer.File).Length).Take(5);
        Assert.All(smallest, answer => Assert.Equal(Mark.Right, answer.Judge(MathProgram.Read(answer.File).Solve(managed))));
    }
}
