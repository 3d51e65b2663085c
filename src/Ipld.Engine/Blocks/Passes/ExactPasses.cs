using Ipld.Blocks.Batches;
using Ipld.Execution;

namespace Ipld.Blocks.Passes;

/// <summary>What the blocks know of the point of their exact slaves.</summary>
internal struct ExactEvaluation : IPartialResult<ExactEvaluation>
{
    public Evaluation Evaluation;

    public BoundCounts Bounds;

    public void Add(in ExactEvaluation other)
    {
        Evaluation.Add(other.Evaluation);
        Bounds.Add(other.Bounds);
    }
}

/// <summary>
/// Prices a batch's variables, solves its slave, and adds its loads, all in one visit. Unless the point is to be kept, x never leaves
/// the cache. One that is kept is evaluated and bounded by its terms, like any other. Loads: Ax, and AΔx⁰ of the released variables.
/// A repeated visit finds no loads.
/// </summary>
/// <param name="prices">The prices, or none if all are 0.</param>
/// <param name="accuracy">See <see cref="ExactSlave.Solve"/>.</param>
/// <param name="recall">What the slaves go by.</param>
/// <param name="activeShare">That of the next H.</param>
/// <param name="keepsPoint">Whether the batches are to hold the point.</param>
internal readonly struct ExactPass(Buffer<double> prices, double accuracy, Recall recall, double activeShare, bool keepsPoint)
    : IPass<ExactEvaluation>
{
    [MethodImpl(Jit.Hot)]
    public void Visit(BlockBatch batch, Worker worker, ref ExactEvaluation result)
    {
        Scratch scratch = worker.Scratch;
        Buffer<double> pull = scratch.Gradient(batch.Length), x = scratch.Spare(batch.Length);
        if (prices.IsEmpty)
            pull.Clear();
        else
            batch.Coupling.MultiplyTransposed(prices, pull);
        SlaveValue value = batch.ExactSlave!.Solve(pull, accuracy, recall, x, scratch);
        result.Bounds.Add(value.Bounds);
        if (keepsPoint)
            x.CopyTo(batch.X);
        if (recall is not Recall.SameStep)
            AddLoads(batch, worker, pull, x, hasReleased: value.Bounds.Released > 0);

        if (keepsPoint)
        {
            result.Evaluation.Objective.Add(batch.EvaluateObjective(NewtonModel.Projected, pull));
            batch.AddDualBound(NewtonModel.Projected, pull, ref result.Evaluation.Bound);
        }
        else
        {
            result.Evaluation.Objective.Add(value.Objective);
            result.Evaluation.Bound.Descent += value.Descent;
        }
    }

    private void AddLoads(BlockBatch batch, Worker worker, Buffer<double> pull, Buffer<double> x, bool hasReleased)
    {
        Lookahead ahead = worker.Next?.ExactSlave!.Lookahead ?? default;
        if (hasReleased)
            batch.Coupling.Multiply(x, ReleasedStep(batch, pull, worker.Scratch), worker.Loads, worker.Scratch, ahead);
        else
            batch.Coupling.MultiplyInPlace(x, worker.Loads, ahead);
    }

    private Buffer<double> ReleasedStep(BlockBatch batch, Buffer<double> pull, Scratch scratch)
    {
        Buffer<double> step = scratch.Panel(batch.Length), inverse = scratch.Inverse(batch.Length);
        batch.ExactSlave!.WriteReleasedGradient(pull, step);
        batch.ExactSlave.Linearize(activeShare, inverse);
        batch.System.Factor(inverse, NewtonModel.Projected);
        batch.System.Solve(inverse, step, step);
        return step;
    }
}

/// <summary>A <see cref="HessianPass"/> at the point of the last <see cref="ExactPass"/>.</summary>
internal readonly struct ExactHessianPass(double activeShare) : IPass<Done>
{
    public static Phase Phase => Phase.Hessian;

    public static void Begin(Worker worker) => worker.Hessian.Begin(hasShortColumns: true);

    public static void End(Worker worker) => worker.Hessian.End();

    [MethodImpl(Jit.Hot)]
    public void Visit(BlockBatch batch, Worker worker, ref Done result)
    {
        ExactSlave slave = batch.ExactSlave!;
        if (worker.Hessian.Diagonal.IsEmpty)
            return;
        Buffer<double> inverse = worker.Scratch.Inverse(batch.Length);
        slave.Linearize(activeShare, inverse);
        batch.System.Factor(inverse, NewtonModel.Projected);
        batch.Assembler.AddTo(worker.Hessian, inverse, worker.Scratch);
        if (batch.Assembler is WoodburyAssembler)
            slave.NoteAssembly(inverse);
    }
}

/// <summary>Brings the H of such a pass up to date, on the same rows. It reads only the variables that have met or left a bound.</summary>
internal readonly struct HessianUpdatePass(double activeShare) : IPass<Done>
{
    public static Phase Phase => Phase.Hessian;

    public static void Begin(Worker worker) => worker.Hessian.BeginUpdate();

    public static void End(Worker worker) => worker.Hessian.EndUpdate();

    public void Visit(BlockBatch batch, Worker worker, ref Done result) =>
        batch.ExactSlave!.UpdateHessian(activeShare, batch.Coupling, worker.Hessian, worker.Scratch);
}
