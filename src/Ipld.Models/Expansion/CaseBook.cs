using Ipld.Models.Resilience;

namespace Ipld.Models.Expansion;

/// <summary>
/// Asks the cases whether they fit, on all threads and ranks, and gives the master their cuts. It remembers the capacity that each one's
/// last routing takes, so a case whose routing still fits is not asked, and the largest of them on each link is a plan that survives.
/// </summary>
internal sealed class CaseBook : IDisposable
{
    // The cases' saved states take at most this many bytes in all. A case whose state is above its share starts cold.
    private const long MostSavedBytes = 1L << 30;

    private readonly PlanProblem _problem;
    private readonly PlanMaster _master;
    private readonly CaseRunner _runner;
    private readonly CaseOracle[] _oracles;
    private readonly CutSets?[] _cutSets;
    private readonly double[]?[] _takes;
    private readonly byte[][] _states;
    private readonly double _slack;

    // The largest load that some case is known to force on each link.
    private readonly double[] _floors;
    private int _turn;

    public CaseBook(PlanProblem problem, PlanMaster master, SolverOptions options, Ranks ranks)
    {
        int threads = Math.Min(options.Threads, problem.Cases);
        (_problem, _master, _runner, _slack) = (problem, master, new(ranks, threads), Math.Min(1e-8, options.Tolerance / 10));
        _floors = [.. problem.Installed];
        SolverOptions ofCase = options with { Threads = 1, Workers = null, Progress = null, MaxIterations = null };
        _oracles = [.. Enumerable.Range(0, threads).Select(_ => new CaseOracle(problem, ofCase, _slack))];
        (_cutSets, _takes, _states) =
            (new CutSets?[threads], new double[]?[problem.Cases], [.. Enumerable.Repeat<byte[]>([], problem.Cases)]);
    }

    public int Solves { get; private set; }

    /// <summary>The largest share by which a routing that was taken to fit overloads a link.</summary>
    public double Violation { get; private set; }

    /// <summary>The cases whose last routing does not fit.</summary>
    public int[] Doubtful(double[] capacities) =>
        [.. Enumerable.Range(0, _takes.Length).Where(number => !Fits(number, capacities))];

    /// <summary>Whether a case's last routing fits.</summary>
    public bool Fits(int number, double[] capacities) => _takes[number]?.Zip(capacities).All(pair => pair.First <= pair.Second) is true;

    /// <summary>Solves some cases, and returns those that were not shown to fit, each with whether it was proved not to.</summary>
    /// <param name="cases">The cases.</param>
    /// <param name="capacities">The capacities.</param>
    /// <param name="token">Stops it. A case that has no routing yet is still given its first.</param>
    public List<(int Case, bool IsProved)> Ask(int[] cases, double[] capacities, CancellationToken token)
    {
        void Work(int thread, int number, ArraySegment<double> record)
        {
            CaseVerdict verdict = new(record, _problem);
            if (token.IsCancellationRequested && _takes[number] is not null)
                verdict.Utilisation = double.PositiveInfinity;
            else
                _oracles[thread].Ask(number, capacities, ref _states[number], isFirst: _takes[number] is null, verdict, token);
            _states[number] = _states[number].Length > MostSavedBytes / _states.Length ? [] : _states[number];
        }

        List<(int, bool)> misfits = [];
        foreach ((int number, ArraySegment<double> record) in _runner.Run(cases, CaseVerdict.Width(_problem), Work))
        {
            CaseVerdict verdict = new(record, _problem);
            Take(number, verdict, capacities);
            if (!(verdict.Utilisation <= 1 + _slack))
                misfits.Add((number, verdict.Bound > 1));
        }

        Solves += cases.Length;
        return misfits;
    }

    /// <summary>The least capacities in which every case's last routing fits, and a case that takes the most of each.</summary>
    public (double[] Capacities, int[] Cases) Envelope()
    {
        (double[] capacities, int[] cases) = ([.. _problem.Installed], new int[_problem.Links.Length]);
        foreach ((int number, double[]? takes) in _takes.Index())
        {
            for (int link = 0; link < capacities.Length; link++)
                (capacities[link], cases[link]) = takes![link] > capacities[link] ? (takes[link], number) : (capacities[link], cases[link]);
        }

        return (capacities, cases);
    }

    /// <summary>
    /// Gives the master the cuts between sets of nodes that these capacities break, and returns the largest share that one lacks.
    /// </summary>
    public double FindCutSets(double[] capacities, CancellationToken token)
    {
        if (_problem.Network.Topology.Nodes.Count > CutSets.MostNodes)
            return 0;

        void Work(int thread, int number, ArraySegment<double> record)
        {
            if (!token.IsCancellationRequested)
                (_cutSets[thread] ??= new(_problem)).Find(number, capacities, _turn, record);
        }

        // However few the cases, there are about two searches for each link.
        int width = 1 + _problem.Rows, searches = 2 * Math.Max(2, capacities.Length / _problem.Cases);
        (double largest, HashSet<(double, double)> seen) = (0, []);
        foreach ((int number, ArraySegment<double> record) in _runner.Run([.. Enumerable.Range(0, _problem.Cases)], searches * width, Work))
        {
            for (int start = 0; start < record.Count; start += width)
            {
                if (CutOf(number, record[start], record.Slice(start + 1, _problem.Rows)) is not { } cut)
                    continue;
                double lack = cut.Shortfall(capacities);
                if (lack > _slack * cut.Need && seen.Add((cut.Need, lack)))
                    _master.Add(cut);
                largest = Math.Max(largest, lack / cut.Need);
            }
        }

        _turn++;
        return largest;
    }

    public Conflict? Explain(int number, CancellationToken token) => _oracles[0].Explain(number, _problem.Most, token);

    public void Dispose() => Array.ForEach(_oracles, oracle => oracle.Dispose());

    private Cut? CutOf(int number, double need, ArraySegment<double> weights) =>
        need > 0 && double.IsFinite(need) && weights.AsSpan().ContainsAnyExcept(0)
            ? new(number, need, weights, _problem.Links.Length)
            : null;

    private void Take(int number, CaseVerdict verdict, double[] capacities)
    {
        if (!double.IsFinite(verdict.Utilisation))
            return;

        bool fits = verdict.Utilisation <= 1 + _slack;
        _takes[number] = fits ? [.. verdict.Takes.Zip(capacities, Math.Min)] : [.. verdict.Takes];
        Violation = Math.Max(Violation, fits ? verdict.Utilisation - 1 : 0);
        if (CutOf(number, verdict.Need, verdict.Weights) is { } cut)
            _master.Add(cut);
        for (int row = 0; row < _problem.Rows; row++)
        {
            (int link, double forced) = (row % capacities.Length, verdict.Forced[row]);
            if (!(forced > _floors[link]))
                continue;
            double[] alone = new double[_problem.Rows];
            (alone[row], _floors[link]) = (1, forced);
            _master.Add(new(number, forced, alone, capacities.Length));
        }
    }
}
