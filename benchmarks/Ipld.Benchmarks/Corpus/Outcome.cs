using System.Collections.Concurrent;

namespace Ipld.Benchmarks.Corpus;

/// <summary>How a case fared: the worse of its verdicts on one thread and on two.</summary>
internal sealed record Outcome(Case Case, Verdict Verdict)
{
    public bool IsRight => Verdict.Mark is Mark.Right;

    /// <summary>Solves each case on each of these numbers of threads. The cases run side by side, so their times are rough.</summary>
    public static Outcome[] OfAll(IEnumerable<Case> cases, SolverOptions options, params int[] threads)
    {
        Outcome Solve(Case one) => new(
            one, threads.Select(count => Try(one, options with { Threads = count })).MaxBy(verdict => (verdict.Mark, verdict.Iterations))!);
        return [.. Partitioner.Create(cases, EnumerablePartitionerOptions.NoBuffering).AsParallel().AsOrdered().Select(Solve)];
    }

    public override string ToString() => $"{Case}: {Verdict.Mark} after {Verdict.Iterations} iterations. {Verdict.Outcome}";

    private static Verdict Try(Case one, SolverOptions options)
    {
        void ThrowIfLate(SolveProgress progress)
        {
            if (progress.Elapsed > one.MostTime)
                throw new TimeoutException();
        }

        try
        {
            return one.Solve(options with { Progress = ThrowIfLate });
        }
        catch (TimeoutException)
        {
            return new(one.Name, Mark.Unsolved, "Out of time");
        }
        catch (ArgumentException refusal)
        {
            return new(one.Name, Mark.Unsolved, $"Refused: {refusal.Message}");
        }
        catch (InputFileException refusal)
        {
            return new(one.Name, Mark.Unsolved, $"Refused: {refusal.Message}");
        }
    }
}
