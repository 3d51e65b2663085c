using System.Runtime.ExceptionServices;

namespace Ipld.Execution;

/// <summary>Runs a job in a fixed number of shares. Which thread takes a share never changes its result.</summary>
internal sealed class Dispatcher : IParallel, IDisposable
{
    private readonly IWorkers? _workers;
    private readonly WorkerThreads? _ownThreads;
    private readonly Action<int> _guarded;
    private Action<int>? _job;
    private ExceptionDispatchInfo? _failure;

    public Dispatcher(int shares, IWorkers? lent)
    {
        Shares = shares;
        _guarded = Guarded;
        if (shares == 1)
            return;
        if (lent is null)
            _ownThreads = new(shares);
        _workers = lent ?? _ownThreads;
    }

    public int Shares { get; }

    /// <summary>Whether a share of the running job has thrown, so that the others may as well stop.</summary>
    public bool HasFailed => Volatile.Read(ref _failure) is not null;

    /// <summary>Runs every share, and rethrows the first exception once all have ended.</summary>
    public void Run(Action<int> job, bool inParallel = true)
    {
        _job = job;
        _failure = null;
        if (_workers is not null && inParallel)
        {
            _workers.Run(Shares, _guarded);
            _failure?.Throw();
            return;
        }

        for (int share = 0; share < Shares; share++)
            job(share);
    }

    public void Dispose() => _ownThreads?.Dispose();

    private void Guarded(int share)
    {
        try
        {
            _job!(share);
        }
        catch (Exception error)
        {
            Interlocked.CompareExchange(ref _failure, ExceptionDispatchInfo.Capture(error), null);
        }
    }
}
