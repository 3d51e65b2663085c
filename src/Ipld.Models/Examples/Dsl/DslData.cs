using System.Text.Json;
using Ipld.Models.Examples;
using Ipld.Models.Text;

namespace Ipld.Models;

/// <summary>
/// A DSL binder. On tone k, user n receives <c>(Hₖxₖ + gₖ)ₙ</c>: its own signal through the diagonal of Hₖ, and the others'
/// crosstalk and noise through the rest. Powers are in any one unit.
/// </summary>
public sealed class DslData
{
    // The memory that an entry of H takes up to the end of a solve.
    private const double BytesPerGain = 80;

    /// <param name="gains">H: for each tone, a row for each receiver and a column for each transmitter. Not negative.</param>
    /// <param name="noise">g: for each tone and user. Positive.</param>
    /// <param name="weights">c: the worth of each user's rate on each tone. Not negative.</param>
    /// <param name="budgets">b: each user's total power.</param>
    /// <param name="masks">L: each user's greatest power on one tone.</param>
    /// <param name="costs">
    /// a: the cost of each user's power on each tone. By default, the harm that it does to others at flat power.
    /// </param>
    public DslData(double[][][] gains, double[][] noise, double[][] weights, double[] budgets, double[] masks, double[][]? costs = null)
    {
        ArgumentNullException.ThrowIfNull(gains);
        ArgumentNullException.ThrowIfNull(budgets);
        Tones = gains.Length;
        Users = budgets.Length;
        if (Tones == 0 || Users == 0)
            throw new ArgumentException("A binder needs at least one tone and one user.");

        Budgets = Checked(budgets, "b", 0);
        Masks = Checked(masks, "L", 0);
        Gains = [.. gains.Select((tone, k) => Checked(tone, $"H[{k}]", Users, "user", 0))];
        Noise = Checked(noise, "g", Tones, "tone", double.Epsilon);
        Weights = Checked(weights, "c", Tones, "tone", 0);
        Costs = costs is null ? CostsAtFlatPower() : Checked(costs, "a", Tones, "tone", double.MinValue);
    }

    /// <summary>The number of tones.</summary>
    public int Tones { get; }

    /// <summary>The number of users.</summary>
    public int Users { get; }

    /// <summary>Each user's total power.</summary>
    public IReadOnlyList<double> Budgets { get; }

    internal double[] Masks { get; }

    internal double[][][] Gains { get; }

    internal double[][] Noise { get; }

    internal double[][] Weights { get; }

    internal double[][] Costs { get; }

    /// <summary>
    /// Reads a JSON object with the keys <c>a</c>, <c>c</c>, <c>g</c>, <c>H</c>, <c>b</c> and <c>L</c>. Only <c>a</c> may be absent.
    /// </summary>
    /// <exception cref="InputFileException">The file cannot be read as that.</exception>
    public static DslData Read(string path, ReadOptions? options = null)
    {
        TextFile file = TextFile.Open(path, options);
        try
        {
            return DslReader.Read(file.Text);
        }
        catch (JsonException error)
        {
            throw file.Error((int?)error.LineNumber + 1, $"this is not valid JSON. {error.Message.Split(" LineNumber")[0]}", error);
        }
        catch (ArgumentException error)
        {
            throw file.Error(null, error.Message, error);
        }
    }

    /// <summary>A simulated ADSL binder of 24 AWG pairs of random lengths, with far-end crosstalk. Powers are in mW.</summary>
    public static DslData Generate(int users = 7, int tones = 224, ulong seed = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(users);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(tones);
        MemoryGuard.Require($"A binder of {users} users and {tones} tones", (double)users * tones, BytesPerGain * users * users * tones);
        return Binder.Generate(users, tones, seed);
    }

    /// <summary>What user n hears on a tone besides its own signal.</summary>
    internal double Interference(int tone, int user, ReadOnlySpan<double> powers)
    {
        double sum = Noise[tone][user];
        for (int other = 0; other < Users; other++)
            sum += other == user ? 0 : Gains[tone][user][other] * powers[other];
        return sum;
    }

    /// <summary>The gradient of <c>Σ cₙ·ln(interferenceₙ)</c> on a tone: the concave part of the true objective.</summary>
    internal double[] InterferenceCosts(int tone, ReadOnlySpan<double> powers)
    {
        double[] costs = new double[Users];
        for (int victim = 0; victim < Users; victim++)
        {
            double harm = Weights[tone][victim] / Interference(tone, victim, powers);
            for (int user = 0; user < Users; user++)
                costs[user] += user == victim ? 0 : harm * Gains[tone][victim][user];
        }

        return costs;
    }

    private double[][] CostsAtFlatPower()
    {
        double[] flat = [.. Budgets.Zip(Masks, (budget, mask) => Math.Min(budget / Tones, mask))];
        return [.. Enumerable.Range(0, Tones).Select(tone => InterferenceCosts(tone, flat))];
    }

    private double[][] Checked(double[][]? rows, string name, int count, string each, double least)
    {
        if (rows?.Length != count)
            throw new ArgumentException($"{name} must have {count} rows, one for each {each}, but has {rows?.Length ?? 0}.");
        return [.. rows.Select((row, index) => Checked(row, $"{name}[{index}]", least))];
    }

    private double[] Checked(double[]? values, string name, double least)
    {
        if (values?.Length != Users)
            throw new ArgumentException($"{name} must have {Users} numbers, one for each user, but has {values?.Length ?? 0}.");
        int wrong = Array.FindIndex(values, value => !(value >= least && double.IsFinite(value)));
        if (wrong < 0)
            return [.. values];

        string demand = least switch
        {
            < 0 => "finite",
            0 => "finite and not negative",
            _ => "finite and positive",
        };
        throw new ArgumentException(Invariant($"{name}[{wrong}] is {values[wrong]}, but must be {demand}."));
    }
}
