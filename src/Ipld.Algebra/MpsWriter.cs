namespace Ipld.Algebra;

/// <summary>Writes free MPS.</summary>
internal sealed class MpsWriter(WrittenProgram program, TextWriter writer)
{
    public void Write()
    {
        writer.Write(program.IsMaximized ? "NAME model\nOBJSENSE\n    MAX\nROWS\n" : "NAME model\nROWS\n");
        writer.Write($" N  {program.ObjectiveName}\n");
        foreach (Row row in program.Rows)
        {
            char kind = row.Lower.Value == row.Upper.Value ? 'E' : double.IsFinite(row.Upper.Value) ? 'L' : 'G';
            writer.Write($" {kind}  {program.RowNames[row.Place]}\n");
        }

        WriteColumns();
        WriteSides();
        WriteBounds();
        if (program.Curvatures.AsSpan().ContainsAnyExcept(0.0))
            writer.Write("QUADOBJ\n");
        foreach ((string name, double curvature) in program.ColumnNames.Zip(program.Curvatures).Where(pair => pair.Second != 0))
            WriteEntry(name, name, curvature);
        writer.Write("ENDATA\n");
    }

    private void WriteEntry(string first, string second, double value) =>
        writer.Write($"    {first}  {second}  {WrittenProgram.Text(value)}\n");

    private void WriteColumns()
    {
        writer.Write("COLUMNS\n");
        ColumnMatrix matrix = new(program.Columns.Count, program.Rows);
        foreach ((int column, string name) in program.ColumnNames.Index())
        {
            ReadOnlySpan<int> rows = matrix.RowsOf(column);
            if (program.Costs[column] != 0 || rows.IsEmpty)
                WriteEntry(name, program.ObjectiveName, program.Costs[column]);
            for (int k = 0; k < rows.Length; k++)
                WriteEntry(name, program.RowNames[rows[k]], matrix.ValuesOf(column)[k]);
        }
    }

    private void WriteSides()
    {
        writer.Write("RHS\n");
        if (program.Constant != 0)
            WriteEntry("RHS", program.ObjectiveName, -program.Constant);
        foreach (Row row in program.Rows)
            WriteEntry("RHS", program.RowNames[row.Place], double.IsFinite(row.Upper.Value) ? row.Upper.Value : row.Lower.Value);
        List<Row> ranges = program.Rows.FindAll(row => row.Upper.Value - row.Lower.Value is > 0 and < double.PositiveInfinity);
        if (ranges is not [])
            writer.Write("RANGES\n");
        ranges.ForEach(row => WriteEntry("RANGES", program.RowNames[row.Place], row.Upper.Value - row.Lower.Value));
    }

    private void WriteBounds()
    {
        writer.Write("BOUNDS\n");
        foreach ((Column column, string name) in program.Columns.Zip(program.ColumnNames))
        {
            (double lower, double upper) = (column.Lower.Value, column.Upper.Value);
            if (!double.IsFinite(lower))
                writer.Write($" {(double.IsFinite(upper) ? "MI" : "FR")} BOUND  {name}\n");
            else if (lower != 0)
                writer.Write($" LO BOUND  {name}  {WrittenProgram.Text(lower)}\n");
            if (double.IsFinite(upper))
                writer.Write($" UP BOUND  {name}  {WrittenProgram.Text(upper)}\n");
        }
    }
}
