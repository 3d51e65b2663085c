using System.Runtime.ExceptionServices;

namespace Ipld.Models.Resilience;

/// <summary>
/// Runs cases side by side on the threads and the ranks. Each fills a record of numbers, which every rank then takes in the order of the
/// cases, so the outcome does not depend on how many there are of either. Only a batch of records is held at a time.
/// </summary>
internal sealed class CaseRunner(Ranks ranks, int threads)
{
    // Threads wait for each other at the end of a batch, so it is long beside their number.
    private const int CasesARank = 256;

    /// <summary>Fills the record of a case, which starts as zeros. No two calls at once have the same thread.</summary>
    public delegate void Work(int thread, int number, ArraySegment<double> record);

    public int Threads => threads;

    /// <summary>Is told about how many of the cases are done, by one thread at a time.</summary>
    public Action<int>? Progress { get; init; }

    /// <summary>The records, each valid until the next. A case is always run by the same rank, which may so keep something of it.</summary>
    public IEnumerable<(int Number, ArraySegment<double> Record)> Run(IReadOnlyList<int> cases, int width, Work work)
    {
        int size = Math.Clamp(Math.Min(cases.Count, Array.MaxLength / width), 1, CasesARank * ranks.Count), before = 0;
        double[] records = new double[size * width];
        foreach (int[] batch in cases.Chunk(size))
        {
            Array.Clear(records);
            int[] own = [.. Enumerable.Range(0, batch.Length).Where(place => batch[place] % ranks.Count == ranks.Rank)];
            Share(own, before, cases.Count, (thread, place) => work(thread, batch[place], new(records, place * width, width)));
            ranks.Sum(records.AsSpan(0, batch.Length * width));
            before += batch.Length;
            for (int place = 0; place < batch.Length; place++)
                yield return (batch[place], new(records, place * width, width));
        }
    }

    private void Share(int[] places, int before, int all, Action<int, int> work)
    {
        (int taken, int done, Lock gate) = (-1, 0, new());
        void Serve(int thread)
        {
            for (int next; (next = Interlocked.Increment(ref taken)) < places.Length;)
            {
                work(thread, places[next]);
                lock (gate)
                    Progress?.Invoke(Math.Min(all, before + (++done * ranks.Count)));
            }
        }

        try
        {
            Parallel.For(0, Math.Min(threads, places.Length), Serve);
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }
    }
}
