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
internal sealed class ColumnEngine : IStoredLoop
{
    // There is one thread for each LeastWorkAThread groups and rows. With less work, waking a thread costs more than it saves.
    private const int LeastWorkAThread = 750;

    private readonly BufferPool _pool;
    private readonly Dispatcher _dispatcher;
    private readonly Interrupt _interrupt;
    private readonly PhaseClock _clock = new();
    private readonly ColumnProblem _problem;
    private readonly ColumnRows _rows;
    private readonly ColumnRunner _runner;
    private readonly LinearAlgebra _algebra;
    private readonly TightFactor _factor;
    private readonly ColumnIncumbent _best;
    private readonly FarkasSearch _farkas;
    private readonly ColumnMethod _method;
    private readonly Tidier _tidier;
    private readonly ColumnState _state;
    private readonly ColumnStart _start;

    // Whether the solution is an optimum that has been tidied to the end.
    private bool _isSettled;

    public ColumnEngine(ColumnProblem problem, SolverOptions options, Func<RowState, RowTerm>? term, CancellationToken token)
    {
        if (options.Method is not Method.Adaptive || options.Master is not (MasterMethod.Auto or MasterMethod.Pcg))
            throw new NotSupportedException("Columns are solved by the adaptive method with the pcg master, and by no other.");
        if (problem is { MinimizesUtilisation: true, Curve: not null })
            throw new ArgumentException("A problem cannot both minimise its utilisation and have a curve.", nameof(problem));
        (Ranks ranks, _algebra) = (problem.Ranks, LinearAlgebra.For(options.Backend));
        ranks.Meet(Purpose.Setup, Fingerprint.Of<double>(
        [
            problem.Rows, problem.Fairness, problem.MinimizesUtilisation ? 1 : 0, options.Tolerance, options.MaxIterations ?? -1,
            problem.Curve switch { null => 0, SmoothCurve => 1, _ => 2 }, .. _algebra.FactorName,
        ]));
        _problem = problem;
        _interrupt = new(ranks);
        _pool = BufferPool.Within(options.MemoryLimit);
        try
        {
            Solution = new(problem);
            _rows = new(problem.Rows, rows => BindTerms(rows, term?.Invoke(rows)), _pool);
            _dispatcher =
                new((int)Math.Clamp(((long)problem.Groups + problem.Rows) / LeastWorkAThread, 1, options.Threads), options.Workers);
            _runner = new(CreateWorkers(), new(_dispatcher, ranks, _interrupt, _clock));
            GroupIntake intake = new(problem, _runner, _pool);
            using (problem.Read())
            {
                Solution.Reshape();
                _interrupt.Arm(timeLimit: null, token);
                if (!intake.TryTakeUp(isCold: true, mayStop: true))
                    throw new OperationCanceledException(token);
            }

            _factor = CreatePreconditioner();
            ColumnMaster master = new(_rows, _runner, _factor, _interrupt, _clock, _pool);
            _best = new(_rows, _runner, new(options.Tolerance), _pool);
            _farkas = new(_rows, _runner, _pool);
            NewtonSystem newton = new(_rows, _runner, master, _pool);
            SweepSteps sweeps = new(problem, _rows, _runner, _best, options.ColumnTuning, _pool);
            DetourSteps? detours = _rows.Term.Curve is SmoothCurve curve
                ? new(curve, _rows, _runner, _farkas, _dispatcher, ranks, _interrupt, _clock, options.ColumnTuning, _pool)
                : null;
            BoldSteps bold = new(_rows, newton, _best, _farkas, _interrupt, options.Tolerance, isLinear: problem.Fairness == 0);
            TextbookSteps textbook = new(_rows, _runner, newton, _best, _farkas, _interrupt);
            _start = new(Solution, intake, _rows, _runner, master, _best, options.ColumnTuning, _pool);
            _method =
                new(_start, _rows, _runner, master, _best, _farkas, sweeps, detours, bold, textbook, ranks, _interrupt, _clock, options);
            _tidier = new(problem, _rows, _runner, _best, _interrupt, options.Tolerance, _pool);
            _state = new(problem, _rows, _runner, intake);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public ColumnSolution Solution { get; }

    public SolveResult Result => Solution;

    public int Variables => _problem.Columns;

    public bool CanResume { get; private set; }

    public LoopKind Kind => LoopKind.Columns;

    public void Save(StateWriter state)
    {
        _method.FinishMove();
        _state.Save(state, _best.Slot);
    }

    public Action Read(StateReader state)
    {
        Action takeUp = _state.Read(state);
        return () =>
        {
            CanResume = _isSettled = false;
            Solution.Reset();
            _method.Forget();
            takeUp();
            CanResume = true;
        };
    }

    public void Solve(in SolveRequest request, TimeSpan setup)
    {
        _clock.Restart();
        _interrupt.Arm(request.TimeLimit, request.Token);

        // Another solve would find another of the optima, and move rates for nothing.
        if (request.Start is Start.Last && _isSettled && !_start.HasProblemChanged())
        {
            Solution.Conclude(SolveStatus.Optimal, _best.Figures, iterations: 0, _method.Attempt, _clock.Read(setup));
            return;
        }

        Solution.Reset();
        CanResume = _isSettled = false;

        SolveStatus reached = _method.Solve(request);
        bool hasPoint = reached is not SolveStatus.Infeasible && _best.HasPoint;
        if (hasPoint)
            WritePoint();
        else if (reached is SolveStatus.Infeasible)
            _farkas.Certificate.CopyTo(Solution.WritableCertificate);

        SolveStatus status = Optimality.FinalStatus(reached, _best.IsProved);
        Solution.Backend = _factor.NameIn(_algebra);
        Solution.Conclude(status, hasPoint ? _best.Figures : null, _method.Iterations, _method.Attempt, _clock.Read(setup));
        _isSettled = status is SolveStatus.Optimal && !_interrupt.IsRaised;
        CanResume = (hasPoint && status is not SolveStatus.NumericalTrouble) || (request.Start is Start.Last && _method.IsUnmoved);
    }

    public void Unsettle(double factor)
    {
        _method.FinishMove();
        _method.Forget();
        _isSettled = false;
        Vectors.Scale(_rows.Y, factor);
    }

    public void Dispose()
    {
        _dispatcher?.Dispose();
        _pool.Dispose();
    }

    /// <summary>The φ that the problem states, for solves without floors and with them. A new term is chosen here.</summary>
    private (RowTerm WithoutFloors, RowTerm WithFloors) BindTerms(RowState rows, RowTerm? given)
    {
        RowTerm? sole = given ?? _problem switch
        {
            { MinimizesUtilisation: true } => new UtilisationTerm(rows, _pool),
            { Curve: SmoothCurve smooth } => new SmoothTerm(smooth, rows, _pool),
            { Curve: PiecewiseLinear pieces } => new KinkTerm(pieces, rows, _pool),
            _ => null,
        };
        return (sole ?? new CapacityTerm(rows, _pool), sole ?? new OverloadTerm(rows, _pool));
    }

    private TightFactor CreatePreconditioner()
    {
        TightRows tight = new(_rows.Count, _pool);
        DenseTightFactor dense = new(_rows.Count, _runner, _algebra, _dispatcher, _problem.Ranks, _interrupt, _pool);
        SparseTightFactor sparse = new(_rows.Count, _runner, _algebra, _dispatcher, _problem.Ranks, _interrupt, _pool);
        return new(tight, new(tight, _runner, _problem.Ranks, _pool), dense, sparse, _interrupt, _clock);
    }

    private ColumnWorker[] CreateWorkers()
    {
        ColumnGenerator? CreateGenerator() => _problem.Pricer is not { } make ? null : new(
            make() ?? throw new InvalidOperationException("The problem's Pricer returned null."),
            _rows.Capacities, _problem.HasCosts, _pool);
        return [.. Enumerable.Range(0, _dispatcher.Shares).Select(_ => new ColumnWorker(CreateGenerator(), _problem.Rows, _pool))];
    }

    /// <summary>Writes the tidied point, unless tidying has cost it its proof or its polish.</summary>
    private void WritePoint()
    {
        (bool wasProved, bool wasPolished, bool tidies) =
            (_best.IsProved, _best.IsPolished, !_interrupt.IsRaised && _method.Attempt is Attempt.RowBarriers);
        if (tidies)
        {
            _best.KeepSpare();
            _tidier.Tidy();
        }

        _best.Revalue(_rows.Loads);
        if (tidies && ((wasProved && !_best.IsProved) || (wasPolished && !_best.IsPolished)))
        {
            _best.Restore();
            _best.Revalue(_rows.Loads);
        }

        _runner.Run<RatesPass, Done>(new(Solution, _best.Slot));
        if (_problem.Pricer is not null)
            WriteGenerated();
        Solution.SetRows(_rows.Loads, _best.Prices);
        TensorPrimitives.Multiply(Solution.WritablePrices, _rows.Term.PriceScale(_best.Objective), Solution.WritablePrices);
        TensorPrimitives.Add(Solution.WritablePrices, _rows.FirstSlopes, Solution.WritablePrices);
    }

    [MethodImpl(Jit.Hot)]
    private void WriteGenerated()
    {
        bool hasEntries = _runner.Batches.Exists(batch => !batch.Tree.HasOnlyOnes);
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

    /// <summary>Writes the totals, and the rates of the given columns.</summary>
    private readonly struct RatesPass(ColumnSolution solution, int slot) : IColumnPass<Done>
    {
        [MethodImpl(Jit.Hot)]
        public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result)
        {
            Span<double> rates = solution.WritableRates, totals = solution.WritableTotals;
            int next = solution.FirstRate(batch.FirstGroup);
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
