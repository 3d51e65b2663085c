using Ipld.Modeling;

namespace Ipld;

/// <summary>
/// The problem <c>min Σ gᵢ(xᵢ) + φ(Σ Aᵢxᵢ)</c> over <c>xᵢ ∈ Kᵢ</c>: blocks of variables, and the rows that couple them.
/// Variables and rows are numbered from 0 in the order in which they are added.
/// </summary>
/// <param name="ranks">
/// The processes that share the blocks. Each then adds all of the rows, and only its own blocks; the variables here and in its
/// solutions are those alone. By default there is one.
/// </param>
public sealed class Problem(Ranks? ranks = null)
{
    private readonly List<Block> _blocks = [];
    private readonly List<RowGroup> _rowGroups = [];
    private int _polytopeRows;

    /// <summary>The processes that share the blocks.</summary>
    public Ranks Ranks { get; } = ranks ?? Ranks.Alone;

    /// <summary>The number of variables in the blocks that have been added.</summary>
    public int Variables { get; private set; }

    /// <summary>The number of coupling rows.</summary>
    public int Rows { get; private set; }

    /// <summary>
    /// A constant added to the objective, and so to the bound and the scale of the gap. By default 0.
    /// Each rank gives the whole of it.
    /// </summary>
    public double Constant
    {
        get;
        set
        {
            if (!double.IsFinite(value))
                throw new ArgumentOutOfRangeException(nameof(value), value, "The constant must be finite.");
            field = value;
        }
    }

    /// <summary>Adds rows, and the term φ that limits or charges their loads.</summary>
    /// <returns>Where the rows are in <see cref="SolveResult.Loads"/> and <see cref="SolveResult.Prices"/>.</returns>
    public Range AddRows(int count, CouplingTerm term)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, (Array.MaxLength / 2) - Rows);
        ArgumentNullException.ThrowIfNull(term);
        if (term.FindMisfit(count) is { } misfit)
            throw new ArgumentException($"The group from row {Rows} has {count} rows, but {misfit}.", nameof(term));

        term.Attach(count);
        if (count > 0)
            _rowGroups.Add(new(Rows, count, term));
        int first = Rows;
        Rows += count;
        return first..Rows;
    }

    /// <summary>Adds a block of variables.</summary>
    /// <param name="size">The number of variables.</param>
    /// <param name="objective">Its share of the objective, to be minimised.</param>
    /// <param name="set">Where its variables must lie. By default, anywhere.</param>
    /// <param name="coupling">How it loads the rows, which must have been added. By default it loads none.</param>
    /// <param name="start">A point to start cold solves from, moved inside the set if it is not. By default the solver picks one.</param>
    /// <returns>Where the variables are in <see cref="Solution.X"/>.</returns>
    public Range AddBlock(
        int size, Objective objective, ConvexSet? set = null, Coupling? coupling = null, ReadOnlySpan<double> start = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(size, Array.MaxLength - Variables);
        ArgumentNullException.ThrowIfNull(objective);
        Rule.Finite.Check(start, nameof(start));
        set ??= Box.Everywhere();
        coupling ??= Coupling.None;
        Block block = new(_blocks.Count, Variables, size, objective.Terms, set, coupling, start.IsEmpty ? null : start.ToArray())
        {
            FirstOwnRow = _polytopeRows,
        };
        if (FindMisfit(block) is { } misfit)
            throw new ArgumentException($"Block {block.Index} has {size} variables, but {misfit}.");
        long lastRow = coupling.RowEnd(size) - 1;
        if (lastRow >= Rows)
            throw new ArgumentException($"Block {block.Index} loads row {lastRow}, but {Rows} rows have been added.", nameof(coupling));
        if (block.NeedsNonNegative)
            block.Set.Bounds.ReserveNonNegative(block);

        Array.ForEach(block.Terms, term => term.Attach(size));
        block.Set.Attach(size);
        _blocks.Add(block);
        _polytopeRows = checked(_polytopeRows + (set is Polytope polytope ? polytope.Matrix.Rows : 0));
        Variables += size;
        return block.FirstVariable..Variables;
    }

    /// <summary>Solves once. To solve again and again, keep a <see cref="Solver"/>.</summary>
    public Solution Solve(SolverOptions? options = null)
    {
        using Solver solver = new(this, options);
        return solver.Solve();
    }

    internal ProblemStatement State() =>
        new([.. _blocks.SelectMany(BlockSplitter.Split)], [.. _rowGroups], Variables, Rows, _polytopeRows, Ranks);

    /// <summary>Every part whose numbers can be updated, once each.</summary>
    internal HashSet<ProblemPart> Parts()
    {
        HashSet<ProblemPart> parts = [.. _rowGroups.Select(group => group.Term)];
        foreach (Block block in _blocks)
        {
            parts.Add(block.Set);
            parts.Add(block.Set.Bounds);
            foreach (Objective term in block.Terms)
                parts.Add(term);
        }

        return parts;
    }

    private static string? FindMisfit(Block block)
    {
        foreach (Objective term in block.Terms)
        {
            if (term.FindMisfit(block.Size) is { } misfit)
                return misfit;
        }

        return block.Set.FindMisfit(block.Size) ?? block.Coupling.FindMisfit(block.Size)
            ?? (block.Start is { } start && start.Length != block.Size ? $"its start has {start.Length}" : null);
    }
}
