namespace Ipld.Models.Programs;

/// <summary>A program as presolve and the search for structure see it: <c>min cᵀx + ½xᵀQx + constant</c>, with limits and bounds.</summary>
internal sealed record SparseProgram(
    double[] Costs, double[] Lower, double[] Upper, double[] RowLower, double[] RowUpper, SparseLines Columns, SparseLines Hessian,
    double Constant)
{
    public int Variables => Costs.Length;

    public int Rows => RowLower.Length;

    /// <summary>Whether no number has overflowed, and no limits have been rounded past each other.</summary>
    public bool IsSound()
    {
        static bool HoldsValue((double Lower, double Upper) ends) =>
            ends.Lower <= ends.Upper && double.IsFinite(Math.Clamp(0, ends.Lower, ends.Upper));

        return Costs.Concat(Columns.Values.Take(Columns.Entries)).Append(Constant).All(double.IsFinite)
            && Lower.Zip(Upper).Concat(RowLower.Zip(RowUpper)).All(HoldsValue);
    }

    public bool IsEquation(int row) => RowLower[row] == RowUpper[row];

    /// <summary>Whether Q joins a variable to another.</summary>
    public bool IsJoined(int variable) => Hessian.IndicesOf(variable).ContainsAnyExcept(variable);
}
