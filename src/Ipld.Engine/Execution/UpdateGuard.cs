namespace Ipld.Execution;

/// <summary>Keeps the updates of some numbers apart from the solves that read them. Any number of solves may read at once.</summary>
internal struct UpdateGuard
{
    // The value of _readers during an update.
    private const int Updating = -1;

    private int _readers;

    /// <summary>Waits for any update to end, and bars others until <see cref="EndRead"/>.</summary>
    public void BeginRead()
    {
        SpinWait wait = default;
        while (Volatile.Read(ref _readers) is var readers
            && (readers == Updating || Interlocked.CompareExchange(ref _readers, readers + 1, readers) != readers))
        {
            wait.SpinOnce();
        }
    }

    public void EndRead() => Interlocked.Decrement(ref _readers);

    /// <summary>Returns false if a solve or another update is using the numbers.</summary>
    public bool TryBeginUpdate() => Interlocked.CompareExchange(ref _readers, Updating, 0) == 0;

    /// <summary>Waits until none is.</summary>
    public void BeginUpdate()
    {
        SpinWait wait = default;
        while (!TryBeginUpdate())
            wait.SpinOnce();
    }

    public void EndUpdate() => Volatile.Write(ref _readers, 0);
}
