using Ipld.Blocks.Passes;
using Ipld.Blocks.Termination;
using Ipld.Execution;

namespace Ipld.Blocks.Methods;

/// <summary>The rows' side of the present point, and the passes that move the blocks' side.</summary>
internal sealed class Iterate(BlockRunner runner, Incumbent incumbent, Ranks ranks, int rows, BufferPool pool)
{
    public Buffer<double> Prices { get; } = pool.Take<double>(rows);

    /// <summary>Ax.</summary>
    public Buffer<double> Loads { get; } = pool.Take<double>(rows);

    /// <summary>AΔx⁰: what the blocks' Newton step would add to the loads if the prices stood still.</summary>
    public Buffer<double> StepLoads { get; } = pool.Take<double>(rows);

    /// <summary>How many primal-dual steps the prices have taken since the attempt was centred.</summary>
    public int Steps { get; set; }

    /// <summary>Runs a pass that is part of reaching a new point. Returns null if it was interrupted.</summary>
    public TResult? TryMove<TPass, TResult>(TPass pass, LoadPair loads = default)
        where TPass : struct, IPass<TResult>
        where TResult : unmanaged, IPartialResult<TResult> => runner.TryRun<TPass, TResult>(pass, loads, incumbent.AllowsUnfinishedMove);

    /// <summary>The same for a pass that ends by linearising, and so gives the loads.</summary>
    public TResult? TryEvaluate<TPass, TResult>(TPass pass)
        where TPass : struct, IPass<TResult>
        where TResult : unmanaged, IPartialResult<TResult>
    {
        // Every rank finds the master's step for itself. The bound is a proof only if they all found the same prices.
        if (ranks.Count > 1)
            ranks.Meet(Purpose.Prices, Fingerprint.Of<double>(Prices));
        return TryMove<TPass, TResult>(pass, new(Loads, StepLoads));
    }
}
