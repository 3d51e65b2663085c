using Ipld.Execution;

namespace Ipld.Columns;

/// <summary>Makes the working parts of one <c>ColumnSolver</c>, gives each what it uses, and starts and ends its solves.</summary>
internal sealed class ColumnEngine : IDisposable
{
    // A batch has about this share of the groups, within limits: enough for vectors, and few enough for the cache.
    private const int Batches = 16, SmallestBatch = 32, LargestBatch = 1024;

    // Each thread needs so many groups and rows to earn its keep.
    private const int LeastWorkAThread = 750;

    private readonly BufferPool _pool;
    private readonly Dispatcher _dispatcher;
    private readonly Interrupt _interrupt;
    private readonly PhaseClock _clock = new();
    private readonly ColumnProblem _problem;
    private readonly ColumnRows _rows;
    private readonly ColumnRunner _runner;
    private readonly ColumnIncumbent _best;
    private readonly FarkasSearch _farkas;
    private readonly ColumnMethod _method;
    private readonly Tidier _tidier;

    public ColumnEngine(ColumnProblem problem, SolverOptions options)
    {
        if (options.Method is not Method.Adaptive || options.Master is not (MasterMethod.Auto or MasterMethod.Pcg))
            throw new NotSupportedException("Columns are solved by the adaptive method with the pcg master, and by no other.");
        Ranks ranks = problem.Ranks;
        ranks.Meet(Purpose.Setup, Fingerprint.Of<double>(
            [problem.Rows, problem.Fairness, problem.MinimizesUtilisation ? 1 : 0, options.Tolerance, options.MaxIterations ?? -1]));
        _problem = problem;
        _interrupt = new(ranks);
        _pool = BufferPool.Within(options.MemoryLimit);
        try
        {
            Solution = new(problem);
            _rows = new(problem.Rows, problem.MinimizesUtilisation, _pool);
            _dispatcher =
                new((int)Math.Clamp(((long)problem.Groups + problem.Rows) / LeastWorkAThread, 1, options.Threads), options.Workers);
            GroupBatch[] batches = CreateBatches();
            _runner = new(batches, CreateWorkers(batches), _dispatcher, ranks, _clock);
            _runner.Run<LoadPass, Done>(new(problem));

            TightFactor factor = new(problem.Rows, _runner, _dispatcher, ranks, _interrupt, _clock, _pool);
            ColumnMaster master = new(_rows, _runner, factor, _interrupt, _clock, _pool);
            _best = new(_rows, _runner, options.Tolerance, _pool);
            _farkas = new(_rows, _runner, _pool);
            NewtonSystem newton = new(_rows, _runner, master, _pool);
            BoldSteps bold = new(_rows, newton, _best, _farkas, _interrupt, options.Tolerance, options.ColumnTuning);
            TextbookSteps textbook = new(_rows, _runner, newton, _best, _farkas, _interrupt);
            _method = new(problem, _rows, _runner, master, _best, _farkas, bold, textbook, _interrupt, _clock, options, _pool);
            _tidier = new(problem, _rows, _runner, _best, _interrupt, _pool);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public ColumnSolution Solution { get; }

    /// <summary>Whether the last solve left a point worth starting from.</summary>
    public bool CanResume { get; private set; }

    public void Solve(bool isWarm, TimeSpan setup, TimeSpan? timeLimit, CancellationToken token)
    {
        _clock.Restart();
        _interrupt.Arm(timeLimit, token);
        Solution.Reset();
        CanResume = false;
        _problem.Ranks.Meet(Purpose.Solve, Fingerprint.Of(_problem.Capacities, isWarm ? 1 : 0));

        SolveStatus status = _method.Solve(isWarm);
        if (status is SolveStatus.Infeasible)
            Solution.SetCertificate(_farkas.Certificate);
        else if (_best.HasPoint)
            WritePoint();

        // The point that is reported has been valued afresh, and that is what must be optimal.
        bool isSpoilt = status is SolveStatus.Optimal && !_best.IsOptimal;
        Solution.Status = isSpoilt ? SolveStatus.NumericalTrouble : status;
        Solution.Trouble = isSpoilt ? _best.Shortfall : _method.Trouble;
        Solution.Iterations = _method.Iterations;
        Solution.Times = _clock.Read(setup);
        CanResume = (Solution.HasPoint && Solution.Status is not SolveStatus.NumericalTrouble) || (isWarm && _method.IsUnmoved);
    }

    public void Dispose()
    {
        _dispatcher?.Dispose();
        _pool.Dispose();
    }

    private GroupBatch[] CreateBatches()
    {
        int groups = _problem.Groups, size = Math.Clamp((groups + Batches - 1) / Batches, SmallestBatch, LargestBatch);
        Utility utility = new(_problem.Fairness);
        return [.. Enumerable.Range(0, (groups + size - 1) / size)
            .Select(index => new GroupBatch(index * size, Math.Min(size, groups - (index * size)), utility, _pool))];
    }

    /// <summary>The batches are dealt out in turn, since neighbours tend to be alike.</summary>
    private ColumnWorker[] CreateWorkers(GroupBatch[] batches)
    {
        ColumnGenerator? CreateGenerator() => _problem.Pricer is not { } make ? null : new(
            make() ?? throw new InvalidOperationException("The problem's Pricer returned null."),
            _rows.Capacities, !_problem.MinimizesUtilisation, _pool);
        return [.. Enumerable.Range(0, _dispatcher.Shares).Select(share => new ColumnWorker(
            [.. batches.Where((_, index) => index % _dispatcher.Shares == share)], CreateGenerator(), _problem.Rows, _pool))];
    }

    private void Revalue() => _best.Revalue(_runner.Run<ValuePass, Valuation>(new(_best.Slot), _rows.Loads), _rows.Loads);

    /// <summary>Writes the tidied point, unless tidying has cost it its proof.</summary>
    private void WritePoint()
    {
        bool wasOptimal = _best.IsOptimal;
        _best.KeepSpare();
        _tidier.Tidy();
        Revalue();
        if (wasOptimal && !_best.IsOptimal)
        {
            _best.Restore();
            Revalue();
        }

        _runner.Run<RatesPass, Done>(new(_problem, Solution, _best.Slot));
        if (_problem.Pricer is not null)
            WriteGenerated();
        Solution.SetRows(_rows.Loads, _best.Prices);
        (Solution.Objective, Solution.Bound, Solution.Violation, Solution.HasPoint) = (_best.Objective, _best.Bound, _best.Overload, true);
    }

    [MethodImpl(Jit.Hot)]
    private void WriteGenerated()
    {
        bool hasEntries = Array.Exists(_runner.Batches, batch => !batch.Tree.HasOnlyOnes);
        ColumnScratch scratch = _runner.Workers[0].Scratch;
        foreach (GroupBatch batch in _runner.Batches)
        {
            Span<int> rows = scratch.Marks(batch.Tree.Count);
            Span<double> entries = scratch.ByNode(batch.Tree.Count);
            for (int g = 0; g < batch.Groups.Length; g++)
            {
                foreach (ref Column column in batch.ColumnsOf(batch.Groups[g]))
                {
                    if (!column.IsGenerated || column.Saved[_best.Slot] == 0)
                        continue;
                    int start = batch.Tree.Read(column.Leaf, rows, entries);
                    Solution.AddGenerated(column.Saved[_best.Slot], column.Cost, rows[start..], hasEntries ? entries[start..] : default);
                }

                Solution.EndGenerated(batch.FirstGroup + g);
            }
        }
    }

    private readonly struct LoadPass(ColumnProblem problem) : IColumnPass<Done>
    {
        public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result) => batch.Load(problem, worker.Scratch);
    }

    /// <summary>Writes the totals, and the rates of the given columns.</summary>
    private readonly struct RatesPass(ColumnProblem problem, ColumnSolution solution, int slot) : IColumnPass<Done>
    {
        [MethodImpl(Jit.Hot)]
        public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result)
        {
            Span<double> rates = solution.WritableRates, totals = solution.WritableTotals;
            int next = problem.ColumnsOf(batch.FirstGroup).Start.Value;
            for (int g = 0; g < batch.Groups.Length; g++)
            {
                ref Group group = ref batch.Groups[g];
                double total = 0;
                foreach (ref Column column in batch.ColumnsOf(group)[1..])
                {
                    total += column.Saved[slot];
                    if (!column.IsGenerated)
                        rates[next++] = column.Saved[slot];
                }

                totals[batch.FirstGroup + g] = Math.Clamp(total, group.Least, group.Most);
            }
        }
    }
}
