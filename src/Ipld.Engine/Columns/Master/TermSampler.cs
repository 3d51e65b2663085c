using Ipld.Columns.Groups;
using Ipld.Columns.Passes;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns.Master;

/// <summary>
/// Has the workers list the terms that the preconditioner is assembled from. Where there are far more than tight rows, those are a sample,
/// drawn by their leverages under the last preconditioner.
/// </summary>
internal sealed class TermSampler(TightRows tight, ColumnRunner runner, Ranks ranks, BufferPool pool)
{
    // The number of random vectors that estimate the leverages. Each costs half a product with H and one solve. A term that matters and is
    // underestimated costs a step of conjugate gradients, so a dear factor, with its thousands of such terms, gets more.
    private const int FewProbes = 2, ManyProbes = 8;

    private readonly Buffer<double> _probes = pool.TakeRarelyUsed<double>((long)ManyProbes * tight.Slots.Length);
    private Sampling _sampling;
    private ulong _draws;

    public void Forget() => _draws = 0;

    /// <summary>Finds each term's chance, and then chooses the tight rows anew. Returns false if it was interrupted.</summary>
    /// <param name="last">The factor on the rows that were last chosen, whose terms are still listed; or null.</param>
    /// <param name="tightness">Says which rows are tight.</param>
    /// <param name="groups">How many groups and pairs there are.</param>
    /// <param name="tuning">Says how many terms to draw.</param>
    public bool TryDraw(ITightSolver? last, double tightness, in Preparation groups, ColumnTuning tuning)
    {
        // A sample costs more steps of conjugate gradients. That pays sooner with many tight rows, since the terms are then long.
        int count = tight.CountAt(tightness), rows = tight.Slots.Length;
        bool isDear = FactorCosts.IsDear(count, groups.Pairs + rows);
        double draws = tuning.Oversampling * count, chancePerLeverage = double.PositiveInfinity;
        if (count > 0 && (isDear ? groups.Pairs - groups.Lanes : groups.Lanes) > 2 * draws)
        {
            if (last is null)
                tight.ChooseNone();
            int probes = isDear ? ManyProbes : FewProbes;
            for (int index = 0; index < probes; index++)
                DrawProbe(last, _probes.Slice(index * rows, rows));
            if (runner.TryRun<LeveragePass, Tally>(new(_probes.First(probes * rows), rows)) is not { } leverages)
                return false;
            chancePerLeverage = draws / Math.Min(leverages.Sum, (double)probes * count);
        }

        tight.Choose(tightness);
        _sampling = new(tight.Slots, chancePerLeverage, ++_draws);
        return true;
    }

    /// <summary>Replaces the listed terms by one round's part of those that are drawn. Returns false if it was interrupted.</summary>
    public bool TryList(int round = 0, int rounds = 1)
    {
        foreach (ColumnWorker worker in runner.Workers)
            worker.Assembler.Terms.Begin(tight.Count);
        long groups = runner.Batches is [.., GroupBatch last] ? last.FirstGroup + 1 : 0;
        return runner.TryRun<AssemblyPass, Done>(new(_sampling, groups * round / rounds, groups * (round + 1) / rounds)) is not null;
    }

    /// <summary>
    /// A probe is <c>M⁻¹·Σ ±√weight·v</c>, with random signs, over the terms <c>weight·vvᵀ</c> of the last preconditioner M. So its
    /// covariance is M⁻¹, and a term's quadratic form in it has the term's leverage as its mean.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void DrawProbe(ITightSolver? last, Buffer<double> probe)
    {
        (ulong seed, Buffer<double> sum) = (++_draws, tight.Packed);
        for (int r = 0; r < probe.Length; r++)
            probe[r] = Sampling.Sign(seed, r) * Math.Sqrt(tight.InverseDiagonal[r]);
        if (last is null)
            return;

        sum.Clear();
        for (int share = 0; share < runner.Workers.Length; share++)
            runner.Workers[share].Assembler.Terms.AddRoots(Sampling.Part(Sampling.Part(seed, ranks.Rank), share), sum);
        ranks.Sum(sum);
        seed = ++_draws;
        for (int slot = 0; slot < sum.Length; slot++)
            sum[slot] += Sampling.Sign(seed, slot) * Math.Sqrt(tight.RowDiagonal[slot]);
        last.Solve(sum);
        tight.Unpack(probe);
    }
}
