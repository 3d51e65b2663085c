using Ipld.Blocks.Batches;
using Ipld.Execution;

namespace Ipld.Blocks.Passes;

/// <summary>One job that is done to every batch while it is in cache. It is a struct, so running it allocates nothing.</summary>
/// <typeparam name="TResult">What it finds out, summed over the batches of all workers and ranks.</typeparam>
internal interface IPass<TResult>
    where TResult : unmanaged, IPartialResult<TResult>
{
    /// <summary>What its time is charged to.</summary>
    static virtual Phase Phase => Phase.Slave;

    /// <summary>Called on each worker before its first batch.</summary>
    static virtual void Begin(Worker worker)
    {
    }

    /// <summary>Called on each worker after its last batch, unless the pass was cut short.</summary>
    static virtual void End(Worker worker)
    {
    }

    void Visit(BlockBatch batch, Worker worker, ref TResult result);
}

/// <summary>Where the caller wants the two products with A that a pass makes. The pass says what they are.</summary>
internal readonly record struct LoadPair(Buffer<double> First, Buffer<double> Second);
