using Ipld.Models.Resilience;
using Ipld.Models.Text;

namespace Ipld.Models;

/// <summary>
/// Routes a network anew under each of many failures, with the same objective and rule for paths. The flows that a failure cuts off are
/// counted as lost, and the rest are routed. The answer does not depend on the number of threads or ranks.
/// </summary>
public sealed class FailureSweep
{
    private readonly FallibleNetwork _network;
    private readonly Ranks _ranks;

    /// <param name="links">The links.</param>
    /// <param name="flows">The flows, by default as for <see cref="NetworkModel"/>.</param>
    /// <param name="options">The objective and the paths.</param>
    /// <param name="ranks">The processes that share the failures. Each is given all, and gets the whole answer.</param>
    /// <exception cref="ArgumentException">A link, flow or tunnel is not valid.</exception>
    public FailureSweep(IEnumerable<Link> links, IEnumerable<Flow>? flows = null, RoutingOptions? options = null, Ranks? ranks = null)
    {
        ArgumentNullException.ThrowIfNull(links);
        (_network, _ranks) = (new(links, flows, options ?? new()), ranks ?? Ranks.Alone);
    }

    /// <summary>The numbers of a case's record, which its loads follow.</summary>
    private enum Slot { Status, Objective, Bound, Lost, LostFlows, IsRepaired, Baseline, Loads }

    /// <summary>How many of the worst failures keep their <see cref="FailureResult.Loads"/>. By default none.</summary>
    public int KeptRoutings { get; init; }

    /// <summary>Is told how many cases are done, over all times. It is called by one thread at a time.</summary>
    public Action<int>? Progress { get; init; }

    /// <summary>Solves every failure. If it is stopped, it keeps those that are done, and the others have the status of the stop.</summary>
    /// <param name="failures">The failures.</param>
    /// <param name="times">The demands at each time of a series, such as <see cref="Traffic.Cases"/>. By default the flows' own.</param>
    /// <param name="options">The settings of each solve. Its threads each take a failure, and its progress is not reported.</param>
    /// <param name="timeLimit">How long all of it may take. By default, any time.</param>
    /// <param name="cancellationToken">Stops it.</param>
    /// <exception cref="ArgumentException">A failure names no link of the network.</exception>
    public SweepAnswer Solve(
        IEnumerable<Failure> failures, IEnumerable<NetworkCase>? times = null, SolverOptions? options = null, TimeSpan? timeLimit = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(failures);
        using Deadline deadline = new(timeLimit, Ranks.Alone, cancellationToken);
        using Run run = new(this, [.. failures], options ?? new(), deadline);
        return _ranks.Together(() => run.Through(FallibleNetwork.OrOwn(times)));
    }

    /// <summary>Throws unless every link of the failures is known.</summary>
    internal void Check(IEnumerable<Failure> failures) => _ = failures.Sum(failure => _network.DownIn(failure).Length);

    /// <summary>The whole network's answer at one time, with what the failures start from.</summary>
    private sealed record Whole(double[] Demands, double[] Worths, byte[] State, Repair? Repair);

    private sealed class Run : IDisposable
    {
        private readonly FailureSweep _sweep;
        private readonly FallibleNetwork _network;
        private readonly Failure[] _failures;
        private readonly int[][] _down;
        private readonly Deadline _deadline;
        private readonly double _tolerance;
        private readonly CaseSolver[] _solvers;
        private readonly CaseRunner _runner;
        private readonly SweepAnswer _answer;
        private readonly PriorityQueue<FailureResult, (int, double, double, double)> _kept = new();
        private SolveStatus? _stop;
        private int _done;

        public Run(FailureSweep sweep, Failure[] failures, SolverOptions options, Deadline deadline)
        {
            (_sweep, _network, _failures, _deadline, _tolerance) = (sweep, sweep._network, failures, deadline, options.Tolerance);
            _down = Array.ConvertAll(failures, _network.DownIn);
            SolverOptions ofCase = options with { Threads = 1, Workers = null, Progress = null };
            int threads = Math.Clamp(failures.Length, 1, options.Threads);
            _solvers = [.. Enumerable.Range(0, threads).Select(_ => new CaseSolver(_network, ofCase, deadline.Passing))];
            _runner = new(sweep._ranks, threads) { Progress = done => sweep.Progress?.Invoke(_done + done) };
            _answer = new(failures.Length, _network.Rows.Length);
        }

        public SweepAnswer Through(IEnumerable<NetworkCase?> times)
        {
            Whole? whole = null;
            foreach (NetworkCase? time in times)
            {
                bool isLast = _stop is not null;
                whole = SolveWhole(_network.DemandsAt(time), whole?.State ?? []);
                void Work(int thread, int number, ArraySegment<double> record) => Solve(_solvers[thread], _down[number], whole, record);

                int[] all = [.. Enumerable.Range(0, _failures.Length)];
                foreach ((int number, ArraySegment<double> record) in _runner.Run(all, (int)Slot.Loads + _network.Rows.Length, Work))
                    Take(number, time?.Name, record);
                _done += all.Length;
                if (isLast)
                    break;
            }

            return _answer;
        }

        public void Dispose() => Array.ForEach(_solvers, solver => solver.Dispose());

