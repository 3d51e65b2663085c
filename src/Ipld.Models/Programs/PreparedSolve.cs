using Ipld.Models.Text;

namespace Ipld.Models.Programs;

/// <summary>
/// One solve of a program by way of presolve and its structure. What it finds is only a claim, until it is checked on the original.
/// </summary>
internal sealed class PreparedSolve(SparseProgram original, Preparation preparation, SolverOptions options, Deadline deadline)
{
    // Unless it is asked for, presolve is not tried with fewer entries than this, nor kept if it removes less than this share of the rows
    // and variables. It would not repay that check.
    private const int LeastEntries = 10_000;
    private const double LeastRemoved = 0.05;

    // Unless the caller limits the iterations, no more than these are spent here. The rest are left for the original.
    private const int MostIterations = 200;

    /// <summary>Null if the program is best solved as it stands, or if the deadline passes before a solve has begun.</summary>
    public Answer? Run()
    {
        try
        {
            return Search();
        }
        catch (OperationCanceledException) when (deadline.Passing.IsCancellationRequested)
        {
            return null;
        }
        catch (OutOfMemoryException) when (preparation.Ranks.Count == 1)
        {
            // The master can do without a factor, where a block cannot.
            preparation.Tell(PreparationSubject.Check, "there is no room for that, so the program is solved as it stands");
            return null;
        }
    }

    private Answer? Search()
    {
        CancellationToken token = deadline.Passing;
        token.ThrowIfCancellationRequested();
        bool mayFind = preparation is { FindsStructure: true, Decomposition: null };
        if (mayFind && SimplexFormulation.Find(original, preparation.Ranks) is { } simplices)
            return Solve(simplices);

        (SparseProgram program, Postsolve? postsolve) = Presolve();
        token.ThrowIfCancellationRequested();
        int[]? labels = preparation.Decomposition?.Labels(original.Rows);
        BlockStructure structure = mayFind
            ? new StructureSearch(program, Workers, token).Choose(mustShare: preparation.Ranks.Count > 1)
            : new(program, labels is null ? Places.Of([], program.Rows) : postsolve is null ? labels : labels.At(postsolve.KeptRows));
        if (postsolve is null && structure.Blocks == 0 && preparation.Ranks.Count == 1)
        {
            preparation.Tell(PreparationSubject.Structure, $"{structure}");
            return null;
        }

        Answer answer = Solve(new BlockFormulation(structure, preparation.Ranks, Workers, token));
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
        (SparseProgram reduced, Postsolve postsolve) = Presolver.Reduce(original, deadline.Passing);
        int before = original.Rows + original.Variables, after = reduced.Rows + reduced.Variables;
        if (before - after <= (preparation.Presolves is null ? LeastRemoved * before : 0) || !reduced.IsSound())
            return (original, null);
        preparation.Tell(
            PreparationSubject.Presolve,
            $"{BlockStructure.Count(reduced.Variables, "variable")} and {BlockStructure.Count(reduced.Rows, "row")} are left");
        return (reduced, postsolve);
    }

    private Answer Solve(IFormulation formulation)
    {
        preparation.Tell(PreparationSubject.Structure, formulation.Description);
        return formulation.Solve(options with { MaxIterations = options.MaxIterations ?? MostIterations }, deadline);
    }
}
