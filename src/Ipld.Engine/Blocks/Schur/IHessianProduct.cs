namespace Ipld.Blocks.Schur;

/// <summary>Multiplies by the dual Hessian through the blocks, without forming it. Each method is false if it was interrupted.</summary>
internal interface IHessianProduct
{
    /// <summary>product = −H·vector on all rows: what this change of the prices adds to the loads.</summary>
    bool TryFindLoadChange(Buffer<double> vector, Buffer<double> product);

    /// <summary>Chooses the rows for <see cref="TryFindRestrictedLoadChange"/>, by each one's slot or −1.</summary>
    bool TryRestrict(Buffer<int> slots);

    /// <summary>The same product on those rows alone, by slot.</summary>
    bool TryFindRestrictedLoadChange(Buffer<double> vector, Buffer<double> product);
}