        private Whole SolveWhole(double[] demands, byte[] start)
        {
            byte[] state = [];
            NetworkAnswer? answer = _stop is null ? _solvers[0].Solve([], demands, start, kept => state = kept) : null;
            double[] worths = [.. _network.Flows.Zip(demands, (flow, demand) => Math.Min(flow.Max, demand))];
            if (worths.Contains(double.PositiveInfinity))
            {
                Dictionary<string, double> rates = answer?.Flows.ToDictionary(flow => flow.Id, flow => flow.Rate) ?? [];
                worths = [.. _network.Flows.Zip(worths, (flow, most) => double.IsFinite(most) ? most : rates.GetValueOrDefault(flow.Id))];
            }

            if (answer is { IsSolved: true })
                _answer.Add(failure: null, [.. answer.Links.Select(link => link.Load)]);
            return new(demands, worths, state, Repair.Of(_network, answer, _tolerance));
        }

        private void Solve(CaseSolver solver, int[] down, Whole whole, Span<double> record)
        {
            void Conclude(Span<double> record, SolveStatus status, double objective = double.NaN, double bound = double.NaN) =>
                (record[(int)Slot.Status], record[(int)Slot.Objective], record[(int)Slot.Bound]) = ((int)status, objective, bound);

            if (_stop is not null || _deadline.Passing.IsCancellationRequested)
            {
                Conclude(record, _stop ?? _deadline.Stopped.Status);
                record[(int)Slot.Lost] = record[(int)Slot.Baseline] = double.NaN;
                return;
            }

            int[] lost = Array.FindAll(_network.CutOffBy(down), flow => whole.Demands[flow] > 0 && _network.Flows[flow].Max > 0);
            (record[(int)Slot.Lost], record[(int)Slot.LostFlows]) = (lost.Sum(flow => whole.Worths[flow]), lost.Length);
            record[(int)Slot.Baseline] = _network.Ecmp?.LargestUtilisation(_network.CapacitiesWithout(down), whole.Worths) ?? double.NaN;
            Span<double> loads = record[(int)Slot.Loads..];
            if (whole.Repair?.Try(_network.RowsOf(down), lost, loads) is (double objective, double bound))
            {
                Conclude(record, SolveStatus.Optimal, objective, bound);
                record[(int)Slot.IsRepaired] = 1;
                return;
            }

            double[] demands = [.. whole.Demands];
            Array.ForEach(lost, flow => demands[flow] = 0);
            NetworkAnswer? answer = solver.Solve(down, demands, whole.State);
            if (answer is null or { Status: SolveStatus.Cancelled } && _deadline.Passing.IsCancellationRequested)
                Conclude(record, _deadline.Stopped.Status);
            else
                Conclude(record, answer?.Status ?? SolveStatus.Optimal, answer?.Objective ?? 0, answer?.Bound ?? 0);
            for (int row = 0; row < loads.Length; row++)
                loads[row] = answer?.Links[row].Load ?? 0;
        }

        private void Take(int number, string? time, ReadOnlySpan<double> record)
        {
            (SolveStatus status, double objective) = ((SolveStatus)record[(int)Slot.Status], record[(int)Slot.Objective]);
            ReadOnlySpan<double> loads = double.IsFinite(objective) ? record[(int)Slot.Loads..] : [];
            (int? busiest, double largest) = (null, double.NaN);
            for (int row = 0; row < loads.Length; row++)
            {
                if (_network.Rows[row].Capacity is > 0 and double capacity && !(loads[row] / capacity <= largest))
                    (busiest, largest) = (row, loads[row] / capacity);
            }

            RoutingOptions options = _network.Options;
            FailureResult result = new(_failures[number])
            {
                Time = time,
                Status = status,
                Objective = objective,
                Bound = record[(int)Slot.Bound],
                Lost = record[(int)Slot.Lost],
                LostFlows = (int)record[(int)Slot.LostFlows],
                LargestUtilisation = largest,
                BusiestLink = busiest,
                BaselineUtilisation = record[(int)Slot.Baseline],
                IsRepaired = record[(int)Slot.IsRepaired] > 0,
                Badness = (
                    status is SolveStatus.Infeasible ? 2 : (loads.IsEmpty ? 0 : 1),
                    options.Objective is RoutingObjective.Throughput ? 0 : record[(int)Slot.Lost],
                    options.CarriesAll ? objective : -objective, largest),
            };

            _stop ??= status is SolveStatus.Cancelled or SolveStatus.TimeLimit ? status : null;
            _answer.Add(number, result);
            _answer.Add(result.Failure, loads);
            if (_sweep.KeptRoutings > 0 && !loads.IsEmpty && _answer.Failures[number] == result)
                Keep(result, loads);
        }

        private void Keep(FailureResult result, ReadOnlySpan<double> loads)
        {
            result.Loads = loads.ToArray();
            if (result.Time is not null
                && _kept.UnorderedItems.FirstOrDefault(kept => kept.Element.Failure == result.Failure).Element is { } old)
                _kept.Remove(old, out _, out _);
            _kept.Enqueue(result, result.Badness);
            if (_kept.Count > _sweep.KeptRoutings)
                _kept.Dequeue().Loads = null;
        }
    }
}
