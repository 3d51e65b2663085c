namespace Ipld.Algebra;

/// <summary>Writes CPLEX's LP format. Not every reader takes a range, so one is written as two rows.</summary>
internal sealed class LpWriter(WrittenProgram program, TextWriter writer)
{
    // A line is broken once it is this long, since readers limit their lines to 510 characters.
    private const int LineLength = 100;

    private int _length;

    public void Write()
    {
        writer.Write(program.IsMaximized ? "Maximize\n" : "Minimize\n");
        WriteObjective();
        writer.Write("Subject To\n");
        foreach (Row row in program.Rows)
        {
            (double lower, double upper, string name) = (row.Lower.Value, row.Upper.Value, program.RowNames[row.Place]);
            if (double.IsFinite(upper))
                WriteRow(name, row, lower == upper ? "=" : "<=", upper);
            if (double.IsFinite(lower) && lower != upper)
                WriteRow(double.IsFinite(upper) ? program.Name($"{name}_lower") : name, row, ">=", lower);
        }

        writer.Write("Bounds\n");
        foreach ((Column column, string name) in program.Columns.Zip(program.ColumnNames))
        {
            (string lower, string upper) = (WrittenProgram.Text(column.Lower.Value), WrittenProgram.Text(column.Upper.Value));
            if ((lower, upper) is not ("0", "+inf"))
                writer.Write((lower, upper) is ("-inf", "+inf") ? $" {name} free\n" : $" {lower} <= {name} <= {upper}\n");
        }

        writer.Write("End\n");
    }

    private static string Signed(double number) => $"{(number < 0 ? '-' : '+')} {WrittenProgram.Text(Math.Abs(number))}";

    /// <summary>Every variable is in it, so that readers number them in the model's order.</summary>
    private void WriteObjective()
    {
        Put($"{program.ObjectiveName}:");
        foreach ((double cost, string name) in program.Costs.Zip(program.ColumnNames))
            Put($"{Signed(cost)} {name}");
        if (program.Constant != 0)
            Put(Signed(program.Constant));
        if (program.Curvatures.AsSpan().ContainsAnyExcept(0.0))
        {
            Put("+ [");
            foreach ((double curvature, string name) in program.Curvatures.Zip(program.ColumnNames).Where(pair => pair.First != 0))
                Put($"{Signed(curvature)} {name} ^ 2");
            Put("] / 2");
        }

        EndLine();
    }

    private void WriteRow(string name, Row row, string sense, double side)
    {
        Put($"{name}:");
        foreach ((int column, double value) in row.Entries is [] && program.Columns is not [] ? [new(0, 0)] : row.Entries)
            Put($"{Signed(value)} {program.ColumnNames[column]}");
        Put($"{sense} {WrittenProgram.Text(side)}");
        EndLine();
    }

    private void Put(string text)
    {
        if (_length > LineLength)
            EndLine();
        writer.Write($" {text}");
        _length += text.Length + 1;
    }

    private void EndLine()
    {
        writer.Write('\n');
        _length = 0;
    }
}
