using Ipld.Columns.Passes;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns.Master;

/// <summary>
/// The master's preconditioner: a dense Cholesky factor on the tight rows, and the diagonal on the rest. Where there are far more groups
/// than tight rows, it is assembled from a sample of them, drawn by their leverages under the last factor.
/// </summary>
internal sealed class TightFactor
{
    // The number of random vectors that estimate the leverages. Each costs half a product with H, and a rough estimate is enough.
    private const int Probes = 2;

    // Each worker holds a matrix of this order at most, which takes 400 MB.
    private const int MostTight = 10_000;

    // From this order on, the workers share the factoring. A smaller factor takes less time than waking them.
    private const int LeastShared = 192;

    private readonly ColumnRunner _runner;
    private readonly Dispatcher _dispatcher;
    private readonly Ranks _ranks;
    private readonly Interrupt _interrupt;
    private readonly PhaseClock _clock;
    private readonly PanelCholesky _factor;
    private readonly Buffer<int> _slots, _tightRows;
    private readonly Buffer<double> _inverseDiagonal, _packed, _probes;
    private readonly Action<int> _begin, _gather, _factorBelow;
    private int _size, _block;
    private ulong _draws;

    public TightFactor(
        int rows, ColumnRunner runner, Dispatcher dispatcher, Ranks ranks, Interrupt interrupt, PhaseClock clock, BufferPool pool)
    {
        (_runner, _dispatcher, _ranks, _interrupt, _clock) = (runner, dispatcher, ranks, interrupt, clock);
        _factor = new(Math.Min(rows, MostTight), pool);
        _slots = pool.Take<int>(rows);
        _tightRows = pool.Take<int>(rows);
        _inverseDiagonal = pool.Take<double>(rows);
        _packed = pool.Take<double>(PanelMatrix.Padded(rows));
        _probes = pool.Take<double>((long)Probes * rows);
        _begin = share => _runner.Workers[share].Assembler.Begin(_size);
        _gather = Gather;
        _factorBelow = share => _factor.FactorBelow(_block, share, _dispatcher.Shares);
    }

    /// <summary>The number of tight rows.</summary>
    public int Count { get; private set; }

    private bool HasFactor { get; set; }

    public void Forget() => (HasFactor, _draws) = (false, 0);

    /// <summary>Returns false if it was interrupted.</summary>
    /// <param name="diagonal">An upper bound on the diagonal of H.</param>
    /// <param name="rowDiagonal">Θ, which the rows add to it.</param>
    /// <param name="lanes">The number of groups that have a term.</param>
    /// <param name="tuning">Says which rows are tight, and how many groups to draw.</param>
    public bool TryBuild(Buffer<double> diagonal, Buffer<double> rowDiagonal, double lanes, ColumnTuning tuning)
    {
        int count;
        double tightness = tuning.Tightness;
        while ((count = CountTight(diagonal, rowDiagonal, tightness)) > MostTight)
            tightness *= 2;

        double draws = tuning.Oversampling * count, chancePerLeverage = double.PositiveInfinity;
        if (count > 0 && lanes > 2 * draws)
        {
            if (!HasFactor)
                ChooseTight(diagonal, rowDiagonal, double.PositiveInfinity);
            DrawProbes();
            if (_runner.TryRun<LeveragePass, Tally>(new(_probes, _slots.Length)) is not { } leverages)
                return false;
            chancePerLeverage = draws / Math.Min(leverages.Sum, (double)Probes * count);
        }

        HasFactor = false;
        ChooseTight(diagonal, rowDiagonal, tightness);
        Sampling sampling = new(_slots, chancePerLeverage, Seed: Count > 0 ? ++_draws : 0);
        return HasFactor = Count == 0 || (TryAssemble(rowDiagonal, sampling) && TryFactor());
    }

    [MethodImpl(Jit.Hot)]
    public void Apply(Buffer<double> residual, Buffer<double> result)
    {
        TensorPrimitives.Multiply<double>(residual, _inverseDiagonal, result);
        if (Count == 0)
            return;
        Pack(residual);
        _factor.SolveLower(_packed);
        _factor.SolveUpper(_packed);
        Unpack(result);
    }

