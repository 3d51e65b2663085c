namespace Ipld.Models.Programs;

/// <summary>A program as presolve and the search for structure see it: <c>min cᵀx + ½xᵀQx + constant</c>, with limits and bounds.</summary>
internal sealed record SparseProgram(
    double[] Costs, double[] Lower, double[] Upper, double[] RowLower, double[] RowUpper, SparseLines Columns, SparseLines Hessian,
    double Constant)
{
    public int Variables => Costs.Length;

    public int Rows => RowLower.Length;

    public bool IsEquation(int row) => RowLower[row] == RowUpper[row];

    /// <summary>Whether Q joins a variable to another.</summary>
    public bool IsJoined(int variable) => Hessian.IndicesOf(variable).ContainsAnyExcept(variable);
}
