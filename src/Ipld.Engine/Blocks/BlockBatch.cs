namespace Ipld.Blocks;

/// <summary>
/// The state of some consecutive blocks of one shape, few enough to stay in cache while a pass visits them.
/// Prices p are the paper's −y, so the Lagrangian is <c>g(x) + pᵀAx</c>.
/// </summary>
internal sealed class BlockBatch(BatchParts parts)
{
    private SizeSearch _sizeSearch;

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

    public BoxView Box => parts.Box;

    /// <summary>The last predictor step, in half the bytes.</summary>
    public Buffer<float> Affine { get; } = parts.Pool.TakeRarelyUsed<float>(parts.Length);

    /// <summary>Room for <see cref="BatchParts.Scales"/>. It is empty unless the blocks need scaling.</summary>
    public Buffer<double> ScaleStorage { get; } =
        parts.Pool.TakeRarelyUsed<double>(parts.Layout.Blocks[0].NeedsScaling ? parts.Length : 0);

    /// <summary>The barrier parameter ν of its bounds and its set together.</summary>
    public double Degree { get; set; }

    /// <summary>A point found inside the objective's domain, kept so that later cold starts need not search and allocate again.</summary>
    public Buffer<double> FoundStart { get; set; }

    /// <summary>Whether that point was found for the present data.</summary>
    public bool HasFoundStart { get; set; }

    /// <summary>Takes the storage when it is first needed. The largest problems never need it.</summary>
    public SizeSearch RequireSizeSearch()
    {
        if (_sizeSearch.Sizes.IsEmpty)
            _sizeSearch = new(Length, parts.Pool);
        return _sizeSearch;
    }
}
