using Ipld.Blocks.Batches;

namespace Ipld.Blocks.Setup;

/// <summary>A batch that is yet to be made.</summary>
internal sealed record BatchPlan(Structure Structure, BatchLayout Layout)
{
    // What a visit costs besides the variables.
    private const int VisitCost = 64;

    /// <summary>Where its variables are among the master's dense columns, if they load too many rows to go into S.</summary>
    public int? FirstDenseColumn { get; init; }

    /// <summary>The work of one pass, in rough units of one variable.</summary>
    public long Cost { get; } =
        VisitCost + (Layout.Blocks.Sum(Structure.CostOf) * Layout.Length / Layout.Blocks.Sum(block => (long)block.Size));

    /// <summary>Makes the batch, with its point in <paramref name="x"/>, for a problem of so many rows.</summary>
    public BlockBatch Build(
        Buffer<double> x, int rows, BufferPool pool, LinearAlgebra algebra, IParallel? threads = null, Func<bool>? givesUp = null)
    {
        BatchParts parts =
            new(Layout, x, pool, algebra) { KeepsFormsSparse = Structure.KeepsFormsSparse, Threads = threads, GivesUp = givesUp };
        Term[] terms = new Term[Layout.Blocks[0].Terms.Length];
        for (int position = 0; position < terms.Length; position++)
            terms[position] = Binder.BindTerm(parts, Structure, position);
        parts.ExactTerm = terms.OfType<ISeparableTerm>().FirstOrDefault();

        SetBarrier? barrier = Binder.BindSet(parts, Structure);
        LocalSystem system = Structure.CreateSystem(parts, barrier);
        BatchCoupling coupling = Binder.BindCoupling(Layout);
        return new(parts)
        {
            Terms = terms,
            Barrier = barrier,
            System = system,
            Coupling = coupling,
            Assembler = CreateAssembler(system, coupling, rows, pool),
            ExactSlave = barrier is null && system is DiagonalSystem ? ClosedForm.SlaveOf(parts, terms) : null,
        };
    }

    private IHessianAssembler CreateAssembler(LocalSystem system, BatchCoupling coupling, int rows, BufferPool pool)
    {
        SparseCoupling Columns() => coupling as SparseCoupling ?? SparseCoupling.Gather(Layout);
        if (FirstDenseColumn is { } firstColumn)
            return new ColumnProbe(system, Columns(), Layout.Length, firstColumn, pool);
        return system.CreateAssembler(coupling, rows) ?? new RowProbe(system, Columns(), Layout.Length, pool);
    }
}
