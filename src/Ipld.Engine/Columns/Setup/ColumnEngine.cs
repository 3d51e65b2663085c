using Ipld.Columns.Groups;
using Ipld.Columns.Master;
using Ipld.Columns.Methods;
using Ipld.Columns.Passes;
using Ipld.Columns.Rows;
using Ipld.Columns.Termination;
using Ipld.Core;
using Ipld.Execution;

namespace Ipld.Columns.Setup;

/// <summary>Makes the working parts of one <c>ColumnSolver</c>, gives each what it uses, and starts and ends its solves.</summary>
internal sealed class ColumnEngine : ILoop
{
    // The groups are cut into about this many batches, so that the threads get even shares.
    private const int Batches = 16;

    // A batch has enough groups to fill the vector lanes at several widths, and few enough to stay in cache.
    private const int SmallestBatch = 32, LargestBatch = 1024;

    // There is one thread for each LeastWorkAThread groups and rows. With less work, waking a thread costs more than it saves.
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

    public ColumnEngine(ColumnProblem problem, SolverOptions options, Func<RowState, RowTerm>? term)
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
            _rows = new(problem.Rows, rows => BindTerms(rows, term?.Invoke(rows)), _pool);
            _dispatcher =
                new((int)Math.Clamp(((long)problem.Groups + problem.Rows) / LeastWorkAThread, 1, options.Threads), options.Workers);
            GroupBatch[] batches = CreateBatches();
            _runner = new(batches, CreateWorkers(batches), new(_dispatcher, ranks, _interrupt, _clock));
            _runner.Run<LoadPass, Done>(new(problem));

            TightFactor factor = new(problem.Rows, _runner, _dispatcher, ranks, _interrupt, _clock, _pool);
            ColumnMaster master = new(_rows, _runner, factor, _interrupt, _clock, _pool);
            _best = new(_rows, _runner, new(options.Tolerance), _pool);
            _farkas = new(_rows, _runner, _pool);
            NewtonSystem newton = new(_rows, _runner, master, _pool);
            BoldSteps bold = new(_rows, newton, _best, _farkas, _interrupt, options.Tolerance, options.ColumnTuning);
            TextbookSteps textbook = new(_rows, _runner, newton, _best, _farkas, _interrupt);
            ColumnStart start = new(problem, _rows, _runner, master, _best, options.ColumnTuning, _pool);
            _method = new(start, _rows, _runner, master, _best, _farkas, bold, textbook, ranks, _interrupt, _clock, options);
            _tidier = new(problem, _rows, _runner, _best, _interrupt, _pool);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public ColumnSolution Solution { get; }

    public SolveResult Result => Solution;

    public int Variables => Solution.WritableRates.Length;

    public bool CanResume { get; private set; }

    public void Solve(in SolveRequest request, TimeSpan setup)
    {
        _clock.Restart();
        _interrupt.Arm(request.TimeLimit, request.Token);
        Solution.Reset();
        CanResume = false;

        SolveStatus reached = _method.Solve(request);
        bool hasPoint = reached is not SolveStatus.Infeasible && _best.HasPoint;
        if (hasPoint)
            WritePoint();
        else if (reached is SolveStatus.Infeasible)
            _farkas.Certificate.CopyTo(Solution.WritableCertificate);

        SolveStatus status = Optimality.FinalStatus(reached, _best.IsProved);
        Solution.Conclude(status, hasPoint ? _best.Figures : null, _method.Iterations, Attempt.RowBarriers, _clock.Read(setup));
        CanResume = (hasPoint && status is not SolveStatus.NumericalTrouble) || (request.Start is Start.Last && _method.IsUnmoved);
    }

    public void Dispose()
    {
        _dispatcher?.Dispose();
        _pool.Dispose();
    }

    /// <summary>The φ that the problem states, for solves without floors and with them. A new term is chosen here.</summary>
    private (RowTerm WithoutFloors, RowTerm WithFloors) BindTerms(RowState rows, RowTerm? given)
    {
        RowTerm? sole = given ?? (_problem.MinimizesUtilisation ? new UtilisationTerm(rows, _pool) : null);
        return (sole ?? new CapacityTerm(rows, _pool), sole ?? new OverloadTerm(rows, _pool));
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
            _rows.Capacities, _problem.HasCosts, _pool);
        return [.. Enumerable.Range(0, _dispatcher.Shares).Select(share => new ColumnWorker(
            [.. batches.Where((_, index) => index % _dispatcher.Shares == share)], CreateGenerator(), _problem.Rows, _pool))];
    }

    /// <summary>Writes the tidied point, unless tidying has cost it its proof or its polish.</summary>
    private void WritePoint()
    {
        (bool wasProved, bool wasPolished) = (_best.IsProved, _best.IsPolished);
        _best.KeepSpare();
        _tidier.Tidy();
        _best.Revalue(_rows.Loads);
        if ((wasProved && !_best.IsProved) || (wasPolished && !_best.IsPolished))
        {
            _best.Restore();
            _best.Revalue(_rows.Loads);
        }

        _runner.Run<RatesPass, Done>(new(_problem, Solution, _best.Slot));
        if (_problem.Pricer is not null)
            WriteGenerated();
        Solution.SetRows(_rows.Loads, _best.Prices);
        TensorPrimitives.Multiply(Solution.WritablePrices, _rows.Term.PriceScale(_best.Objective), Solution.WritablePrices);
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
