using System.Diagnostics;
using Ipld.Blocks.Methods;
using Ipld.Blocks.Setup;
using Ipld.Core;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld;

/// <summary>
/// The block loop of a problem whose blocks may change. The solution and the unchanged batches last, and a new <see cref="BlockEngine"/> is
/// wired around them whenever members have come or gone.
/// </summary>
internal sealed class LiveLoop : IStoredLoop
{
    private readonly Problem _problem;
    private readonly EngineSetting _setting;
    private readonly BatchStore _batches;
    private readonly Solution _solution;
    private readonly Interrupt _interrupt;
    private ProblemPart[] _parts;
    private long _editionOfParts, _feignedUpdates;

    // The problem as the solution has it, and what its batches were planned for. There is no engine until those have all been built.
    private ProblemStatement _statement;
    private (long Edition, long Shapes)? _planned;
    private BlockEngine? _engine;
    private PrimalDualPlan _lastPlan;

    public LiveLoop(Problem problem, SolverOptions options, CancellationToken token)
    {
        _problem = problem;
        (LinearAlgebra algebra, _interrupt) = (LinearAlgebra.For(options.Backend), new(problem.Ranks));
        _setting = new(options, algebra, BufferPool.Within(options.MemoryLimit), DomainSearch.TryEnter, _interrupt);
        (_batches, _solution) = (new(_setting), new(problem.Rows, algebra.Name));
        (_parts, _editionOfParts) = (problem.Parts(), problem.Edition);
        try
        {
            long shapes = _parts.Sum(part => (long)part.Shape);
            _statement = problem.State(earlier: null, token);
            _setting.Check(_statement);
            _solution.Resize(_statement.Variables, _statement.PolytopeRows, _statement.Paid.Variables);
            _batches.Plan(_statement, token);
            _planned = (problem.Edition, shapes);
            _interrupt.Arm(timeLimit: null, token);
            if (!TryWire())
                throw new OperationCanceledException(token);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public BlockEngine Engine => _engine!;

    public SolveResult Result => _solution;

    public int Variables => _problem.Variables;

    public bool CanResume => _solution.IsUsable;

    public LoopKind Kind => LoopKind.Blocks;

    private PrimalDualPlan LastPlan => _engine?.Starts?.LastPlan ?? _lastPlan;

    public void Save(StateWriter state) => BlockState.Write(state, _solution, LastPlan, _problem.BlocksInOrder(), _statement.BlocksAdded);

    public Action Read(StateReader state)
    {
        BlockState saved = new(state, _problem.BlocksInOrder(), _statement.Rows);
        return () => Restore(saved);
    }

    public void Solve(in SolveRequest request, TimeSpan setup)
    {
        long started = Stopwatch.GetTimestamp();
        (Numbers numbers, long shapes) = HoldParts();
        try
        {
            if (request.Start is Start.Last)
                _solution.UndoScaling();
            if (!TrySolve(request, numbers, shapes, new(setup), started))
                return;

            // Blocks that are factored in lanes have a plainer refinement, so a failure gives each a factor of its own.
            if (_solution.Status is SolveStatus.NumericalTrouble && _problem.Ranks.Any(_batches.HasPatterns))
            {
                Prelude failed = new(TimeSpan.Zero, _solution.Iterations, _solution.Times);
                Unwire();
                _batches.AvoidPatterns();
                TrySolve(request with { Start = Start.Cold, Claim = null }, numbers, shapes, failed, started);
            }

            if (_solution.Status is SolveStatus.Infeasible && _setting.Options.NamesBlocks && _problem.Ranks.Count == 1)
                InfeasibleBlockSearch.Run(_statement, _solution, _setting.Options, TimeLeft(request, started), request.Token);
        }
        finally
        {
            ReleaseParts();
        }
    }

    public void Unsettle(double factor)
    {
        Vectors.Scale(_solution.Point, factor);
        TensorPrimitives.Multiply(_solution.WritablePrices, factor, _solution.WritablePrices);
        _feignedUpdates++;
    }

    public void Dispose()
    {
        _engine?.Dispose();
        _batches.Dispose();
        _setting.Budget.Dispose();
    }

    private static TimeSpan? TimeLeft(in SolveRequest request, long started) =>
        request.TimeLimit is { } limit && limit != Timeout.InfiniteTimeSpan
            ? TimeSpan.FromTicks(Math.Max(0, Math.Max(0, limit.Ticks) - Stopwatch.GetElapsedTime(started).Ticks))
            : null;

    /// <summary>Bars updates, and counts those that there have been.</summary>
    private (Numbers Numbers, long Shapes) HoldParts()
    {
        if (_editionOfParts != _problem.Edition)
            (_parts, _editionOfParts) = (_problem.Parts(), _problem.Edition);
        long ofRows = _feignedUpdates, ofBlocks = _feignedUpdates, shapes = 0;
        foreach (ProblemPart part in _parts)
        {
            part.BeginUse();
            (part is CouplingTerm ? ref ofRows : ref ofBlocks) += part.Version;
            shapes += part.Shape;
        }

        return (new(ofRows, ofBlocks, _problem.Constant), shapes);
    }

    private void ReleaseParts()
    {
        foreach (ProblemPart part in _parts)
            part.EndUse();
    }

    /// <summary>Members that have come or gone are taken up now, so that the next solve has no more set-up than any other.</summary>
    private void Restore(BlockState saved)
    {
        long shapes = HoldParts().Shapes;
        try
        {
            _solution.Reset(keepStart: false);
            if (_problem.Ranks.Any(_planned != (_problem.Edition, shapes)))
                Replan(shapes);
            _interrupt.Arm(timeLimit: null, CancellationToken.None);
            if (_engine is null)
                TryWire();
            saved.CopyTo(_solution);
            _statement.Paid.Guess(_solution, _solution.WritablePrices);
            Engine.Starts?.LastPlan = saved.Plan;
        }
        finally
        {
            ReleaseParts();
        }
    }

    /// <summary>False if it was stopped while the new batches were being built.</summary>
    private bool TrySolve(in SolveRequest request, in Numbers numbers, long shapes, Prelude earlier, long started)
    {
        if (_problem.Ranks.Any(_planned != (_problem.Edition, shapes)))
            Replan(shapes);
        if (_engine is null)
        {
            long wiring = Stopwatch.GetTimestamp();
            _interrupt.Arm(request.Claim is null ? TimeLeft(request, started) : null, request.Claim is null ? request.Token : default);
            _solution.Reset(keepStart: request.IsWarm);
            bool isWired = TryWire();
            earlier = earlier with { Setup = earlier.Setup + Stopwatch.GetElapsedTime(earlier.Iterations > 0 ? wiring : started) };
            if (!isWired)
            {
                SolveTimes times = new PhaseClock().Read(earlier.Setup).Plus(earlier.Times);
                _solution.Conclude(_interrupt.Status(), Assessment.None, hasPoint: false, earlier.Iterations, Attempt.None, times);
                return false;
            }
        }

        if (request.Start is Start.Given)
            _statement.Paid.Guess(_solution, request.Prices);
        Engine.Solve(request with { TimeLimit = TimeLeft(request, started) }, numbers, earlier);
        if (request.Start is not Start.Rehearsal)
            _statement.Paid.Restate(_solution, _setting.Options.Tolerance);
        return true;
    }

    /// <summary>
    /// Takes up the present blocks. Those that are new have NaN as their point, which a warm start replaces by a cold one.
    /// </summary>
    private void Replan(long shapes)
    {
        Unwire();
        (ProblemStatement earlier, ProblemStatement present) = (_statement, _problem.State(_statement));
        _solution.Resize(present.Variables, present.PolytopeRows, present.Paid.Variables);
        _statement = present;
        foreach (Run gap in _statement.GapsOfRows)
            _solution.WritablePolytopePrices.Span[gap.Range].Clear();
        foreach (Block block in _statement.Blocks.Where(block => block.Index >= earlier.BlocksAdded))
        {
            _solution.Point.Span[block.Variables.Range].Fill(double.NaN);
            _solution.WritablePolytopePrices.Span[block.OwnRows.Range].Clear();
        }

        _batches.Plan(_statement, CancellationToken.None);
        _planned = (_problem.Edition, shapes);
    }

    private void Unwire()
    {
        _lastPlan = LastPlan;
        _engine?.Dispose();
        (_engine, _planned) = (null, null);
    }

    private bool TryWire()
    {
        if (_problem.Ranks.Any(!_batches.TryBuild(_solution.Point, _statement.Rows)) && _interrupt.Poll())
            return false;
        _engine = new(_statement, _batches, _solution, _setting);
        _engine.Starts?.LastPlan = _lastPlan;
        return true;
    }
}
