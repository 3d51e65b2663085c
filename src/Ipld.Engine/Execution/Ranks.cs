using System.Runtime.InteropServices;
using Ipld.Execution;

namespace Ipld;

/// <summary>
/// The processes among which a problem's blocks are spread. All of them must make the same calls in the same order, from one
/// thread at a time. <c>Ipld.Mpi</c> provides them over MPI.
/// </summary>
public abstract partial class Ranks
{
    private readonly int[] _lengths;

    /// <param name="rank">This process's number, from 0.</param>
    /// <param name="count">The number of processes.</param>
    protected Ranks(int rank, int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rank);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(rank, count);
        Rank = rank;
        Count = count;
        _lengths = new int[count];
        _notes = new Note[count];
    }

    /// <summary>One process that holds every block. Any number of threads may use it.</summary>
    public static Ranks Alone { get; } = new One();

    /// <summary>This process's number, from 0.</summary>
    public int Rank { get; }

    /// <summary>The number of processes.</summary>
    public int Count { get; }

    /// <summary>How many bytes this rank has handed over for the others, each counted once.</summary>
    public long BytesSent { get; private set; }

    /// <summary>Which of so many blocks of one size are this rank's to hold.</summary>
    public Range Share(int blocks)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(blocks);
        int start = (int)((long)blocks * Rank / Count);
        int end = (int)(blocks * (Rank + 1L) / Count);
        return start..end;
    }

    /// <summary>Which blocks of these sizes are this rank's to hold: consecutive ones, of about an equal share of the total.</summary>
    public Range Share(ReadOnlySpan<int> sizes)
    {
        long total = 0;
        foreach (int size in sizes)
        {
            if (size <= 0)
                throw new ArgumentException("Every size must be positive.", nameof(sizes));
            total += size;
        }

        // Laid end to end, each block goes to the rank whose share of the total holds its middle.
        long before = 0;
        int start = 0, end = 0;
        foreach (int size in sizes)
        {
            long middle = before + (size / 2);
            long owner = (long)((Int128)middle * Count / total);
            if (owner < Rank)
                start++;
            if (owner <= Rank)
                end++;
            before += size;
        }

        return start..end;
    }

    /// <summary>Replaces each number by its sum over the ranks.</summary>
    /// <exception cref="RankException">Another rank has failed.</exception>
    public void Sum(Span<double> values)
    {
        if (Count == 1)
            return;
        Meet(Purpose.Sum, values.Length);
        BytesSent += (long)values.Length * sizeof(double);
        Add(values);
    }

    /// <summary>Returns on every rank the number that each rank gave, in the order of the ranks.</summary>
    /// <exception cref="RankException">Another rank has failed.</exception>
    public double[] Gather(double own)
    {
        if (Count == 1)
            return [own];
        double[] each = new double[Count];
        Gather<double>([own], each);
        return each;
    }

    /// <summary>
    /// Returns on rank 0 every rank's numbers, end to end, and on the others none. Given <see cref="Solution.X"/>, it returns all of x.
    /// </summary>
    /// <exception cref="RankException">Another rank has failed.</exception>
    public double[] Collect(ReadOnlySpan<double> own)
    {
        if (Count == 1)
            return own.ToArray();
        int[] lengths = new int[Count];
        Gather<int>([own.Length], lengths);
        long total = lengths.Sum(length => (long)length);
        if (total > Array.MaxLength)
        {
            throw new InsufficientMemoryException(
                $"The ranks hold {total:N0} numbers, and one process can collect at most {Array.MaxLength:N0}.");
        }

        double[] all = new double[Rank == 0 ? total : 0];
        Meet(Purpose.Collect);
        BytesSent += Rank == 0 ? 0 : (long)own.Length * sizeof(double);
        SendToFirst(own, all, lengths);
        return all;
    }

    /// <summary>Does some work on every rank, and waits for all. If it throws on one, it throws on all.</summary>
    /// <exception cref="RankException">It threw on another rank.</exception>
    public T Together<T>(Func<T> work)
    {
        ArgumentNullException.ThrowIfNull(work);
        Open();
        try
        {
            T result = work();
            Close();
            return result;
        }
        catch (Exception error)
        {
            Abandon(error);
            throw;
        }
    }

    internal double Sum(double own)
    {
        Sum(new Span<double>(ref own));
        return own;
    }

    /// <summary>Takes in every rank's result, in the order of the ranks.</summary>
    internal unsafe TResult Combine<TResult>(TResult own)
        where TResult : unmanaged, IPartialResult<TResult>
    {
        if (Count == 1)
            return own;

        // As bytes, so that ranks that are out of step find that their lengths differ.
        TResult* all = stackalloc TResult[Count];
        Gather<byte>(new(&own, sizeof(TResult)), new(all, sizeof(TResult) * Count));
        TResult total = default;
        for (int rank = 0; rank < Count; rank++)
            total.Add(all[rank]);
        return total;
    }

    internal bool Any(bool own) => Meet(Purpose.Vote, vote: own ? 1 : 0) == 1;

    internal double Largest(double own) => Meet(Purpose.Vote, vote: own);

    /// <summary>Gives every rank all ranks' items, end to end. Unless their counts are given, all have as many.</summary>
    internal void Gather<T>(ReadOnlySpan<T> own, Span<T> all, ReadOnlySpan<int> counts = default)
        where T : unmanaged
    {
        Meet(Purpose.Gather, all.Length);
        Transmit(own, all, counts);
    }

    /// <summary>Replaces each number by its sum over the ranks. Every rank must get the same bits.</summary>
    protected abstract void Add(Span<double> values);

    /// <summary>
    /// Fills <paramref name="all"/> on every rank with each rank's bytes in turn, which have these <paramref name="lengths"/>.
    /// </summary>
    protected abstract void Exchange(ReadOnlySpan<byte> own, Span<byte> all, ReadOnlySpan<int> lengths);

    /// <summary>The same with numbers, on rank 0 alone.</summary>
    protected abstract void SendToFirst(ReadOnlySpan<double> own, Span<double> all, ReadOnlySpan<int> lengths);

    private void Transmit<T>(ReadOnlySpan<T> own, Span<T> all, ReadOnlySpan<int> counts = default)
        where T : unmanaged
    {
        for (int rank = 0; rank < Count; rank++)
            _lengths[rank] = checked((counts.IsEmpty ? own.Length : counts[rank]) * Unsafe.SizeOf<T>());
        BytesSent += _lengths[Rank];
        Exchange(MemoryMarshal.AsBytes(own), MemoryMarshal.AsBytes(all), _lengths);
    }

    private sealed class One() : Ranks(0, 1)
    {
        protected override void Add(Span<double> values)
        {
        }

        protected override void Exchange(ReadOnlySpan<byte> own, Span<byte> all, ReadOnlySpan<int> lengths) => own.CopyTo(all);

        protected override void SendToFirst(ReadOnlySpan<double> own, Span<double> all, ReadOnlySpan<int> lengths) => own.CopyTo(all);
    }
}
