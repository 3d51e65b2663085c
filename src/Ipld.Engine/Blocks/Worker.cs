using System.Runtime.Intrinsics;
using Ipld.Rows;
using Ipld.Schur;

namespace Ipld.Blocks;

/// <summary>One share of the runs, with the partial sums and temporaries that only its thread touches.</summary>
internal sealed class Worker(Run[] runs, WorkingSet working, DenseColumns dense, int rows, BufferPool pool)
{
    public Tally Tally;

    public Run[] Runs => runs;

    public Scratch Scratch { get; } = new(pool, runs.Select(run => run.Layout.Length).Append(0).Max(), rows);

    public Buffer<Vector128<double>> Loads { get; } = pool.Take<Vector128<double>>(rows);

    public HessianShare Hessian { get; } = new(working, dense, runs.Sum(run => run.LowRankColumns), pool);
}
