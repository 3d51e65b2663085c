using System.Diagnostics;

namespace Ipld.Models;

/// <summary>
/// Spectrum management: minimise <c>Σₖ aₖᵀxₖ − cₖᵀ ln(Hₖxₖ + gₖ)</c> with <c>Σₖ xₖ ≤ b</c> and <c>0 ≤ xₖ ≤ L</c>.
/// That is minus the weighted bit rate, with the concave part that comes from interference replaced by its tangent a.
/// </summary>
public sealed class DslModel
{
    private readonly Linear[] _costs;
    private readonly int _firstTone;

    /// <param name="data">The binder.</param>
    /// <param name="ranks">The processes that share the tones. Each builds only its own. By default there is one.</param>
    public DslModel(DslData data, Ranks? ranks = null)
    {
        ArgumentNullException.ThrowIfNull(data);
        Data = data;
        Problem = new(ranks);
        Range own = Problem.Ranks.Share(data.Tones);
        _firstTone = own.Start.Value;
        _costs = Array.ConvertAll(data.Costs[own], costs => new Linear(costs));
        Problem.AddRows(data.Users, Limits.AtMost(data.Budgets.ToArray()));

        // A user with no power to spend is fixed, because its row would otherwise leave no interior.
        Box masks = new(0, (double[])[.. data.Masks.Zip(data.Budgets, (mask, budget) => budget > 0 ? mask : 0)]);
        Coupling sum = Coupling.Identity();
        for (int tone = _firstTone; tone < own.End.Value; tone++)
        {
            Matrix gains = Matrix.FromRows(data.Users, data.Users, [.. data.Gains[tone].SelectMany(row => row)]);
            Objective objective = _costs[tone - _firstTone] + new LogAffine(gains, data.Noise[tone], data.Weights[tone]);
            Problem.AddBlock(data.Users, objective, masks, sum);
        }
    }

    /// <summary>The binder.</summary>
    public DslData Data { get; }

    /// <summary>The convex problem: a block of the users' powers for each tone, and a row for each user's budget.</summary>
    public Problem Problem { get; }

    /// <summary>The bits that one user's symbol carries on one tone at these powers.</summary>
    /// <remarks>
    /// This and the rates take the powers of all tones. If there are several ranks, <see cref="Ranks.Collect"/> gives those.
    /// </remarks>
    public double Bits(ReadOnlySpan<double> powers, int tone, int user)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(powers.Length, Data.Tones * Data.Users);
        return BitsOn(tone, user, powers.Slice(tone * Data.Users, Data.Users));
    }

    /// <summary>Each user's rate in bit/s at these powers, with the true interference.</summary>
    public double[] BitRates(ReadOnlySpan<double> powers, double symbolsPerSecond = 4000)
    {
        double[] rates = new double[Data.Users];
        for (int tone = 0; tone < Data.Tones; tone++)
        {
            for (int user = 0; user < rates.Length; user++)
                rates[user] += symbolsPerSecond * Bits(powers, tone, user);
        }

        return rates;
    }

    /// <summary>The true objective, which is to be maximised: the bits of all users and tones, weighted by c.</summary>
    public double WeightedBits(ReadOnlySpan<double> powers)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(powers.Length, Data.Tones * Data.Users);
        return WeightedBits(0, powers);
    }

    /// <summary>
    /// Moves the interference's tangent to these values of the problem's variables. The next solution is at least as good as they are.
    /// </summary>
    public void Relinearize(ReadOnlySpan<double> powers)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(powers.Length, Problem.Variables);
        for (int block = 0; block < _costs.Length; block++)
            _costs[block].UpdateCosts(Data.InterferenceCosts(_firstTone + block, powers.Slice(block * Data.Users, Data.Users)));
    }

    /// <summary>
    /// Solves, then re-linearises and solves again from the last solution, until the true objective stops rising.
    /// The true problem is not convex, so the result is a local optimum; its bound is that of the last convex problem.
    /// </summary>
    /// <param name="solver">A solver of <see cref="Problem"/>.</param>
    /// <param name="maxRounds">The most convex problems to solve.</param>
    /// <param name="leastGain">The relative rise of the true objective below which it stops.</param>
    /// <param name="onRound">Called with each round's solution.</param>
    /// <param name="timeLimit">How long all rounds may take.</param>
    /// <param name="cancellationToken">Ends the present round with its best point.</param>
    public Solution Iterate(
        Solver solver, int maxRounds = 100, double leastGain = 1e-6, Action<Solution>? onRound = null, TimeSpan? timeLimit = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(solver);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxRounds);
        Stopwatch clock = Stopwatch.StartNew();
        Solution solution = solver.Solve(timeLimit, cancellationToken);
        double before = double.NegativeInfinity;
        for (int round = 1; ; round++)
        {
            onRound?.Invoke(solution);
            double bits = solution.Status is SolveStatus.Optimal ? WeightedBits(_firstTone, solution.X) : double.NaN;
            Problem.Ranks.Sum(new(ref bits));
            if (round == maxRounds || double.IsNaN(bits) || bits - before <= leastGain * bits)
                return solution;

            Relinearize(solution.X);
            before = bits;
            TimeSpan? timeLeft = timeLimit == Timeout.InfiniteTimeSpan ? null : timeLimit - clock.Elapsed;
            solution = solver.Resolve(timeLeft, cancellationToken);
        }
    }

    private double BitsOn(int tone, int user, ReadOnlySpan<double> onTone) =>
        Math.Log2(1 + (Data.Gains[tone][user][user] * onTone[user] / Data.Interference(tone, user, onTone)));

    private double WeightedBits(int firstTone, ReadOnlySpan<double> powers)
    {
        double sum = 0;
        for (int tone = firstTone; !powers.IsEmpty; tone++)
        {
            for (int user = 0; user < Data.Users; user++)
                sum += Data.Weights[tone][user] * BitsOn(tone, user, powers);
            powers = powers[Data.Users..];
        }

        return sum;
    }
}
