namespace Ipld.Benchmarks.Support;

/// <summary>How one program fared against its known answer, and at what cost.</summary>
public sealed record Verdict(string Name, Mark Mark, string Outcome, int Iterations = 0, double Seconds = 0)
{
    /// <summary>Solves and judges. A program that is refused is unsolved.</summary>
    public static Verdict Reach(
        string name,
        QuadraticProgramData data,
        Func<ProgramSolution, (Mark Mark, string Outcome)> judge,
        SolverOptions? options = null,
        TimeSpan? timeLimit = null)
    {
        QuadraticProgram program;
        try
        {
            program = new(data);
        }
        catch (ArgumentException error)
        {
            return new(name, Mark.Unsolved, $"refused: {error.Message}");
        }

        ProgramSolution solution = program.Solve(options, timeLimit);
        (Mark mark, string outcome) = judge(solution);
        return new(name, mark, outcome, solution.Engine.Iterations, solution.Engine.Times.Total.TotalSeconds);
    }

    /// <summary>Judges the solve of a problem that has an optimum. A claim to have found it is right if its check passes.</summary>
    public static Verdict OfSolvable(string name, Solution solution, double tolerance, Func<Proof> check)
    {
        Proof? proof = solution.Status is SolveStatus.Optimal ? check() : null;
        Mark mark = proof?.Passes(tolerance) switch
        {
            true => Mark.Right,
            false => Mark.False,
            null => solution.Status is SolveStatus.Infeasible or SolveStatus.Unbounded ? Mark.False : Mark.Unsolved,
        };
        string outcome = proof is null ? $"{solution.Status}" : $"{solution.Status} with {proof}";
        return new(name, mark, outcome, solution.Iterations, solution.Times.Total.TotalSeconds);
    }

    public override string ToString() => $"{Name}: {Mark}, {Outcome}";
}
