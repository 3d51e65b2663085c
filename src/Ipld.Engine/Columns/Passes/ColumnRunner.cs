using Ipld.Columns.Groups;
using Ipld.Core;
using Ipld.Execution;

namespace Ipld.Columns.Passes;

/// <summary>One job that is done to every batch of groups. It is a struct, so running it allocates nothing.</summary>
/// <typeparam name="TResult">What it finds out, which is combined over all batches.</typeparam>
internal interface IColumnPass<TResult>
    where TResult : unmanaged, IPartialResult<TResult>
{
    static virtual Phase Phase => Phase.Slave;

    /// <summary>Is called on each worker's thread after its last batch.</summary>
    static virtual void End(ColumnWorker worker)
    {
    }

    void Visit(GroupBatch batch, ColumnWorker worker, ref TResult result);
}

/// <summary>One share of the batches, with the partial sums and temporaries that only its thread touches.</summary>
internal sealed class ColumnWorker(ColumnGenerator? generator, int rows, BufferPool pool)
{
    /// <summary>The most vectors of loads that one pass finds.</summary>
    public const int MostLoads = 3;

    public List<GroupBatch> Batches { get; } = [];

    public ColumnGenerator? Generator => generator;

    public ColumnScratch Scratch { get; } = new(pool);

    public GroupAssembler Assembler { get; } = new(rows, pool);

    public GroupSweeper Sweeper { get; } = new(rows, pool);

    /// <summary>Its share of the running pass's vectors of loads, end to end.</summary>
    public Buffer<double> AllLoads { get; } = pool.Take<double>((long)MostLoads * rows);

    public Buffer<double> Loads(int index = 0) => AllLoads.Slice(index * rows, rows);
}

/// <summary>Runs passes over the batches of groups, and adds up the loads that the workers found.</summary>
internal sealed class ColumnRunner(ColumnWorker[] workers, PassRunner runner)
{
    /// <summary>All of this rank's, in order.</summary>
    public List<GroupBatch> Batches { get; } = [];

    public ColumnWorker[] Workers => workers;

    /// <summary>The batches are dealt out in turn, since neighbours tend to be alike.</summary>
    public void Add(GroupBatch batch)
    {
        workers[Batches.Count % workers.Length].Batches.Add(batch);
        Batches.Add(batch);
    }

    /// <summary>Runs a pass to its end, whatever the deadline.</summary>
    public TResult Run<TPass, TResult>(TPass pass, Buffer<double> loads = default)
        where TPass : struct, IColumnPass<TResult>
        where TResult : unmanaged, IPartialResult<TResult> => TryRun<TPass, TResult>(pass, loads, mayStop: false).GetValueOrDefault();

    /// <summary>Runs a pass. Returns null, with the interrupt raised, if that cut it short.</summary>
    /// <param name="pass">The pass.</param>
    /// <param name="loads">Where its vectors of loads go, end to end, if it finds any.</param>
    /// <param name="mayStop">Whether the deadline may cut it short.</param>
    /// <param name="turn">If it is given, each worker visits only its batch of this number.</param>
    public TResult? TryRun<TPass, TResult>(TPass pass, Buffer<double> loads = default, bool mayStop = true, int? turn = null)
        where TPass : struct, IColumnPass<TResult>
        where TResult : unmanaged, IPartialResult<TResult>
    {
        TResult? result = runner.TryRun<Sweep<TPass, TResult>, TResult>(new(pass, workers, loads.Length, turn), mayStop);
        if (result is not null && !loads.IsEmpty)
            SumLoads(loads);
        return result;
    }

    private void SumLoads(Buffer<double> loads)
    {
        workers[0].AllLoads.First(loads.Length).CopyTo(loads);
        foreach (ColumnWorker worker in workers.AsSpan(1))
            Vectors.AddScaled(loads, 1, worker.AllLoads.First(loads.Length));
        runner.Ranks.Sum(loads);
    }

    private struct Sweep<TPass, TResult>(TPass pass, ColumnWorker[] workers, int loadCount, int? turn) : ISweep<TResult>
        where TPass : struct, IColumnPass<TResult>
        where TResult : unmanaged, IPartialResult<TResult>
    {
        public static Phase Phase => TPass.Phase;

        public readonly int Begin(int share)
        {
            workers[share].AllLoads.First(loadCount).Clear();
            int batches = workers[share].Batches.Count;
            return turn is null ? batches : Math.Clamp(batches - turn.Value, 0, 1);
        }

        public void Visit(int share, int batch, ref TResult result) =>
            pass.Visit(workers[share].Batches[turn ?? batch], workers[share], ref result);

        public readonly void End(int share) => TPass.End(workers[share]);
    }
}
