using System.Globalization;

namespace Ipld.Benchmarks.Support;

/// <summary>How a result compares with a published one.</summary>
public enum Mark
{
    /// <summary>The status agrees, and so does the objective.</summary>
    Right,

    /// <summary>Nothing was claimed.</summary>
    Unsolved,

    /// <summary>A claim of optimal, infeasible or unbounded that is not so.</summary>
    False,
}

/// <summary>A file of a public test set, with its answer from the <c>optima.tsv</c> beside it.</summary>
public sealed record PublishedAnswer(string File, string Expected)
{
    public static IEnumerable<PublishedAnswer> In(string folder) =>
        System.IO.File.ReadLines(Path.Combine(folder, "optima.tsv"))
            .Skip(1)
            .Select(line => line.Split('\t'))
            .Select(cells => new PublishedAnswer(Path.Combine(folder, cells[0]), cells[1]));

    public Mark Judge(ProgramSolution solution) => Judge(solution.Status, solution.Objective);

    public Mark Judge(SolveStatus status, double objective)
    {
        if (status is not (SolveStatus.Optimal or SolveStatus.Infeasible or SolveStatus.Unbounded))
            return Mark.Unsolved;
        bool agrees = double.TryParse(Expected, CultureInfo.InvariantCulture, out double optimum)
            ? Math.Abs(objective - optimum) <= Allowance(optimum)
            : Expected.Equals(status.ToString(), StringComparison.OrdinalIgnoreCase);
        return agrees ? Mark.Right : Mark.False;
    }

    /// <summary>LP optima are exact, QP optima came from a solver, and SDP optima have only the digits printed.</summary>
    private double Allowance(double optimum) => Path.GetExtension(File).ToUpperInvariant() switch
    {
        ".QPS" => 1e-5 * Math.Max(1, Math.Abs(optimum)),
        ".DAT-S" => UnitOfLastDigit(optimum),
        _ => 1e-6 * Math.Max(1, Math.Abs(optimum)),
    };

    private double UnitOfLastDigit(double optimum)
    {
        int digits = Expected.TakeWhile(c => c != 'e').Count(char.IsAsciiDigit);
        return Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(optimum))) + 1 - digits);
    }
}
