using System.Globalization;
using Ipld.Interop;
using Ipld.Mpi;

namespace Ipld;

/// <summary>The processes that <c>mpiexec</c> started. Nothing loads MPI until <see cref="Join"/> is called.</summary>
public sealed class MpiRanks : Ranks, IDisposable
{
    private static readonly Lock Gate = new();
    private static bool s_hasJoined;
    private readonly int[] _starts;
    private bool _isDisposed;

    private MpiRanks(int rank, int count, int countOnThisMachine)
        : base(rank, count)
    {
        _starts = new int[count];
        CountOnThisMachine = countOnThisMachine;
    }

    /// <summary>How many of the ranks share this one's cores and memory.</summary>
    public int CountOnThisMachine { get; }

    /// <summary>Starts MPI, unless the host has, and waits for the other ranks to do the same. A process may do it once.</summary>
    /// <exception cref="DllNotFoundException">MPI is missing.</exception>
    /// <exception cref="NotSupportedException">The launcher belongs to another implementation of MPI.</exception>
    /// <exception cref="InvalidOperationException">
    /// The host has finalised MPI, or has started it on another thread below <c>MPI_THREAD_SERIALIZED</c>. Any later call may throw this
    /// too.
    /// </exception>
    public static MpiRanks Join()
    {
        lock (Gate)
        {
            if (s_hasJoined)
                throw new InvalidOperationException("This process has joined its ranks before, and MPI cannot be started twice.");
            Shim.Load();
            using KeptSignals signals = new();
            int code = Shim.Start(out int rank, out int count, out int countOnThisMachine);
            s_hasJoined = code >= 0;
            Shim.Check(code);

            // Under the wrong launcher every process would believe itself alone, and solve the whole problem.
            if (count == 1 && SignOfOthers() is { } sign)
            {
                Shim.Check(Shim.Stop());
                throw new NotSupportedException(
                    $"{sign} shows that several processes were started, but MPI sees only this one. The launcher is not that of the MPI "
                    + "that was loaded. The one that Ipld comes with needs MPICH's mpiexec, or srun --mpi=pmi2.");
            }

            return new(rank, count, countOnThisMachine);
        }
    }

    /// <summary>Tries to load MPI, without starting it, and says what became of that.</summary>
    public static LibraryStatus Inspect()
    {
        lock (Gate)
        {
            (string? path, string? fault) = LibraryProbe.Run(Shim.Load);
            return new("mpi", path, fault);
        }
    }

    /// <summary>
    /// Waits for the other ranks to leave too, and stops MPI unless the host started it. Ranks that are still at work get an exception.
    /// </summary>
    public void Dispose()
    {
        _isDisposed = _isDisposed || Shim.IsFinalized;
        if (_isDisposed)
            return;
        Leave();
        _isDisposed = true;
        Shim.Check(Shim.Stop());
    }

    /// <inheritdoc/>
    protected override void Add(Span<double> values)
    {
        RequireUsable();
        Shim.Check(Shim.Add(values, values.Length));
    }

    /// <inheritdoc/>
    protected override void Exchange(ReadOnlySpan<byte> own, Span<byte> all, ReadOnlySpan<int> lengths) =>
        Shim.Check(Shim.Exchange(own, own.Length, all, lengths, Starts(lengths)));

    /// <inheritdoc/>
    protected override void SendToFirst(ReadOnlySpan<double> own, Span<double> all, ReadOnlySpan<int> lengths) =>
        Shim.Check(Shim.SendToFirst(own, own.Length, all, lengths, Starts(lengths)));

    /// <summary>
    /// The variable by which a launcher says that this process has company. The first that is set is the innermost launcher's. Slurm's
    /// other counts are set in a batch script too, where one process is meant.
    /// </summary>
    private static string? SignOfOthers()
    {
        foreach (string variable in (string[])["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"])
        {
            if (int.TryParse(Environment.GetEnvironmentVariable(variable), CultureInfo.InvariantCulture, out int count))
                return count > 1 ? $"{variable}={count}" : null;
        }

        return null;
    }

    private void RequireUsable()
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        Shim.Check(Shim.CheckCaller());
    }

    private int[] Starts(ReadOnlySpan<int> lengths)
    {
        RequireUsable();
        for (int rank = 1; rank < Count; rank++)
            _starts[rank] = _starts[rank - 1] + lengths[rank - 1];
        return _starts;
    }
}
