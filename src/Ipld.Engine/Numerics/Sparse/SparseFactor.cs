using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>What a <see cref="SparseFactor"/> is for.</summary>
/// <param name="Factorizations">About how many the analysis will serve, and so how much a better order is worth.</param>
/// <param name="IsIndefinite">Whether the matrix is only quasi-definite.</param>
/// <param name="Border">How many of the last unknowns are left as their Schur complement.</param>
internal readonly record struct FactorUse(int Factorizations, bool IsIndefinite = false, int Border = 0)
{
    public static FactorUse Once => new(Factorizations: 1);

    /// <summary>For every iteration of an interior-point method.</summary>
    public static FactorUse Lasting => new(Factorizations: 30);
}

/// <summary>
/// A sparse factor, by the best means that the machine has. A narrow band needs no order. Otherwise CHOLMOD orders, and factors what is
/// cheap and definite. The engine's own <see cref="SupernodalFactor"/> does the rest, since CHOLMOD's is only for definite matrices, has
/// no use for the solver's threads, and cannot be given up. A back end that is named has CHOLMOD factor all that needs none of
/// those, and its BLAS update the large supernodes of the rest.
/// </summary>
internal sealed class SparseFactor(bool usesCholmod, BlasBlocks? blas, BufferPool pool, IParallel? threads, Func<bool>? givesUp)
    : IDisposable
{
    // Nested dissection takes about as long as this many flops for each entry and unknown, and may save half of a factor's.
    private const double DissectionFlops = 1e5;

    // Below this many flops a factor takes too little time to share.
    private const double LeastShared = 2e7;

    // From this many flops on, the engine's own factor repays its layout at the first use. The study "factors" shows where they cross.
    private const double LeastLaidOut = 4e6;

    private readonly CholmodCholesky? _cholmod = usesCholmod ? new() : null;
    private readonly SupernodalFactor _supernodal = new(pool, threads, blas) { GivesUp = givesUp };
    private readonly MinimumDegree _minimumDegree = new(pool);
    private readonly BandCholesky _band = new(pool);
    private Buffer<int> _order;
    private FactorUse _use;
    private bool _isCholmods, _awaitsTree;

    /// <summary>Whether the order is by nested dissection, rather than by minimum degree.</summary>
    public bool IsDissected { get; private set; }

    /// <summary>Whether the pattern is a narrow band, and is factored as one.</summary>
    public bool IsBand { get; private set; }

    /// <summary>Whether CHOLMOD has ordered or factored any matrix here.</summary>
    public bool HasCalledCholmod { get; private set; }

    /// <inheritdoc cref="SupernodalFactor.HasCalledBlas"/>
    public bool HasCalledBlas => _supernodal.HasCalledBlas;

    /// <inheritdoc cref="SupernodalFactor.Border"/>
    public Buffer<Supernode> Border => IsBand ? default : _supernodal.Border;

    /// <summary>Orders a pattern: an upper triangle in compressed columns, with no entry repeated.</summary>
    public FactorCost Analyze(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, FactorUse use)
    {
        int pivots = starts.Length - 1 - use.Border;
        ReadOnlySpan<int> ownStarts = starts[..(pivots + 1)], ownRows = rows[..starts[pivots]];
        pool.Reserve(ref _order, pivots);
        Span<int> order = _order.First(pivots);
        (_use, _isCholmods, _awaitsTree, IsDissected) = (use, false, false, false);

        // A band's factor is neither shared nor given up, so it stands in for a block's supernodal one only while it takes little time.
        double mostFlops = use == FactorUse.Once ? double.PositiveInfinity : LeastShared;
        IsBand = use is { Border: 0 } && (use == FactorUse.Once || use.IsIndefinite) && BandCholesky.Suits(starts, rows, mostFlops);
        if (IsBand)
            return _band.Analyze(starts, rows);
        if (_cholmod is null)
        {
            _minimumDegree.Order(ownStarts, ownRows, order);
            return _supernodal.Analyze(starts, rows, order);
        }

        FactorCost cost = _cholmod.Analyze(ownStarts, ownRows);
        HasCalledCholmod = true;

        bool isFaster = use == FactorUse.Once && cost.Flops < LeastLaidOut;
        _isCholmods = isFaster || (blas is not null && use is { IsIndefinite: false, Border: 0 } && cost.Flops < LeastShared);
        if (_isCholmods)
            return cost;

        _cholmod.CopyOrder(order);
        if (cost.Flops * use.Factorizations > DissectionFlops * ownRows.Length)
            cost = Dissect(ownStarts, ownRows, order, cost);

        // A caller may only want to know the cost, and the tree takes time in proportion to the factor.
        _awaitsTree = use.Border == 0;
        return _awaitsTree ? cost : _supernodal.Analyze(starts, rows, order);
    }

    /// <summary>Factors a matrix of the analysed pattern. False if it is not as definite as its use says, or was given up.</summary>
    public bool TryFactor(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, ReadOnlySpan<double> values)
    {
        if (IsBand)
            return _band.TryFactor(starts, rows, values, isDefinite: !_use.IsIndefinite);
        if (_isCholmods)
            return _cholmod!.TryFactor(starts, rows, values);
        if (_awaitsTree)
            _supernodal.Analyze(starts, rows, _order.First(starts.Length - 1));
        _awaitsTree = false;
        return _supernodal.TryFactor(values, isDefinite: !_use.IsIndefinite);
    }

    public void Solve(Span<double> vector)
    {
        if (IsBand)
            _band.Solve(vector);
        else if (_isCholmods)
            _cholmod!.Solve(vector);
        else
            _supernodal.Solve(vector);
    }

    public void Dispose() => _cholmod?.Dispose();

    private FactorCost Dissect(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, Span<int> order, FactorCost toBeat)
    {
        if (_cholmod!.TryDissect(starts, rows) is not { } cost || cost.Flops >= toBeat.Flops)
            return toBeat;
        _cholmod.CopyOrder(order);
        IsDissected = true;
        return cost;
    }
}
