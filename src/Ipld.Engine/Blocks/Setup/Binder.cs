using System.Diagnostics;
using Ipld.Blocks.Batches;
using Ipld.Modeling;

namespace Ipld.Blocks.Setup;

/// <summary>Chooses the classes that evaluate each objective, set and coupling of a batch.</summary>
internal static class Binder
{
    // Larger blocks are worth a factor each, and too large to stay in cache side by side.
    private const int LargestInterleaved = 24;

    // Up to this many variables, a dense factor beats Woodbury's identity.
    private const int LargestAlwaysDense = 16;

    // Above that, Woodbury's identity wins if there are at least this many variables for each low-rank row.
    private const int LeastVariablesARow = 4;

    // The scalar sums over a segment, or a thin sparse factor in lanes, cost as much as this many low-rank rows in vectors.
    private const int SegmentRank = 8;

    // A sparse factor of the whole system costs about as much as this many low-rank rows.
    private const int KktRank = 32;

    private static readonly Structure Diagonal = new(_ => 0, (parts, _) => new DiagonalSystem(parts)) { IsDiagonal = true };
    private static readonly Structure Dense = new(size => size, (parts, _) => new DenseSystem(parts));
    private static readonly Structure Interleaved = new(size => size, (parts, _) => new InterleavedSystem(parts)) { Alone = Dense };
    private static readonly Structure ProductForm = new(_ => 0, (parts, _) => new ProductFormSystem(parts));
    private static readonly Structure InterleavedProductForm = new(_ => 0, ProductForm.CreateSystem) { Alone = ProductForm };
    private static readonly Structure Sparse = new(size => (long)Math.Sqrt(size), CreateSparseSystem);
    private static readonly Structure Kkt = new(_ => KktRank, CreateKktSystem) { KeepsFormsSparse = true };
    private static readonly Structure OfItsSet = new(size => (long)Math.Sqrt(size), (_, barrier) => barrier!.OwnSystem!);

    /// <summary>
    /// The structure of blocks that have a <see cref="Segmentation"/>. Each variable is in one form, however many there are.
    /// </summary>
    public static Structure Segmented { get; } =
        new(_ => SegmentRank, (parts, _) => new SegmentSystem(parts.Segments!, parts.Pool)) { IsSegmented = true };

    /// <summary>The structure of the blocks that share a pattern.</summary>
    public static Structure OfPattern(SharedPattern pattern) =>
        new(_ => SegmentRank, (parts, _) => new PatternSystem(parts, pattern)) { KeepsFormsSparse = true, IsOfPattern = true };

    /// <summary>The first other structure that fits a block's Newton matrix.</summary>
    /// <param name="block">The block.</param>
    /// <param name="method">
    /// The short-step method takes only dense factors of a polytope, since it measures each step by its whole gradient.
    /// </param>
    public static Structure StructureOf(Block block, Method method)
    {
        if (method is Method.ShortStep && block.Set is Polytope { Squares: not null })
            throw new NotSupportedException($"The short-step method has no barrier for the squares in the rows of block {block.Index}.");
        if (method is Method.Adaptive && block.HasSparseForms)
            return Kkt;

        bool hasLowRank = LeastVariablesARow * block.Rank <= block.Size;
        bool isSmall = block.Size <= LargestInterleaved && block.Set.Rank <= LargestInterleaved;
        if (!block.IsDense && (block.Rank == 0 || (block.Size > LargestAlwaysDense && hasLowRank)))
            return Diagonal;
        if (method is Method.Adaptive && hasLowRank && block.HasOnlyInequalityForms && block.Size > LargestAlwaysDense)
            return InterleavedProductForm;
        if (isSmall && block.Set.IsPolyhedral)
            return Interleaved;
        if (block.Set.IsCone && block.IsLinear)
            return OfItsSet;
        if (!block.Set.IsDense && hasLowRank && Array.FindAll(block.Terms, term => term.IsDense) is [{ SparseHessian: not null }])
            return Sparse;
        return Dense;
    }

