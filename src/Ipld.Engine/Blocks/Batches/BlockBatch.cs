namespace Ipld.Blocks.Batches;

/// <summary>
/// The state of some blocks of one shape, few enough to stay in cache while a pass visits them.
/// Prices p are the paper's −y, so the Lagrangian is <c>g(x) + pᵀAx</c>.
/// </summary>
internal sealed class BlockBatch(BatchParts parts)
{
    private SizeSearch _sizeSearch;
    private Buffer<double> _keptInverse;
    private PackedColumns? _packedColumns;

    public BatchParts Parts => parts;

    public BatchLayout Layout => parts.Layout;

    public int Length => parts.Length;

    public Buffer<double> X => parts.X;

    /// <inheritdoc cref="BatchParts.Direction"/>
    public Buffer<double> Direction => parts.Direction;

    public required Term[] Terms { get; init; }

    /// <summary>The set's constraints beyond its bounds. A box has none.</summary>
    public required SetBarrier? Barrier { get; init; }

    public required LocalSystem System { get; init; }

    public required BatchCoupling Coupling { get; init; }

    public required IHessianAssembler Assembler { get; init; }

    /// <summary>Its slave, if that has a closed form.</summary>
    public ExactSlave? ExactSlave { get; init; }

    public bool LoadsRows => Coupling.RowCount > 0;

    public BoxView Box => parts.Box;

    /// <summary>The last predictor step, in half the bytes.</summary>
    public Buffer<float> Affine { get; } = parts.Pool.TakeRarelyUsed<float>(parts.Length);

    public TargetShifts Shifts { get; } = new(parts.Length, parts.Pool);

    /// <summary>Room for <see cref="BatchParts.Scales"/>. It is empty unless the blocks need scaling.</summary>
    public Buffer<double> ScaleStorage { get; } =
        parts.Pool.TakeRarelyUsed<double>(parts.Layout.Blocks[0].NeedsScaling ? parts.Length : 0);

    /// <summary>The barrier parameter ν of its bounds and its set together.</summary>
    public double Degree { get; set; }

    /// <summary>How many primal-dual steps it has taken since the attempt was centred.</summary>
    public int Steps { get; set; }

    /// <summary>Whether the last warm start had no point for any of its blocks, which are therefore at their cold point.</summary>
    public bool HasJustArrived { get; set; }

    /// <summary>A point found inside the objective's domain, kept so that later cold starts need not search and allocate again.</summary>
    public Buffer<double> FoundStart { get; set; }

    /// <summary>Whether that point was found for the present data.</summary>
    public bool HasFoundStart { get; set; }

    /// <summary>The inverse of B's diagonal, which a matrix-free master needs for every product. No other takes the storage.</summary>
    public Buffer<double> RequireKeptInverse()
    {
        if (_keptInverse.IsEmpty)
            _keptInverse = parts.Pool.Take<double>(Length);
        return _keptInverse;
    }

    /// <summary>Its columns as such a master multiplies by them, unless it has a better form of its own.</summary>
    public PackedColumns? RequirePackedColumns() =>
        _packedColumns ??= Coupling is SparseCoupling columns ? new(columns, parts.Pool) : null;

    /// <summary>Takes the storage when it is first needed. The largest problems never need it.</summary>
    public SizeSearch RequireSizeSearch()
    {
        if (_sizeSearch.Sizes.IsEmpty)
            _sizeSearch = new(Length, parts.Pool);
        return _sizeSearch;
    }
}
