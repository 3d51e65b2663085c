using Ipld.Cli.Output;
using Ipld.Cli.Reports;
using Ipld.Models.Text;

namespace Ipld.Cli.Jobs;

/// <summary>A model that has been read and built, as the commands see it.</summary>
internal abstract class Job : IReported
{
    /// <summary>The numbers of this rank's variables, and of the rows.</summary>
    public abstract (int Variables, int Rows) Size { get; }

    /// <summary>The files that <c>--out</c> writes besides those that the command always does.</summary>
    public virtual string[] MoreTables => [];

    /// <summary>Whether it is many solves, each of which has the whole time limit.</summary>
    public virtual bool IsSeries => false;

    /// <summary>What the log counts in the place of the master's rows, if anything.</summary>
    public virtual string? LastHeading => null;

    public virtual string? WhichSolve => null;

    /// <summary>Whether a table has something to say even if there is no point.</summary>
    public virtual bool NeedsNoPoint(string table) => false;

    /// <summary>Solves it, and restates the result in the model's own sense and units.</summary>
    public abstract Outcome Solve(SolveRequest request);

    /// <summary>Brings to rank 0 what the summary, the tables and the report still need from the other ranks.</summary>
    public virtual void Collect(Outcome outcome)
    {
    }

    /// <summary>What to print for people below the facts, if there is a point.</summary>
    public virtual string? Summarise() => null;

    /// <summary>Writes the table of this name for <c>--out</c>.</summary>
    public abstract void WriteTable(string name, CsvWriter table, Outcome outcome);

    public virtual void Introduce(Page page, Outcome outcome)
    {
    }

    public abstract void Illustrate(Page page, Outcome outcome);
}

/// <summary>How the user asked for a job to be solved.</summary>
internal sealed record SolveRequest(SolverOptions Options, TimeSpan? TimeLimit, IterationLog Log, CancellationToken Cancellation)
{
    /// <summary>The options, with progress going to the log.</summary>
    public SolverOptions Logged(double sense) => Options with { Progress = progress => Log.Add(progress, sense) };

    /// <summary>One cold solve of a problem whose objective is the model's times <paramref name="sense"/>.</summary>
    public Outcome Solve(Problem problem, double sense) => Solve(problem, sense, (solver, left) => solver.Solve(left, Cancellation));

    /// <summary>The same by some solves of the caller's, which get the time that the set-up has left.</summary>
    public Outcome Solve(Problem problem, double sense, Func<Solver, TimeSpan?, Solution> solve)
    {
        using Deadline deadline = new(TimeLimit, problem.Ranks, Cancellation);
        using Solver? solver = deadline.TrySetUp(problem, Logged(sense));
        return Outcome.Of(problem, solver is null ? deadline.Stopped : solve(solver, deadline.Left), sense);
    }
}
