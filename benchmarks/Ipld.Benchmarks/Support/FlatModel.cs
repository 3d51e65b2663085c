namespace Ipld.Benchmarks.Support;

/// <summary>
/// The problem <c>min cᵀx + ½ Σ qⱼxⱼ² − Σ wₖ ln (Fx)ₖ</c> under bounds and limits on rows, as plain numbers with no blocks.
/// The checker and the peers read this form.
/// </summary>
/// <param name="Program">All but the logarithms. Its Hessian is diagonal.</param>
public sealed record FlatModel(QuadraticProgramData Program)
{
    /// <summary>The entries of F, which are positive. No variable is in two of its rows.</summary>
    public IReadOnlyList<(int Row, int Column, double Value)> LogForms { get; init; } = [];

    public IReadOnlyList<double> LogWeights { get; init; } = [];

    public int Variables => Program.Costs.Count;

    public int Rows => Program.RowLower.Count;

    /// <summary>The diagonal of the Hessian, q.</summary>
    public double[] Curvatures()
    {
        double[] diagonal = new double[Variables];
        foreach ((int row, _, double value) in Program.Hessian)
            diagonal[row] = value;
        return diagonal;
    }
}
