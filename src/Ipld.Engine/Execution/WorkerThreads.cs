using System.Diagnostics;

namespace Ipld.Execution;

/// <summary>A solver's own threads. The caller is worker 0; the others spin briefly for the next job, and then sleep.</summary>
internal sealed class WorkerThreads : IWorkers, IDisposable
{
    private readonly Helper[] _helpers;

    public WorkerThreads(int threads) => _helpers = [.. Enumerable.Range(1, threads - 1).Select(index => new Helper(index))];

    // The threads hold only their helpers, so a solver that is dropped undisposed still ends them.
    ~WorkerThreads() => Array.ForEach(_helpers ?? [], helper => helper.Start(null));

    public void Run(int count, Action<int> work)
    {
        for (int index = 1; index < count; index++)
            _helpers[index - 1].Start(work);
        work(0);
        for (int index = 1; index < count; index++)
            _helpers[index - 1].Finish();
    }

    public void Dispose()
    {
        Array.ForEach(_helpers, helper => helper.Stop());
        GC.SuppressFinalize(this);
    }

    private sealed class Helper
    {
        private readonly Signal _started = new(), _finished = new();
        private readonly Thread _thread;
        private Action<int>? _work;

        public Helper(int index)
        {
            _thread = new(() => Serve(index)) { IsBackground = true, Name = $"Ipld worker {index}" };
            _thread.UnsafeStart();
        }

        public void Start(Action<int>? work)
        {
            _work = work;
            _started.Raise();
        }

        public void Finish()
        {
            _finished.Await();
            _work = null;
        }

        public void Stop()
        {
            Start(null);
            _thread.Join();
        }

        private void Serve(int index)
        {
            while (true)
            {
                _started.Await();
                if (!Work(index))
                    return;
                _finished.Raise();
            }
        }

        // Not inlined, so that no reference to the solver lingers in the sleeping thread's frame.
        [MethodImpl(MethodImplOptions.NoInlining)]
        private bool Work(int index)
        {
            _work?.Invoke(index);
            return _work is not null;
        }
    }

    /// <summary>A flag from one thread to one other. Waking a sleeper costs tens of microseconds, and a small sweep takes less.</summary>
    private sealed class Signal
    {
        private const int Lowered = 0, Raised = 1, Sleeping = 2;

        // Yielding after this many spins lets the awaited thread run when there are more threads than cores.
        private const int SpinsPerYield = 64;

        // A waiter spins for half a millisecond, many times the cost of waking it, before it sleeps.
        private static readonly long SpinTicks = Stopwatch.Frequency / 2000;

        private readonly object _monitor = new();
        private int _state;

        private bool IsRaised => Volatile.Read(ref _state) == Raised;

        public void Raise()
        {
            if (Interlocked.Exchange(ref _state, Raised) != Sleeping)
                return;
            lock (_monitor)
                Monitor.Pulse(_monitor);
        }

        public void Await()
        {
            long sleepAt = Stopwatch.GetTimestamp() + SpinTicks;
            while (!IsRaised)
            {
                if (Stopwatch.GetTimestamp() > sleepAt)
                    Sleep();
                for (int spin = 0; spin < SpinsPerYield && !IsRaised; spin++)
                    Thread.SpinWait(1);
                if (!IsRaised)
                    Thread.Yield();
            }

            Volatile.Write(ref _state, Lowered);
        }

        private void Sleep()
        {
            lock (_monitor)
            {
                while (Interlocked.CompareExchange(ref _state, Sleeping, Lowered) != Raised)
                    Monitor.Wait(_monitor);
            }
        }
    }
}
