using System.Runtime.Intrinsics;
using Ipld.Core;
using Ipld.Execution;

namespace Ipld.Blocks.Passes;

/// <summary>Runs passes over the batches of blocks, and adds up the loads that the workers found.</summary>
internal sealed class BlockRunner(Worker[] workers, PassRunner runner)
{
    /// <summary>Runs a pass to its end, whatever the deadline.</summary>
    public TResult Run<TPass, TResult>(TPass pass, LoadPair loads = default)
        where TPass : struct, IPass<TResult>
        where TResult : unmanaged, IPartialResult<TResult> => TryRun<TPass, TResult>(pass, loads, mayStop: false).GetValueOrDefault();

    /// <summary>Runs a pass. Returns null, with the interrupt raised, if that cut it short.</summary>
    public TResult? TryRun<TPass, TResult>(TPass pass, LoadPair loads = default, bool mayStop = true)
        where TPass : struct, IPass<TResult>
        where TResult : unmanaged, IPartialResult<TResult>
    {
        bool hasLoads = !loads.First.IsEmpty;
        TResult? result = runner.TryRun<Sweep<TPass, TResult>, TResult>(new(pass, workers, hasLoads), mayStop);
        if (result is not null && hasLoads)
            SumLoads(loads.First, loads.Second);
        return result;
    }

    /// <summary>Runs a pass to its end on this rank alone. The others need not run it.</summary>
    public void RunLocally<TPass>(TPass pass)
        where TPass : struct, IPass<Done> => runner.RunLocally(new Sweep<TPass, Done>(pass, workers, hasLoads: false));

    /// <summary>Adds up the shares that a <see cref="HessianProductPass"/> has left.</summary>
    public void CollectProducts(Buffer<double> product)
    {
        if (workers[0].Batches is [])
            product.Clear();
        else
            workers[0].Product.First(product.Length).CopyTo(product);
        foreach (Worker worker in workers.AsSpan(1))
            Vectors.AddScaled(product, 1, worker.Product.First(product.Length));
        runner.Ranks.Sum(product);
    }

    [MethodImpl(Jit.Hot)]
    private void SumLoads(Buffer<double> first, Buffer<double> second)
    {
        for (int row = 0; row < first.Length; row++)
        {
            Vector128<double> sum = default;
            foreach (Worker worker in workers)
                sum += worker.Loads[row];
            first[row] = sum[0];
            second[row] = sum[1];
        }

        runner.Ranks.Sum(first);
        runner.Ranks.Sum(second);
    }

    private struct Sweep<TPass, TResult>(TPass pass, Worker[] workers, bool hasLoads) : ISweep<TResult>
        where TPass : struct, IPass<TResult>
        where TResult : unmanaged, IPartialResult<TResult>
    {
        public static Phase Phase => TPass.Phase;

        public readonly int Begin(int share)
        {
            if (hasLoads)
                workers[share].Loads.Clear();
            TPass.Begin(workers[share]);
            return workers[share].Batches.Length;
        }

        public void Visit(int share, int batch, ref TResult result)
        {
            workers[share].Position = batch;
            pass.Visit(workers[share].Batches[batch], workers[share], ref result);
        }

        public readonly void End(int share) => TPass.End(workers[share]);
    }
}
