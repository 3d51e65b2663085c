namespace Ipld.Benchmarks.Support;

/// <summary>One member of a <see cref="HostJob"/>, such as a vehicle or an account, as plain numbers.</summary>
/// <param name="Own">Its objective and its own constraints.</param>
/// <param name="Loads">What its variables put on the rows that all members share.</param>
public sealed record FlatMember(FlatModel Own, IReadOnlyList<(int Row, int Column, double Value)> Loads)
{
    /// <summary>Many members as one, with their variables, rows and logarithms in order.</summary>
    public static FlatMember Join(IReadOnlyList<FlatMember> members)
    {
        double[] Lists(Func<FlatModel, IEnumerable<double>> list) => [.. members.SelectMany(member => list(member.Own))];
        List<(int, int, double)> Entries(Func<FlatMember, IEnumerable<(int, int, double)>> entries, Func<FlatModel, int> ownRows)
        {
            List<(int, int, double)> all = [];
            (int firstRow, int firstColumn) = (0, 0);
            foreach (FlatMember member in members)
            {
                foreach ((int row, int column, double value) in entries(member))
                    all.Add((firstRow + row, firstColumn + column, value));
                (firstRow, firstColumn) = (firstRow + ownRows(member.Own), firstColumn + member.Own.Variables);
            }

            return all;
        }

        QuadraticProgramData program = new()
        {
            Costs = Lists(own => own.Program.Costs),
            Hessian = Entries(member => member.Own.Program.Hessian, own => own.Variables),
            Lower = Lists(own => own.Program.Lower),
            Upper = Lists(own => own.Program.Upper),
            Constraints = Entries(member => member.Own.Program.Constraints, own => own.Rows),
            RowLower = Lists(own => own.Program.RowLower),
            RowUpper = Lists(own => own.Program.RowUpper),
        };
        FlatModel joined = new(program)
        {
            LogForms = Entries(member => member.Own.LogForms, own => own.LogWeights.Count),
            LogWeights = Lists(own => own.LogWeights),
        };
        return new(joined, Entries(member => member.Loads, _ => 0));
    }
}
