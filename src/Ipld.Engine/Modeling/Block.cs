namespace Ipld.Modeling;

/// <summary>One block as the user stated it.</summary>
internal sealed record Block(long Index, int FirstVariable, int Size, Objective[] Terms, ConvexSet Set, Coupling Coupling, double[]? Start)
{
    // With no start, a block whose bounds span this much may well be meant to have none. A wrong guess costs only time.
    private const double WidestTrustedBox = 1e5;

    // A polytope with at most this many rows is held densely. Its rows then serve as a low-rank term.
    private const int MostDenseRows = 16;

    // So is one with at most this many variables. Such blocks are interleaved, one to a vector lane.
    private const int MostDenseVariables = 24;

    // So is one in which more than this fraction of the entries are not 0, since its factor would fill in.
    private const double MostSparseShare = 0.15;

    /// <summary>The first of its <see cref="OwnRows"/>.</summary>
    public int FirstOwnRow { get; init; }

    public Run Variables => new(FirstVariable, Size);

    /// <summary>Where the rows of its polytope are among those of all.</summary>
    public Run OwnRows => new(FirstOwnRow, Set is Polytope polytope ? polytope.Matrix.Rows : 0);

    /// <summary>The <see cref="ProblemPart.Shape"/> that the user's set had when this was made.</summary>
    public int Shape { get; init; } = Set.Shape;

    /// <summary>Whether <see cref="Segmentation"/> has found it to be one segment, which spares it the search next time.</summary>
    public bool IsKnownSegment { get; set; }

    /// <summary>How many rank-one terms its Newton matrix has.</summary>
    public int Rank { get; } = Terms.Sum(term => term.Rank) + Set.Rank;

    /// <summary>Whether its Newton matrix has a part that is neither diagonal nor of low rank.</summary>
    public bool IsDense { get; } = Set.IsDense || Terms.Any(term => term.IsDense);

    /// <summary>Whether its set is a large sparse polytope, and at most a quadratic form joins its variables besides.</summary>
    public bool HasSparseForms { get; } =
        Set is Polytope { Matrix: { Rows: > MostDenseRows, Columns: > MostDenseVariables } matrix }
        && Array.FindAll(Terms, term => term.IsDense || term.Rank > 0) is [] or [QuadraticForm]
        && matrix.Sparse.Rows.Length <= MostSparseShare * matrix.Rows * matrix.Columns;

    /// <summary>Whether its set is a polytope with no equation, and its objective has no dense Hessian.</summary>
    public bool HasOnlyInequalityForms =>
        Set is Polytope polytope && polytope.RowsWhere(equation: true) is [] && !Array.Exists(Terms, term => term.IsDense);

    /// <summary>Whether its objective is defined only where no variable is negative.</summary>
    public bool NeedsNonNegative => Array.Exists(Terms, term => term.NeedsNonNegative);

    /// <summary>Whether its variables are independent of each other, so that it can be cut and joined at will.</summary>
    public bool IsSeparable => Rank == 0 && !IsDense && Set.IsBox;

    public bool IsLinear => Array.TrueForAll(Terms, term => term.PolynomialDegree == 1);

    public bool IsCurved => Array.Exists(Terms, term => term.IsCurved);

    /// <summary>Whether its terms are linear or of low rank, and leave most directions with no curvature.</summary>
    public bool IsMostlyFlat =>
        Array.TrueForAll(Terms, term => term.PolynomialDegree == 1 || term.Rank > 0) && 2 * (Rank - Set.Rank) < Size;

    /// <summary>Whether it is part of a linear, quadratic or cone program, in which only the rows tell the size of the answer.</summary>
    public bool NeedsScaling =>
        Start is null && (Set.IsPolyhedral || Set.IsCone) && Array.TrueForAll(Terms, term => term.PolynomialDegree is not null);

    /// <summary>Whether its set is a box, every variable has positive curvature, and every term allows whole Newton steps.</summary>
    public bool AllowsProjectedNewton =>
        Set.IsBox
        && Array.TrueForAll(Terms, term => term.AllowsProjectedNewton)
        && Array.Exists(Terms, term => term.IsCurved && term.Rank == 0);

    /// <summary>
    /// Whether its own box or start is a fair guide to the size of its answer. This only saves a search for the data's scales:
    /// they are still found if they turn out to be needed, so a wrong guess costs time and no more.
    /// </summary>
    public bool HasOwnScale =>
        Set.IsBox
        && !Array.Exists(Terms, term => term.HasUnknownDomain)
        && Set.Bounds.Upper.Max - Set.Bounds.Lower.Min < (Start is null ? WidestTrustedBox : double.PositiveInfinity);

    public HashSet<int> LoadedRows()
    {
        List<int> rows = [];
        List<double> values = [];
        for (int j = 0; j < Size; j++)
            Coupling.AppendColumn(j, rows, values);
        return [.. rows];
    }
}

/// <summary>Consecutive rows under one term.</summary>
internal sealed record RowGroup(int FirstRow, int Count, CouplingTerm Term);
