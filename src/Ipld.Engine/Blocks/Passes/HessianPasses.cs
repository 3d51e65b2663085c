using Ipld.Blocks.Batches;
using Ipld.Execution;

namespace Ipld.Blocks.Passes;

/// <summary>Writes each worker's share of the dual Hessian <c>A·B⁻¹·Aᵀ</c> on the working rows.</summary>
internal readonly struct HessianPass(NewtonModel model) : IPass<Done>
{
    public static Phase Phase => Phase.Hessian;

    public static void Begin(Worker worker) => worker.Hessian.Begin();

    public static void End(Worker worker) => worker.Hessian.End();

    public void Visit(BlockBatch batch, Worker worker, ref Done result)
    {
        if (!worker.Hessian.Diagonal.IsEmpty)
            batch.Assembler.AddTo(worker.Hessian, batch.RecallInverse(model, worker.Scratch), worker.Scratch);
    }
}

/// <summary>The same for a master that does not form it. Each batch also keeps what its products will need.</summary>
internal readonly struct PreconditionerPass(NewtonModel model) : IPass<Done>
{
    public static Phase Phase => Phase.Hessian;

    public static void Begin(Worker worker) => worker.Hessian.Begin();

    public static void End(Worker worker) => worker.Hessian.End();

    public void Visit(BlockBatch batch, Worker worker, ref Done result)
    {
        Buffer<double> inverse = batch.RecallInverse(model, worker.Scratch);
        inverse.CopyTo(batch.RequireKeptInverse());
        batch.Assembler.AddTo(worker.Hessian, inverse, worker.Scratch);
    }
}

/// <summary>Chooses the rows of restricted products, by each one's slot or −1.</summary>
internal readonly struct RestrictPass(Buffer<int> slots) : IPass<Done>
{
    public static Phase Phase => Phase.Hessian;

    public void Visit(BlockBatch batch, Worker worker, ref Done result) => batch.RequirePackedColumns()?.Pack(slots);
}

/// <summary>
/// Leaves in each worker's product its share of −H·vector, by one local solve. It follows a <see cref="PreconditionerPass"/>. A batch
/// that cannot be restricted takes all rows, which must then all have been chosen.
/// </summary>
internal readonly struct HessianProductPass(Buffer<double> vector, bool isRestricted) : IPass<Done>
{
    public static Phase Phase => Phase.Master;

    public void Visit(BlockBatch batch, Worker worker, ref Done result)
    {
        if (batch == worker.Batches[0])
            worker.Product.First(vector.Length).Clear();

        Buffer<double> step = worker.Scratch.Gradient(batch.Length);
        if (isRestricted && batch.RequirePackedColumns() is { } packed)
        {
            packed.MultiplyTransposed(vector, step);
            batch.System.Solve(batch.RequireKeptInverse(), step, step);
            packed.Multiply(step, worker.Product);
            return;
        }

        batch.Coupling.MultiplyTransposed(vector, step);
        batch.System.Solve(batch.RequireKeptInverse(), step, step);
        batch.Coupling.Multiply(step, worker.Product, worker.Scratch);
    }
}
