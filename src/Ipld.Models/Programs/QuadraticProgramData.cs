namespace Ipld.Models;

/// <summary>
/// The numbers of a <see cref="QuadraticProgram"/>: <c>cᵀx + ½xᵀQx + constant</c>, with limits on <c>Ax</c> and bounds on x.
/// </summary>
public sealed record QuadraticProgramData
{
    /// <summary>c. It also sets the number of variables.</summary>
    public required IReadOnlyList<double> Costs { get; init; }

    /// <summary>The least value of each variable.</summary>
    public required IReadOnlyList<double> Lower { get; init; }

    /// <summary>The greatest value of each variable.</summary>
    public required IReadOnlyList<double> Upper { get; init; }

    /// <summary>The entries of Q, in both triangles. Repeated ones add up.</summary>
    public IReadOnlyList<(int Row, int Column, double Value)> Hessian { get; init; } = [];

    /// <summary>The entries of A. Repeated ones add up.</summary>
    public IReadOnlyList<(int Row, int Column, double Value)> Constraints { get; init; } = [];

    /// <summary>
    /// Each adds <c>Value·x[First]·x[Second]</c> to its row. A row whose products are convex may have only an upper limit, and one whose
    /// products are concave only a lower one.
    /// </summary>
    public IReadOnlyList<(int Row, int First, int Second, double Value)> RowProducts { get; init; } = [];

    /// <summary>The least value of each row. It also sets the number of rows.</summary>
    public IReadOnlyList<double> RowLower { get; init; } = [];

    /// <summary>The greatest value of each row.</summary>
    public IReadOnlyList<double> RowUpper { get; init; } = [];

    /// <summary>The objective's constant.</summary>
    public double Constant { get; init; }

    /// <summary>Whether the objective is maximised, and so must be concave.</summary>
    public bool Maximize { get; init; }

    /// <summary>The largest <see cref="QuadraticForm.Defect"/> of Q to accept as rounding. By default 1e-4; 0 accepts none.</summary>
    public double ConvexityTolerance { get; init => field = ReadOptions.CheckTolerance(value); } = QuadraticForm.DefaultConvexityTolerance;

    /// <summary>By default x0, x1 and so on.</summary>
    public IReadOnlyList<string>? VariableNames { get; init; }

    /// <summary>By default r0, r1 and so on.</summary>
    public IReadOnlyList<string>? RowNames { get; init; }
}
