namespace Ipld.Tests.Support;

/// <summary>Ranks that are threads of this process, so that a test can see all of them. One that is left waiting times out.</summary>
internal sealed class ThreadRanks(int rank, Array[] slots, Barrier barrier) : Ranks(rank, slots.Length)
{
    public static T[] Run<T>(int count, Func<Ranks, T> work)
    {
        Array[] slots = new Array[count];
        using Barrier barrier = new(count);
        T Take(int rank)
        {
            ThreadRanks ranks = new(rank, slots, barrier);
            try
            {
                return work(ranks);
            }
            finally
            {
                ranks.Leave();
            }
        }

        Task<T> Start(int rank) => Task.Factory.StartNew(() => Take(rank), TaskCreationOptions.LongRunning);
        return Task.WhenAll(Enumerable.Range(0, count).Select(Start)).GetAwaiter().GetResult();
    }

    protected override void Add(Span<double> values)
    {
        double[][] parts = Swap(values.ToArray());
        double[] total = parts.Aggregate((sum, part) => [.. sum.Zip(part, (left, right) => left + right)]);
        total.CopyTo(values);
    }

    protected override void Exchange(ReadOnlySpan<byte> own, Span<byte> all, ReadOnlySpan<int> lengths)
    {
        byte[][] parts = Swap(own.ToArray());
        Assert.Equal([.. lengths, all.Length], [.. parts.Select(part => part.Length), parts.Sum(part => part.Length)]);
        parts.SelectMany(part => part).ToArray().CopyTo(all);
    }

    protected override void SendToFirst(ReadOnlySpan<double> own, Span<double> all, ReadOnlySpan<int> lengths) =>
        Swap(own.ToArray()).SelectMany(part => part).Take(all.Length).ToArray().CopyTo(all);

    private T[][] Swap<T>(T[] own)
    {
        slots[Rank] = own;
        Assert.True(barrier.SignalAndWait(60_000));
        T[][] all = [.. slots.Cast<T[]>()];
        Assert.True(barrier.SignalAndWait(60_000));
        return all;
    }
}
