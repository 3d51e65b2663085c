using Ipld.Columns.Passes;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns.Master;

/// <summary>
/// The master's preconditioner: a Cholesky factor on the tight rows, and the diagonal on the rest. The factor is dense, or sparse, or put
/// off, whichever is estimated to cost least.
/// </summary>
internal sealed class TightFactor(
    TightRows tight, TermSampler sampler, DenseTightFactor dense, SparseTightFactor sparse, Interrupt interrupt, PhaseClock clock)
{
    // Where nothing is sampled, the terms of about this many groups are listed at once. That bounds the lists' memory.
    private const double GroupsARound = 1 << 17;

    private Preparation _groups;
    private ColumnTuning _tuning = ColumnTuning.Default;
    private ITightSolver? _factor;
    private bool _mayPutOff, _wasSlow;

    // A sparse factor is tried again after _sparseWait more iterations. The wait doubles with each refusal.
    private int _sparseWait, _sparseRefusals;

    /// <summary>The number of rows in the factor.</summary>
    public int Count => _factor is null ? 0 : tight.Count;

    /// <summary>While the factor is put off, the number of products that this iteration may take without it. Otherwise 0.</summary>
    public double Allowance { get; private set; }

    public bool IsPutOff => Allowance > 0;

    private double Pairs => _groups.Pairs + tight.Slots.Length;

    /// <summary>Names the libraries that the factors have called so far.</summary>
    public string NameIn(LinearAlgebra algebra) => algebra.NameOf(sparse.HasCalledCholmod, dense.HasCalledBlas || sparse.HasCalledBlas);

    /// <summary>Begins a run of steps. A warm one is near the answer, where the diagonal alone never does.</summary>
    public void Forget(bool isWarm)
    {
        (_factor, _mayPutOff, _wasSlow, _sparseWait, _sparseRefusals) = (null, !isWarm, false, 0, 0);
        sampler.Forget();
    }

    /// <summary>Notes how many products this iteration has taken since its factor was built.</summary>
    public void NoteProducts(int products) => _wasSlow |= _factor is not null && products > _tuning.SlowProducts;

    /// <summary>Takes an iteration's matrix, and builds its factor unless that is put off. Returns false if it was interrupted.</summary>
    /// <param name="diagonal">An upper bound on the diagonal of H.</param>
    /// <param name="rowDiagonal">Θ, which the rows add to it.</param>
    /// <param name="groups">How many groups and pairs there are.</param>
    /// <param name="tuning">Says which rows are tight, and how many terms to draw.</param>
    public bool TryBegin(Buffer<double> diagonal, Buffer<double> rowDiagonal, in Preparation groups, ColumnTuning tuning)
    {
        (_groups, _tuning, Allowance, _sparseWait) = (groups, tuning, 0, _sparseWait - 1);
        tight.TakeDiagonals(diagonal, rowDiagonal);
        int count = tight.CountAt(tuning.Tightness);
        if (!(tuning.PutsOffFactors && _mayPutOff && FactorCosts.IsDear(count, Pairs)))
            return TryBuild(productsSpent: 0);
        PutOff(_sparseWait > 0 ? FactorCosts.ToFactor(count, Pairs) : 0);
        return true;
    }

    /// <summary>
    /// Builds the factor. If it was put off for the cost of a sparse one, and turns out dense, it is put off for longer instead. Returns
    /// false if it was interrupted.
    /// </summary>
    public bool TryBuild(int productsSpent)
    {
        using PhaseClock.Scope phase = clock.Enter(Phase.Hessian);
        (bool wasPutOff, double tightness, Allowance) = (IsPutOff, ChooseTightness(), 0);
        int count = tight.CountAt(tightness);
        bool isListed = _sparseWait <= 0 && FactorCosts.IsDear(count, Pairs);
        if (isListed && !(TryDraw(tightness) && sampler.TryList()))
            return false;
        if (isListed && !TryFactorSparsely() && wasPutOff && productsSpent < FactorCosts.ToFactor(count, Pairs))
        {
            PutOff(FactorCosts.ToFactor(count, Pairs));
            return !interrupt.Poll();
        }

        _mayPutOff &= !wasPutOff;
        if (isListed && _factor is not null)
            return true;

        // Only the memory limits the number of tight rows.
        for (; count > 0 && !dense.Fits(count); isListed = false)
            count = tight.CountAt(tightness *= 2);
        return (isListed || TryDraw(tightness)) && (count == 0 || TryFactorDensely(isListed));
    }

    [MethodImpl(Jit.Hot)]
    public void Apply(Buffer<double> residual, Buffer<double> result)
    {
        TensorPrimitives.Multiply<double>(residual, tight.InverseDiagonal, result);
        if (_factor is null)
            return;
        tight.Pack(residual);
        _factor.Solve(tight.Packed);
        tight.Unpack(result);
    }

    private double ChooseTightness()
    {
        double usual = _tuning.Tightness, wide = _tuning.Widening * usual;
        return _wasSlow && tight.CountAt(wide) <= _tuning.MostWidening * tight.CountAt(usual) ? wide : usual;
    }

    /// <summary>Lets the diagonal serve until its products have cost as much as the assembly and this many more.</summary>
    private void PutOff(double productsToFactor)
    {
        tight.ChooseNone();
        (_factor, Allowance) = (null, FactorCosts.ToAssemble + productsToFactor);
    }

    private bool TryDraw(double tightness)
    {
        (ITightSolver? last, _factor) = (_factor, null);
        return sampler.TryDraw(last, tightness, _groups, _tuning);
    }

    private bool TryFactorSparsely()
    {
        using PhaseClock.Scope phase = clock.Enter(Phase.Factorization);
        if (sparse.IsCheaper(tight.Count, FactorCosts.DenseFlops(tight.Count)) && sparse.TryFactor(tight.RowDiagonal))
        {
            _factor = sparse;
            _sparseRefusals = 0;
            return true;
        }
        _sparseWait = (int)Math.ScaleB(2, _sparseRefusals++);
        return false;
    }

    private bool TryFactorDensely(bool isListed)
    {
        int rounds = isListed || double.IsFinite(_tuning.Oversampling) ? 1 : 1 + (int)(_groups.Lanes / GroupsARound);
        dense.Begin(tight.Count);
        for (int round = 0; round < rounds; round++)
        {
            if (!isListed && !sampler.TryList(round, rounds))
                return false;
            dense.AddTerms();
        }

        using PhaseClock.Scope phase = clock.Enter(Phase.Factorization);
        dense.Factor(tight.RowDiagonal);
        _factor = interrupt.Poll() ? null : dense;
        return _factor is not null;
    }
}
