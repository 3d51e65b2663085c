namespace Ipld.Benchmarks.Corpus;

/// <summary>One problem of the corpus.</summary>
/// <param name="Family">The name of its family.</param>
/// <param name="Name">Its seed, or the name of its file.</param>
/// <param name="Solve">Solves it under some options, and checks the answer with code that the solver does not share.</param>
internal sealed record Case(string Family, string Name, Func<SolverOptions, Verdict> Solve)
{
    /// <summary>Whether it is drawn from a seed, rather than read from a public set.</summary>
    public bool IsSeeded { get; init; }

    /// <summary>Whether it has an odd seed. No constant is ever chosen on such a case.</summary>
    public bool IsHeldOut { get; init; }

    /// <summary>Whether it takes seconds, so that the quick part leaves it out.</summary>
    public bool IsSlow { get; init; }

    /// <summary>
    /// Gives the seconds of one solve, with no check. Only cases that are large enough to show what a rule saves have it.
    /// </summary>
    public Func<SolverOptions, double>? Time { get; init; }

    /// <summary>A solve that is still going after this long is unsolved.</summary>
    public TimeSpan MostTime { get; init; } = TimeSpan.FromMinutes(5);

    public override string ToString() => $"{Family} {Name}";
}

/// <summary>Makes the cases of a generated family.</summary>
internal static class Family
{
    /// <summary>The quick part of the corpus has the first of so many equal runs of each family's seeds.</summary>
    private const int Runs = 2;

    /// <param name="name">The family's name.</param>
    /// <param name="count">The number of seeds that the baselines hold.</param>
    /// <param name="multiple">How many times as many seeds are wanted.</param>
    /// <param name="solve">Draws a problem from a seed, solves it and judges the answer.</param>
    public static IEnumerable<Case> Seeded(string name, int count, int multiple, Func<int, SolverOptions, Verdict> solve) =>
        Enumerable.Range(0, count * multiple).Select(seed =>
            new Case(name, $"{seed}", options => solve(seed, options))
            {
                IsSeeded = true,
                IsHeldOut = seed % 2 == 1,
                IsSlow = seed >= count / Runs,
            });

    /// <summary>The first numbers of consecutive seeds are correlated in <see cref="Random"/>, so the seed is scrambled first.</summary>
    public static Random RandomFor(int seed)
    {
        ulong bits = (ulong)(seed + 1) * 0x9E3779B97F4A7C15;
        return new((int)(((bits ^ (bits >> 32)) * 0xD6E8FEB86659FD93) >> 33));
    }

    public static T Pick<T>(this Random random, params T[] choices) => choices[random.Next(choices.Length)];

    public static bool Chance(this Random random, double probability) => random.NextDouble() < probability;

    public static double Uniform(this Random random, double low, double high) => low + ((high - low) * random.NextDouble());

    /// <summary>A number whose logarithm is uniform.</summary>
    public static double LogUniform(this Random random, double low, double high) => low * Math.Pow(high / low, random.NextDouble());

    /// <summary>The verdict on a sequence of solves: its worst mark, and all its iterations.</summary>
    public static Verdict Together(IEnumerable<Verdict> solves)
    {
        Verdict[] all = [.. solves];
        return all.MaxBy(solve => solve.Mark)! with
        {
            Iterations = all.Sum(solve => solve.Iterations),
            Seconds = all.Sum(solve => solve.Seconds),
        };
    }
}
