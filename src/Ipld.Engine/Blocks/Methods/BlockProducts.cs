using Ipld.Blocks.Passes;
using Ipld.Blocks.Schur;
using Ipld.Execution;

namespace Ipld.Blocks.Methods;

/// <summary>The master's products with the dual Hessian, as passes over the blocks.</summary>
internal sealed class BlockProducts(BlockRunner runner) : IHessianProduct
{
    public bool TryFindLoadChange(Buffer<double> vector, Buffer<double> product) => TryMultiply(new(vector, isRestricted: false), product);

    public bool TryRestrict(Buffer<int> slots) => runner.TryRun<RestrictPass, Done>(new(slots)) is not null;

    public bool TryFindRestrictedLoadChange(Buffer<double> vector, Buffer<double> product) =>
        TryMultiply(new(vector, isRestricted: true), product);

    private bool TryMultiply(HessianProductPass pass, Buffer<double> product)
    {
        if (runner.TryRun<HessianProductPass, Done>(pass) is null)
            return false;
        runner.CollectProducts(product);
        return true;
    }
}
