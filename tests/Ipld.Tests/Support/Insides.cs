using Ipld.Blocks.Batches;
using Ipld.Blocks.Passes;
using Ipld.Execution;

namespace Ipld.Tests.Support;

/// <summary>What a solver holds, for tests of how much work it did.</summary>
internal static class Insides
{
    /// <summary>The solver must have one thread.</summary>
    public static List<BlockBatch> BatchesOf(Solver solver)
    {
        List<BlockBatch> batches = [];
        solver.Engine.Runner.RunLocally(new ListingPass(batches));
        return batches;
    }

    private readonly struct ListingPass(List<BlockBatch> batches) : IPass<Done>
    {
        public void Visit(BlockBatch batch, Worker worker, ref Done result) => batches.Add(batch);
    }
}
