using System.Globalization;
using Ipld.Models.Programs;
using Ipld.Models.Text;

namespace Ipld.Benchmarks.Support;

/// <summary>An LP or QP of a public test set, to be solved in other units and judged in its own.</summary>
public sealed record PublishedCase(PublishedAnswer Answer, QuadraticProgramData Data)
{
    public static string[] Sets => ["lp", "lp-infeasible", "qp"];

    public string Name => Path.GetFileNameWithoutExtension(Answer.File);

    private bool IsLinear => Data.Hessian.Count == 0;

    /// <summary>The files of a set, from the smallest up.</summary>
    public static IEnumerable<PublishedCase> In(string folder) => PublishedAnswer.In(folder)
        .OrderBy(answer => new FileInfo(answer.File).Length)
        .Select(answer => new PublishedCase(answer, Read(answer.File)));

    public static QuadraticProgramData Read(string file) => MpsReader.Read(TextFile.Open(file, null), relaxIntegers: false);

    /// <param name="change">A key of <see cref="Rescaling.Changes"/>.</param>
    /// <param name="timeLimit">How long it may take. By default, any time.</param>
    /// <param name="options">The solver's settings.</param>
    public Verdict Solve(string change, TimeSpan? timeLimit = null, SolverOptions? options = null)
    {
        Rescaling units = Rescaling.Changes[change](Data);
        return Verdict.Reach(Name, units.Apply(Data), solution => Judge(solution, units), options, timeLimit);
    }

    /// <summary>LP optima are exact, so they are held to 1e-6 of their size with no floor.</summary>
    private (Mark, string) Judge(ProgramSolution solution, Rescaling units)
    {
        double objective = solution.Objective / units.Objective;
        Mark mark = Answer.Judge(solution.Status, objective);
        if (mark is Mark.Right && IsLinear && double.TryParse(Answer.Expected, CultureInfo.InvariantCulture, out double optimum))
            mark = Math.Abs(objective - optimum) <= 1e-6 * Math.Abs(optimum) ? Mark.Right : Mark.False;
        return (mark, $"{solution.Status} at {objective:G10}, where the answer is {Answer.Expected}");
    }
}
