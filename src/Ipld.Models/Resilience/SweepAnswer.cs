namespace Ipld.Models;

/// <summary>What each of some failures does to a network.</summary>
public sealed class SweepAnswer
{
    private readonly FailureResult[] _results;
    private readonly double[] _loads;
    private readonly Failure?[] _causes;

    internal SweepAnswer(int failures, int links) =>
        (_results, _loads, _causes) = (new FailureResult[failures], [.. Enumerable.Repeat(double.NaN, links)], new Failure?[links]);

    /// <summary>The results, in the order in which the failures were given.</summary>
    public IReadOnlyList<FailureResult> Failures => _results;

    /// <summary>
    /// The results that are known, the worst first. Infeasible ones are worst, then those that cut the most traffic off, and then those
    /// with the worst objective. Under throughput the objective alone decides, since it counts what is lost.
    /// </summary>
    public IReadOnlyList<FailureResult> Worst =>
        [.. _results.Where(result => result?.Badness.Kind > 0).OrderByDescending(result => result.Badness)];

    /// <summary>
    /// Each link's largest load, in the whole network or under any failure. Under duplex the ways back follow. Off the bottlenecks, another
    /// routing that is just as good may have other loads.
    /// </summary>
    public IReadOnlyList<double> WorstLoads => _loads;

    /// <summary>The failure that gives each link that load, or null if the whole network loads it more than any.</summary>
    public IReadOnlyList<Failure?> WorstFailures => _causes;

    /// <summary>Takes a failure's result at one time. An infeasible time decides its status, and then one that is not optimal.</summary>
    internal void Add(int number, FailureResult result)
    {
        FailureResult known = _results[number] ?? result;
        (FailureResult worse, FailureResult other) = result.Badness.CompareTo(known.Badness) > 0 ? (result, known) : (known, result);
        worse.Status = worse.Status is SolveStatus.Optimal or SolveStatus.Feasible && other.Status is not SolveStatus.Optimal
            ? other.Status
            : worse.Status;
        worse.BaselineUtilisation = double.MaxNumber(worse.BaselineUtilisation, other.BaselineUtilisation);
        _results[number] = worse;
    }

    /// <summary>Takes the loads under a failure, or of the whole network, which a failure that equals them replaces.</summary>
    internal void Add(Failure? failure, ReadOnlySpan<double> loads)
    {
        for (int link = 0; link < loads.Length; link++)
        {
            if (!(loads[link] <= _loads[link]) || (loads[link] == _loads[link] && _causes[link] is null))
                (_loads[link], _causes[link]) = (loads[link], failure);
        }
    }
}
