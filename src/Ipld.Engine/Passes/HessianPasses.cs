using Ipld.Blocks;
using Ipld.Execution;

namespace Ipld.Passes;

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

/// <summary>A product with the dual Hessian on all rows that never forms it, by one local solve. Loads: Ax and −H·vector.</summary>
internal readonly struct HessianProductPass(NewtonModel model, Buffer<double> vector) : IPass<Done>
{
    public static Phase Phase => Phase.Hessian;

    public void Visit(BlockBatch batch, Worker worker, ref Done result)
    {
        Buffer<double> step = worker.Scratch.Gradient(batch.Length);
        batch.Coupling.MultiplyTransposed(vector, step);
        batch.System.Solve(batch.RecallInverse(model, worker.Scratch), step, step);
        batch.Coupling.Multiply(batch.X, step, worker.Loads, worker.Scratch);
    }
}
