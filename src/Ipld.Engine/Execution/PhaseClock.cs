using System.Diagnostics;

namespace Ipld.Execution;

internal enum Phase
{
    Other,
    Slave,
    Hessian,
    Factorization,
    Master,
}

/// <summary>Charges every moment of a solve to exactly one phase.</summary>
internal sealed class PhaseClock
{
    private readonly long[] _ticks = new long[Enum.GetValues<Phase>().Length];
    private Phase _phase;
    private long _started, _since;

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_started);

    public void Restart()
    {
        Array.Clear(_ticks);
        _phase = Phase.Other;
        _started = Stopwatch.GetTimestamp();
        _since = _started;
    }

    public Scope Enter(Phase phase) => new(this, Switch(phase));

    public SolveTimes Read(TimeSpan setup) =>
        new(setup, Of(Phase.Slave), Of(Phase.Hessian), Of(Phase.Factorization), Of(Phase.Master), setup + Elapsed);

    private TimeSpan Of(Phase phase) => Stopwatch.GetElapsedTime(0, _ticks[(int)phase]);

    private Phase Switch(Phase next)
    {
        long now = Stopwatch.GetTimestamp();
        Phase previous = _phase;
        _ticks[(int)previous] += now - _since;
        _phase = next;
        _since = now;
        return previous;
    }

    public readonly struct Scope(PhaseClock clock, Phase outer) : IDisposable
    {
        public void Dispose() => clock.Switch(outer);
    }
}
