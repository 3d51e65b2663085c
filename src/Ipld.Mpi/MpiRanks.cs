using System.Globalization;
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
    public static MpiRanks Join()
    {
        lock (Gate)
        {
            if (s_hasJoined)
                throw new InvalidOperationException("This process has joined its ranks before, and MPI cannot be started twice.");
            using KeptSignals signals = new();
            Shim.Load();
            s_hasJoined = true;
            Shim.Check(Shim.Start(out int rank, out int count, out int countOnThisMachine));

            // Under the wrong launcher every process would believe itself alone, and solve the whole problem.
            if (count == 1 && Array.Exists(["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"], NamesSeveral))
            {
                throw new NotSupportedException(
                    "This mpiexec is not that of the MPI that was loaded. The one that Ipld comes with needs MPICH's.");
            }

            return new(rank, count, countOnThisMachine);
        }
    }

    /// <summary>
    /// Waits for the other ranks to leave too, and stops MPI unless the host started it. Ranks that are still at work get an exception.
    /// </summary>
    public void Dispose()
    {
        if (_isDisposed)
            return;
        Leave();
        _isDisposed = true;
        Shim.Check(Shim.Stop());
    }

    /// <inheritdoc/>
    protected override void Add(Span<double> values)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        Shim.Check(Shim.Add(values, values.Length));
    }

    /// <inheritdoc/>
    protected override void Exchange(ReadOnlySpan<byte> own, Span<byte> all, ReadOnlySpan<int> lengths) =>
        Shim.Check(Shim.Exchange(own, own.Length, all, lengths, Starts(lengths)));

    /// <inheritdoc/>
    protected override void SendToFirst(ReadOnlySpan<double> own, Span<double> all, ReadOnlySpan<int> lengths) =>
        Shim.Check(Shim.SendToFirst(own, own.Length, all, lengths, Starts(lengths)));

    private static bool NamesSeveral(string variable) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), CultureInfo.InvariantCulture, out int count) && count > 1;

    private int[] Starts(ReadOnlySpan<int> lengths)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        for (int rank = 1; rank < Count; rank++)
            _starts[rank] = _starts[rank - 1] + lengths[rank - 1];
        return _starts;
    }
}