    [MethodImpl(Jit.Hot)]
    private static int CountTight(Buffer<double> diagonal, Buffer<double> rowDiagonal, double tightness)
    {
        int count = 0;
        for (int r = 0; r < diagonal.Length; r++)
            count += diagonal[r] > tightness * rowDiagonal[r] ? 1 : 0;
        return count;
    }

    [MethodImpl(Jit.Hot)]
    private void ChooseTight(Buffer<double> diagonal, Buffer<double> rowDiagonal, double tightness)
    {
        int count = 0;
        for (int r = 0; r < diagonal.Length; r++)
        {
            _inverseDiagonal[r] = 1 / (diagonal[r] + rowDiagonal[r]);
            _slots[r] = diagonal[r] > tightness * rowDiagonal[r] ? count : -1;
            if (_slots[r] >= 0)
                _tightRows[count++] = r;
        }

        (Count, _size) = (count, PanelMatrix.Padded(count));
    }

    /// <summary>
    /// Each probe is <c>L⁻ᵀ</c> times random signs, so a term's quadratic form in it has the term's leverage as its mean.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void DrawProbes()
    {
        for (int index = 0; index < Probes; index++)
        {
            Buffer<double> probe = _probes.Slice(index * _slots.Length, _slots.Length);
            ulong seed = ++_draws;
            for (int r = 0; r < probe.Length; r++)
                probe[r] = (Sampling.Uniform(seed, r) < 0.5 ? -1 : 1) * (_slots[r] < 0 ? Math.Sqrt(_inverseDiagonal[r]) : 1);
            if (Count == 0)
                continue;
            Pack(probe);
            _factor.SolveUpper(_packed);
            Unpack(probe);
        }
    }

    private bool TryAssemble(Buffer<double> rowDiagonal, Sampling sampling)
    {
        using PhaseClock.Scope phase = _clock.Enter(Phase.Hessian);
        _dispatcher.Run(_begin, inParallel: _size >= LeastShared);
        if (_runner.TryRun<AssemblyPass, Done>(new(sampling)) is null)
            return false;

        _dispatcher.Run(_gather, inParallel: _size >= LeastShared);
        PanelMatrix matrix = _runner.Workers[0].Assembler.Matrix;
        _ranks.Sum(matrix.Entries);
        for (int slot = 0; slot < _size; slot++)
            matrix[slot, slot] += slot < Count ? rowDiagonal[_tightRows[slot]] : 1;
        return true;
    }

    /// <summary>Adds one share of the other workers' matrices to the first's.</summary>
    private void Gather(int share)
    {
        Buffer<double> sum = _runner.Workers[0].Assembler.Matrix.Entries;
        int start = (int)((long)sum.Length * share / _dispatcher.Shares), end = (int)(sum.Length * (share + 1L) / _dispatcher.Shares);
        foreach (ColumnWorker worker in _runner.Workers.AsSpan(1))
            TensorPrimitives.Add(sum.Span[start..end], worker.Assembler.Matrix.Entries.Span[start..end], sum.Span[start..end]);
    }

    private bool TryFactor()
    {
        using PhaseClock.Scope phase = _clock.Enter(Phase.Factorization);
        _factor.Begin(_runner.Workers[0].Assembler.Matrix);
        for (_block = 0; _block < _size && !_interrupt.IsDue; _block += PanelCholesky.BlockWidth)
        {
            _factor.FactorBlock(_block);
            _dispatcher.Run(_factorBelow, inParallel: _size >= LeastShared);
        }

        return !_interrupt.Poll();
    }

    [MethodImpl(Jit.Inline)]
    private void Pack(Buffer<double> byRow)
    {
        for (int slot = 0; slot < _size; slot++)
            _packed[slot] = slot < Count ? byRow[_tightRows[slot]] : 0;
    }

    [MethodImpl(Jit.Inline)]
    private void Unpack(Buffer<double> byRow)
    {
        for (int slot = 0; slot < Count; slot++)
            byRow[_tightRows[slot]] = _packed[slot];
    }
}
