namespace Ipld.Core;

/// <summary>Lets one thread at a time use a solver, until it is disposed of.</summary>
internal sealed class SoleUse
{
    private const int Idle = 0, Busy = 1, Disposed = 2;

    private int _state;

    public void ThrowIfEnded(object solver) => ObjectDisposedException.ThrowIf(Volatile.Read(ref _state) == Disposed, solver);

    public void Enter(object solver)
    {
        int before = Interlocked.CompareExchange(ref _state, Busy, Idle);
        ObjectDisposedException.ThrowIf(before == Disposed, solver);
        if (before == Busy)
            throw new InvalidOperationException("The solver is already in use. Give each thread its own.");
    }

    public void Leave() => Volatile.Write(ref _state, Idle);

    /// <summary>Returns whether this is the first call, whose caller frees the solver.</summary>
    public bool TryEnd()
    {
        int before = Interlocked.CompareExchange(ref _state, Disposed, Idle);
        if (before == Busy)
            throw new InvalidOperationException("The solver cannot be disposed of while it is solving. Cancel the solve and wait for it.");
        return before == Idle;
    }
}
