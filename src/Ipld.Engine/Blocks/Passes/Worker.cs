using System.Runtime.Intrinsics;
using Ipld.Blocks.Batches;
using Ipld.Blocks.Schur;

namespace Ipld.Blocks.Passes;

/// <summary>One share of the batches, with the partial sums and temporaries that only its thread touches.</summary>
internal sealed class Worker(BlockBatch[] batches, HessianShare hessian, int rows, BufferPool pool)
{
    public BlockBatch[] Batches => batches;

    /// <summary>Which of them is being visited.</summary>
    public int Position { get; set; }

    /// <summary>The batch that the running pass visits next.</summary>
    public BlockBatch? Next => Position + 1 < batches.Length ? batches[Position + 1] : null;

    public HessianShare Hessian => hessian;

    public Scratch Scratch { get; } = new(pool, batches.Select(batch => batch.Length).Append(0).Max(), rows);

    /// <summary>Its share of the running pass's <see cref="LoadPair"/>, side by side.</summary>
    public Buffer<Vector128<double>> Loads { get; } = pool.Take<Vector128<double>>(rows);

    /// <summary>Its share of a product with the dual Hessian.</summary>
    public Buffer<double> Product { get; } = pool.TakeRarelyUsed<double>(rows);
}