    /// <summary>Makes the evaluator of the term at this position in each of a batch's blocks.</summary>
    public static Term BindTerm(BatchParts parts, Structure structure, int position)
    {
        TermsAt at = new(parts, position);
        return parts.Layout.Blocks[0].Terms[position] switch
        {
            Linear => BindLinear(parts, at.Gather<Linear>(term => term.Costs)),
            Quadratic => new QuadraticTerm(parts, at.Gather<Quadratic>(term => term.Weights), at.Gather<Quadratic>(term => term.Targets)),
            QuadraticForm =>
                new QuadraticFormTerm(parts, at.Matrices<QuadraticForm>(term => term.Matrix), structure == Sparse || structure == Kkt),
            AlphaFair { Alpha: 0 } => new LinearTerm(at.Gather<AlphaFair>(term => term.Weights), sign: -1),
            AlphaFair { Alpha: 1 } => at.Separable(default(LogUtilityProfile), at.Gather<AlphaFair>(term => term.Weights)),
            AlphaFair fair => at.Separable(new PowerProfile(fair.Alpha), at.Gather<AlphaFair>(term => term.Weights)),
            Entropy => at.Separable(default(EntropyProfile), at.Gather<Entropy>(term => term.Weights)),
            LogAffine => at.Affine<LogProfile>(),
            Logistic => at.Affine<LogisticProfile>(),
            CurveObjective curve => new CurveTerm(parts, curve),
            CustomObjective custom => new CustomObjectiveTerm(parts, custom.Function),
            var other => throw Unknown(other),
        };
    }

    /// <summary>Makes the barrier for whatever a batch's set asks beyond its bounds.</summary>
    public static SetBarrier? BindSet(BatchParts parts, Structure structure) => parts.Layout.Blocks[0].Set switch
    {
        Box => null,
        Ball ball => new BallBarrier(parts, ball),
        Polytope => new PolytopeBarrier(parts),
        SecondOrderCone => new ConeBarrier(parts, new LorentzCone(parts.Length, parts.Pool), structure == OfItsSet),
        SemidefiniteCone cone => new ConeBarrier(parts, new MatrixCone(cone.Order, parts.Algebra.Dense, parts.Pool), structure == OfItsSet),
        CustomSet custom => new CustomBarrier(parts, custom),
        var other => throw Unknown(other),
    };

    /// <summary>Reads one block's columns as they are stored, where it can, and otherwise writes the batch's columns out.</summary>
    public static BatchCoupling BindCoupling(BatchLayout layout) => layout.Blocks switch
    {
        [{ Coupling: MatrixMap matrix }] => new SparseCoupling(matrix.Columns, layout.Offset, layout.Length, matrix.FirstRow),
        [{ Coupling: TreeMap<ushort> tree }] => new TreeCoupling<ushort>(tree.Edges, tree.IsBreadthFirst),
        [{ Coupling: TreeMap<uint> tree }] => new TreeCoupling<uint>(tree.Edges, tree.IsBreadthFirst),
        _ => SparseCoupling.Gather(layout),
    };

    private static LinearTerm BindLinear(BatchParts parts, BatchParameter costs)
    {
        parts.Costs = costs;
        return new(costs, sign: 1);
    }

    private static KktSystem CreateKktSystem(BatchParts parts, SetBarrier? barrier) =>
        new(parts, parts.Layout.Blocks[0].Terms.OfType<QuadraticForm>().SingleOrDefault()?.Matrix.Sparse);

    private static SparseSystem CreateSparseSystem(BatchParts parts, SetBarrier? barrier) =>
        new(parts, parts.Layout.Blocks[0].Terms.Single(term => term.IsDense).SparseHessian!.Sparse);

    private static UnreachableException Unknown(ProblemPart part) => new($"Nothing evaluates a {part.GetType().Name}.");

    /// <summary>The terms at one position of a batch's objectives, which all have one type.</summary>
    private sealed class TermsAt(BatchParts parts, int position)
    {
        public BatchParameter Gather<T>(Func<T, Parameter> select)
            where T : Objective => parts.Gather(block => select((T)block.Terms[position]), parts.Length);

        public Matrix[] Matrices<T>(Func<T, Matrix> select)
            where T : Objective => Array.ConvertAll(parts.Layout.Blocks, block => select((T)block.Terms[position]));

        public SeparableTerm<TProfile> Separable<TProfile>(TProfile profile, BatchParameter weights)
            where TProfile : struct, ISeparableProfile => new(parts, weights, profile);

        public AffineTerm<TProfile> Affine<TProfile>()
            where TProfile : struct, IAffineProfile
        {
            AffineObjective Of(Block block) => (AffineObjective)block.Terms[position];
            if (parts.Segments is { } segments)
            {
                (SegmentForms forms, BlockRow[] own) = segments.Take(block => Of(block).Forms, _ => true, areEquations: false);
                return new(forms, parts.Gather(own, block => Of(block).Offsets), parts.Gather(own, block => Of(block).Weights), parts.Pool);
            }

            LowRankRows rows = parts.Register(new(Matrices<AffineObjective>(term => term.Forms), parts.Pool));
            BatchParameter offsets = parts.Gather(block => Of(block).Offsets, rows.Weights.Length);
            BatchParameter weights = parts.Gather(block => Of(block).Weights, rows.Weights.Length);
            return new(rows, offsets, weights, parts.Pool);
        }
    }
}
