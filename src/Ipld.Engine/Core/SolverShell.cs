using System.Diagnostics;
using Ipld.Modeling;

namespace Ipld.Core;

/// <summary>
/// What every solver does around its loop. It admits one thread at a time, checks a guess, keeps the ranks together if one of them
/// throws, and publishes the telemetry.
/// </summary>
internal sealed class SolverShell
{
    private readonly object _solver;
    private readonly Ranks _ranks;
    private readonly Action _requireSameShape;
    private readonly SoleUse _use = new();
    private TimeSpan _setup;

    // An exception stops the ranks at different steps, so their states may differ. The next solve must then start cold.
    private bool _ranksMayDiffer;

    /// <param name="solver">The public solver, which exceptions name.</param>
    /// <param name="ranks">The problem's ranks.</param>
    /// <param name="createLoop">Sets the loop up. All ranks run it together.</param>
    /// <param name="requireSameShape">Throws if the problem has grown since then.</param>
    public SolverShell(object solver, Ranks ranks, Func<ILoop> createLoop, Action requireSameShape)
    {
        long started = Stopwatch.GetTimestamp();
        (_solver, _ranks, _requireSameShape) = (solver, ranks, requireSameShape);
        ILoop? loop = null;
        try
        {
            Loop = ranks.Together(() => loop = createLoop());
        }
        catch
        {
            loop?.Dispose();
            throw;
        }

        _setup = Stopwatch.GetElapsedTime(started);
    }

    public ILoop Loop { get; }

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

    /// <summary>Runs the code of every kind of step, of a cold solve and of a warm one.</summary>
    public SolveResult WarmUp(CancellationToken token)
    {
        Solve(new(Start.Rehearsal, timeLimit: null, token));
        Solve(new(Start.Cold, timeLimit: null, token));
        return Solve(new(Start.Last, timeLimit: null, token));
    }

    public void End()
    {
        if (_use.TryEnd())
            Loop.Dispose();
    }

    private void SolveAlone(SolveRequest request)
    {
        _use.ThrowIfEnded(_solver);
        _requireSameShape();
        if (request.Start is Start.Given)
            CheckGuess(request.X, request.NameOfX, request.Prices, request.Claim);

        using Activity? activity = Telemetry.Begin();
        _use.Enter(_solver);
        if (_ranksMayDiffer || (request.Start is Start.Last && !Loop.CanResume))
            request = request with { Start = Start.Cold };
        try
        {
            Loop.Solve(request, _setup);
            _setup = TimeSpan.Zero;
        }
        finally
        {
            _use.Leave();
            Telemetry.End(activity, Loop.Result, Loop.Variables, request.IsWarm);
        }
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
