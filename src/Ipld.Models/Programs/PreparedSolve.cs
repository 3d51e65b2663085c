using System.Diagnostics;

namespace Ipld.Models.Programs;

/// <summary>
/// One solve of a program by way of presolve and its structure. What it finds is only a claim, until it is checked on the original.
/// </summary>
internal sealed class PreparedSolve(SparseProgram original, Preparation preparation, SolverOptions options)
{
    // Unless it is asked for, presolve is not tried with fewer entries than this, nor kept if it removes less than this share of the rows
    // and variables. It would not repay that check.
    private const int LeastEntries = 10_000;
    private const double LeastRemoved = 0.05;

    // Unless the caller limits the iterations, no more than these are spent here. The rest are left for the original.
    private const int MostIterations = 200;

    private readonly Stopwatch _clock = Stopwatch.StartNew();

    public TimeSpan Elapsed => _clock.Elapsed;

    /// <summary>What is left of a time limit. It is never negative, since −1 ms stands for none.</summary>
    public TimeSpan? Left(TimeSpan? timeLimit) =>
        timeLimit is { } limit && limit != Timeout.InfiniteTimeSpan ? TimeSpan.FromTicks(Math.Max(0, (limit - Elapsed).Ticks)) : null;

    /// <summary>Null if the program is best solved as it stands.</summary>
    public Answer? Run(TimeSpan? timeLimit, CancellationToken token)
    {
        try
        {
            return Search(timeLimit, token);
        }
        catch (OutOfMemoryException) when (preparation.Ranks.Count == 1)
        {
            // The master can do without a factor, where a block cannot.
            preparation.Tell(PreparationSubject.Check, "there is no room for that, so the program is solved as it stands");
            return null;
        }
    }

    private Answer? Search(TimeSpan? timeLimit, CancellationToken token)
    {
        bool mayFind = preparation is { FindsStructure: true, Decomposition: null };
        if (mayFind && SimplexFormulation.Find(original, preparation.Ranks) is { } simplices)
            return Solve(simplices, timeLimit, token);

        (SparseProgram program, Postsolve? postsolve) = Presolve();
        int[]? labels = preparation.Decomposition?.Labels(original.Rows);
        BlockStructure structure = mayFind
            ? new StructureSearch(program, Workers).Choose(mustShare: preparation.Ranks.Count > 1)
            : new(program, labels is null ? Places.Of([], program.Rows) : postsolve is null ? labels : labels.At(postsolve.KeptRows));
        if (postsolve is null && structure.Blocks == 0 && preparation.Ranks.Count == 1)
        {
            preparation.Tell(PreparationSubject.Structure, $"{structure}");
            return null;
        }

        Answer answer = Solve(new BlockFormulation(structure, preparation.Ranks, Workers), timeLimit, token);
        return postsolve is null ? answer : Restate(answer, program, postsolve);
    }

    /// <summary>Ranks must cut the program alike, whatever threads each has.</summary>
    private int Workers => field > 0 ? field : field = preparation.Ranks.Count * (int)preparation.Ranks.Gather(options.Threads).Min();

    private static Answer Restate(Answer answer, SparseProgram reduced, Postsolve postsolve)
    {
        double[] x = postsolve.Point(answer.X, isRay: false);
        return answer with
        {
            X = x,
            Prices = postsolve.Prices(reduced, answer.Prices, x),
            Certificate = answer.Status switch
            {
                SolveStatus.Infeasible => postsolve.Prices(reduced, answer.Certificate, x: null),
                SolveStatus.Unbounded => postsolve.Point(answer.Certificate, isRay: true),
                _ => [],
            },
        };
    }

    private (SparseProgram Program, Postsolve? Postsolve) Presolve()
    {
        if (!(preparation.Presolves ?? original.Columns.Entries >= LeastEntries))
            return (original, null);
        (SparseProgram reduced, Postsolve postsolve) = Presolver.Reduce(original);
        int before = original.Rows + original.Variables, after = reduced.Rows + reduced.Variables;
        if (before - after <= (preparation.Presolves is null ? LeastRemoved * before : 0) || !reduced.IsSound())
            return (original, null);
        preparation.Tell(
            PreparationSubject.Presolve,
            $"{BlockStructure.Count(reduced.Variables, "variable")} and {BlockStructure.Count(reduced.Rows, "row")} are left");
        return (reduced, postsolve);
    }

    private Answer Solve(IFormulation formulation, TimeSpan? timeLimit, CancellationToken token)
    {
        preparation.Tell(PreparationSubject.Structure, formulation.Description);
        return formulation.Solve(options with { MaxIterations = options.MaxIterations ?? MostIterations }, Left(timeLimit), token);
    }
}
