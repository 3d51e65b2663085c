using System.Diagnostics;
using Ipld.Modeling;

namespace Ipld.Core;

/// <summary>
/// What every solver does around its loop. It admits one thread at a time, checks a guess, keeps the ranks together if one of them
/// throws, saves and restores its state, and publishes the telemetry.
/// </summary>
internal sealed class SolverShell
{
    // A drill's warm start is this multiple of the answer, so that it takes steps as one does after an update.
    private const double DrillFactor = 0.9;

    private readonly object _solver;
    private readonly Ranks _ranks;
    private readonly Action? _requireSameShape;
    private readonly SoleUse _use = new();
    private TimeSpan _setup;

    // A drill is a solve that is run only so that its code is compiled. It reports no progress and no telemetry.
    private bool _isDrilling;

    // An exception stops the ranks at different steps, so their states may differ. The next solve must then start cold.
    private bool _ranksMayDiffer;

    /// <param name="solver">The public solver, which exceptions name.</param>
    /// <param name="ranks">The problem's ranks.</param>
    /// <param name="options">The caller's options.</param>
    /// <param name="createLoop">Sets the loop up with the options that it is given. All ranks run it together.</param>
    /// <param name="requireSameShape">Throws if the problem has changed in a way that the loop cannot follow.</param>
    public SolverShell(
        object solver, Ranks ranks, SolverOptions options, Func<SolverOptions, IStoredLoop> createLoop, Action? requireSameShape = null)
    {
        long started = Stopwatch.GetTimestamp();
        (_solver, _ranks, _requireSameShape) = (solver, ranks, requireSameShape);
        IStoredLoop? loop = null;
        try
        {
            Loop = ranks.Together(() => loop = createLoop(SilentInDrills(options)));
        }
        catch
        {
            loop?.Dispose();
            throw;
        }

        _setup = Stopwatch.GetElapsedTime(started);
    }

    public IStoredLoop Loop { get; }

    public SolveResult Solve(in SolveRequest request)
    {
        _ranks.Open();
        try
        {
            SolveAlone(request);
            _ranks.Close();
            _ranksMayDiffer = false;
            return Loop.Result;
        }
        catch (Exception error)
        {
            _ranksMayDiffer = _ranks.Count > 1;
            _ranks.Abandon(error);
            throw;
        }
    }

    /// <summary>Runs the code of every kind of step, and that of cold and warm solves until the runtime has done with it.</summary>
    /// <param name="resolve">The public solver's method, which is to be compiled too.</param>
    /// <param name="token">Ends it early.</param>
    public SolveResult WarmUp(Func<TimeSpan?, CancellationToken, SolveResult> resolve, CancellationToken token)
    {
        Solve(new(Start.Rehearsal, timeLimit: null, token));
        CompilerWatch watch = new();
        SolveTwice();
        try
        {
            while (!_ranks.Any(token.IsCancellationRequested || !watch.WantsAnotherRound()))
            {
                _isDrilling = true;
                Unsettle();
                resolve(TimeSpan.FromDays(1), token);
                SolveTwice();
            }
        }
        finally
        {
            _isDrilling = false;
        }

        return Loop.Result;

        void SolveTwice()
        {
            Solve(new(Start.Cold, timeLimit: null, token));
            resolve(null, token);
        }
    }

    /// <summary>Writes this rank's warm start. With no point worth resuming from, the state's body is empty.</summary>
    public void SaveState(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        StateWriter state = new();
        _use.Enter(_solver);
        try
        {
            if (Loop.CanResume && !_ranksMayDiffer)
                Loop.Save(state);
        }
        finally
        {
            _use.Leave();
        }

        StateFile.Write(stream, Loop.Kind, _ranks, state.Bytes);
    }

    /// <summary>Takes up a saved warm start, on all ranks or on none. An empty one changes nothing.</summary>
    public void RestoreState(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        _use.Enter(_solver);
        try
        {
            if (_ranks.Together(() => ReadState(stream)) is not { } takeUp)
                return;
            takeUp();
            _ranksMayDiffer = false;
        }
        finally
        {
            _use.Leave();
        }
    }

    public void End()
    {
        if (_use.TryEnd())
            Loop.Dispose();
    }

    private SolverOptions SilentInDrills(SolverOptions options) => options.Progress is not { } report ? options : options with
    {
        Progress = progress =>
        {
            if (!_isDrilling)
                report(progress);
        },
    };

    private void Unsettle()
    {
        _use.Enter(_solver);
        Loop.Unsettle(DrillFactor);
        _use.Leave();
    }

    private void SolveAlone(SolveRequest request)
    {
        _use.ThrowIfEnded(_solver);
        _requireSameShape?.Invoke();
        if (request.Start is Start.Given)
            CheckGuess(request.X, request.NameOfX, request.Prices, request.Claim);

        using Activity? activity = _isDrilling ? null : Telemetry.Begin();
        _use.Enter(_solver);
        if (_ranksMayDiffer || (request.Start is Start.Last && !Loop.CanResume))
            request = request with { Start = Start.Cold, FollowsLast = request.Start is Start.Last };
        try
        {
            Loop.Solve(request, _setup);
            _setup = TimeSpan.Zero;
        }
        finally
        {
            _use.Leave();
            Telemetry.End(activity, Loop.Result, Loop.Variables, request.IsWarm, publishes: !_isDrilling);
        }
    }

    private Action? ReadState(Stream stream)
    {
        _requireSameShape?.Invoke();
        StateReader state = new(StateFile.Read(stream, Loop.Kind, _ranks));
        Action? takeUp = state.IsAtEnd ? null : Loop.Read(state);
        if (!state.IsAtEnd)
            throw StateReader.Damaged("it goes on after its end");
        if (_ranks.Any(takeUp is null) && _ranks.Any(takeUp is not null))
            throw StateReader.Mismatch("only some of the ranks' states have a point");
        return takeUp;
    }

    private void CheckGuess(ReadOnlySpan<double> x, string name, ReadOnlySpan<double> prices, Claim? claim)
    {
        (int variables, int rows) = (Loop.Variables, Loop.Result.WritablePrices.Length);
        if (x.Length != variables)
            throw new ArgumentException($"{name} has {x.Length} numbers, but the problem has {variables} variables.", name);
        if (!prices.IsEmpty && prices.Length != rows)
            throw new ArgumentException($"prices has {prices.Length} numbers, but the problem has {rows} rows.", nameof(prices));
        Rule.Finite.Check(x, name);
        Rule.Finite.Check(prices, nameof(prices));
        if (claim is null)
            return;

        int given = claim.Certificate.Length, wanted = claim.Status is SolveStatus.Infeasible ? rows : variables;
        if (claim.Status is SolveStatus.Infeasible or SolveStatus.Unbounded && given != wanted)
            throw new ArgumentException($"The claim's certificate has {given} numbers, but needs {wanted}.", nameof(claim));
        Rule.Finite.Check(claim.Certificate.Span, nameof(claim));
    }
}
