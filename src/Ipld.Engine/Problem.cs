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
    private readonly Dictionary<long, Block> _blocks = [];
    private readonly HashSet<Member> _members = [];
    private readonly List<RowGroup> _rowGroups = [];
    private readonly Places _variables = new(), _polytopeRows = new();
    private long _blocksAdded;

    /// <summary>The processes that share the blocks.</summary>
    public Ranks Ranks { get; } = ranks ?? Ranks.Alone;

    /// <summary>The number of variables in the blocks that have been added, with the places that members have left.</summary>
    public int Variables => _variables.Length;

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

    /// <summary>How many times blocks have been added or removed.</summary>
    internal long Edition { get; private set; }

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

    /// <summary>Adds a block of variables, after all the others.</summary>
    /// <param name="size">The number of variables.</param>
    /// <param name="objective">Its share of the objective, to be minimised.</param>
    /// <param name="set">Where its variables must lie. By default, anywhere.</param>
    /// <param name="coupling">How it loads the rows, which must have been added. By default it loads none.</param>
    /// <param name="start">A point to start cold solves from, moved inside the set if it is not. By default the solver picks one.</param>
    /// <returns>Where the variables are in <see cref="Solution.X"/>.</returns>
    public Range AddBlock(
        int size, Objective objective, ConvexSet? set = null, Coupling? coupling = null, ReadOnlySpan<double> start = default) =>
        Add(size, objective, set, coupling, start, fillsGaps: false).Variables.Range;

    /// <summary>
    /// Adds a block that can be removed again, in the places of members that have left if it fits there. Solvers of this problem take it up
    /// at their next solve, and their other blocks keep their point. No solve may be running.
    /// </summary>
    /// <inheritdoc cref="AddBlock" path="/param"/>
    public Member AddMember(
        int size, Objective objective, ConvexSet? set = null, Coupling? coupling = null, ReadOnlySpan<double> start = default)
    {
        Block block = Add(size, objective, set, coupling, start, fillsGaps: true);
        Member member = new(block.Index, block.Variables.Range, block.OwnRows.Range);
        _members.Add(member);
        return member;
    }

    /// <summary>
    /// Removes a member. From the next solve its places hold 0, until another member takes them. No solve may be running.
    /// </summary>
    public void RemoveMember(Member member)
    {
        ArgumentNullException.ThrowIfNull(member);
        if (!_members.Remove(member) || !_blocks.Remove(member.Index, out Block? block))
            throw new ArgumentException("The member has already been removed, or is one of another problem.", nameof(member));
        _variables.GiveBack(block.Variables);
        _polytopeRows.GiveBack(block.OwnRows);
        Edition++;
    }

    /// <summary>Solves once. To solve again and again, keep a <see cref="Solver"/>.</summary>
    public Solution Solve(SolverOptions? options = null)
    {
        using Solver solver = new(this, options);
        return solver.Solve();
    }

    /// <summary>
    /// The problem as it stands. Blocks that have not changed since an earlier statement are the same objects as in that.
    /// </summary>
    internal ProblemStatement State(ProblemStatement? earlier = null, CancellationToken token = default)
    {
        List<Block> pieces = [.. (earlier?.Blocks ?? []).Where(piece => _blocks.GetValueOrDefault(piece.Index)?.Set.Shape == piece.Shape)];
        HashSet<long> kept = [.. pieces.Select(piece => piece.Index)];
        IEnumerable<Block> changed = _blocks.Values.Where(block => !kept.Contains(block.Index)).Select(InPresentShape);
        foreach (Block piece in changed.SelectMany(BlockSplitter.Split))
        {
            token.ThrowIfCancellationRequested();
            pieces.Add(piece);
        }

        PaidLoads paid = earlier?.Paid ?? new(_rowGroups, Rows, Ranks);
        pieces.AddRange(paid.BlocksAfter(Variables));
        return new([.. pieces], [.. _rowGroups], checked(Variables + paid.Variables), Rows, _polytopeRows.Length, Ranks)
        {
            Paid = paid,
            Gaps = _variables.Gaps,
            GapsOfRows = _polytopeRows.Gaps,
            BlocksAdded = _blocksAdded,
        };
    }

    /// <summary>The present blocks as the user stated them, in the order of their adding.</summary>
    internal Block[] BlocksInOrder() => [.. _blocks.Values.OrderBy(block => block.Index)];

    /// <summary>Every part whose numbers can be updated, once each.</summary>
    internal ProblemPart[] Parts()
    {
        HashSet<ProblemPart> parts = [.. _rowGroups.Select(group => group.Term)];
        parts.UnionWith([.. parts.OfType<CurveCost>().SelectMany(term => term.Pieces()).Select(piece => piece.Bounds)]);
        foreach (Block block in _blocks.Values)
        {
            parts.Add(block.Set);
            parts.Add(block.Set.Bounds);
            foreach (Objective term in block.Terms)
                parts.Add(term);
        }

        return [.. parts];
    }

    private static Block InPresentShape(Block block) => block.Shape == block.Set.Shape
        ? block
        : new(block.Index, block.FirstVariable, block.Size, block.Terms, block.Set, block.Coupling, block.Start)
        {
            FirstOwnRow = block.FirstOwnRow,
        };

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

    private Block Add(int size, Objective objective, ConvexSet? set, Coupling? coupling, ReadOnlySpan<double> start, bool fillsGaps)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(size, Array.MaxLength - Variables);
        ArgumentNullException.ThrowIfNull(objective);
        Rule.Finite.Check(start, nameof(start));
        set ??= Box.Everywhere();
        coupling ??= Coupling.None;
        int first = fillsGaps ? _variables.Find(size) : _variables.Length;
        Block block = new(_blocksAdded, first, size, objective.Terms, set, coupling, start.IsEmpty ? null : start.ToArray())
        {
            FirstOwnRow = fillsGaps && set is Polytope polytope ? _polytopeRows.Find(polytope.Matrix.Rows) : _polytopeRows.Length,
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
        _polytopeRows.Take(block.OwnRows);
        _variables.Take(block.Variables);
        _blocks.Add(_blocksAdded++, block);
        Edition++;
        return block;
    }
}
