using Ipld.Models.Text;

namespace Ipld.Models.Programs;

/// <summary>The program that an MPS file's lines add up to.</summary>
internal sealed class MpsProgram(TextFile file)
{
    private const int Objective = -1;

    private readonly OrderedDictionary<string, Row> _rows = [];
    private readonly OrderedDictionary<string, Column> _columns = [];
    private readonly Dictionary<(int Row, int Column), double> _entries = [], _hessian = [];
    private readonly Dictionary<string, string> _sets = [];
    private readonly OrderedDictionary<string, int> _warnings = [];

    // The variables that are first named in BOUNDS.
    private readonly List<(string Name, int Line)> _strays = [];
    private readonly Row _objectiveRow = new("N");
    private readonly Dictionary<(int Row, int First, int Second), (double Value, int Line)> _products = [];
    private int _quadraticRow;
    private string? _objective;
    private bool? _maximize;
    private bool _hasObjective, _isSuggestedToMaximize;

    /// <summary>The line that is being read.</summary>
    public int Line { get; set; }

    public bool IsAmongIntegers { get; set; }

    public InputFileException Fault(string cause) => file.Error(Line, cause);

    public bool IsObjective(string row) => row == _objective;

    public bool HasRow(string name) => IsObjective(name) || _rows.ContainsKey(name);

    public bool HasColumn(string name) => _columns.ContainsKey(name);

    public void NameObjective(string name)
    {
        if (_hasObjective)
            throw Fault("OBJNAME must come before ROWS.");
        _objective = name;
    }

    public void SetSense(string sense) => _maximize = sense.ToUpperInvariant() switch
    {
        "MAX" or "MAXIMIZE" or "MAXIMISE" => true,
        "MIN" or "MINIMIZE" or "MINIMISE" => false,
        _ => throw Fault($"the sense is {TextFile.Quote(sense)}, but must be MIN or MAX."),
    };

    /// <summary>Takes a sense from a comment. It counts only if no section gives one.</summary>
    public void SuggestSense(string sense) => _isSuggestedToMaximize = sense.StartsWith("MAX", StringComparison.OrdinalIgnoreCase);

    public void AddCut(string name)
    {
        _warnings.TryAdd(FileProgram.CutsWarning, Line);
        AddOtherRow("N", name);
    }

    /// <summary>The first free row is the objective, unless another was named. The others stay, as rows with no limits.</summary>
    public void AddRow(string kind, string name)
    {
        if (kind is not ("N" or "E" or "L" or "G"))
            throw Fault($"the row {TextFile.Quote(name)} has the type {TextFile.Quote(kind)}, but must have N, E, L or G.");

        bool mayBeObjective = kind == "N" && !_hasObjective;
        if (mayBeObjective)
            _objective ??= name;
        if (mayBeObjective && IsObjective(name))
            _hasObjective = true;
        else
            AddOtherRow(kind, name);
    }

    public void AddEntry(string column, string row, string value)
    {
        _columns.TryAdd(column, new() { IntegerLine = IsAmongIntegers ? Line : null }, out int index);
        if (!_entries.TryAdd((FindRow(row), index), Finite(value)))
            throw Fault($"the column {TextFile.Quote(column)} has a second entry in the row {TextFile.Quote(row)}.");
    }

    public void SetLimit(string section, string set, string name, string text)
    {
        Row row = FindRow(name) == Objective ? _objectiveRow : _rows[name];
        double value = Number(text);
        if (!IsFirstSet(section, set))
            return;
        if ((section == "RHS" ? row.Side : row.Range) is not null)
            throw Fault($"the row {TextFile.Quote(name)} is given twice in {section}.");

        if (section == "RHS")
            row.Side = row == _objectiveRow ? Finite(text) : FileProgram.Widen(value);
        else
            row.Range = FileProgram.Widen(value);
        if (!(row.Limits.Lower < double.PositiveInfinity && row.Limits.Upper > double.NegativeInfinity))
            throw Fault($"the row {TextFile.Quote(name)} is made to reach infinity.");
    }

    public void SetBound(string kind, string set, string name, string text)
    {
        if (kind == "SC")
            throw Fault($"the variable {TextFile.Quote(name)} is semi-continuous, which is not convex.");
        if (kind is not ("UP" or "UI" or "LO" or "LI" or "FX" or "FR" or "MI" or "PL" or "BV"))
            throw Fault($"{TextFile.Quote(kind)} is not a type of bound.");
        double value = FileProgram.Widen(Number(text));
        if (!IsFirstSet("BOUNDS", set))
            return;
        if (_columns.TryAdd(name, new()))
            _strays.Add((name, Line));

        Column column = _columns[name];
        (column.Lower, column.Upper) = kind switch
        {
            "UP" or "UI" => (column.Lower, value),
            "LO" or "LI" => (value, column.Upper),
            "FX" => (value, value),
            "FR" => (double.NegativeInfinity, double.PositiveInfinity),
            "MI" => (double.NegativeInfinity, column.Upper),
            "PL" => (column.Lower, double.PositiveInfinity),
            _ => ((double?)0, 1.0),
        };
        column.BoundLine = Line;
        if (kind is "UI" or "LI" or "BV")
            column.IntegerLine ??= Line;
    }

    public void AddCurvature(string first, string second, string text, bool mirror)
    {
        (int i, int j) = (FindColumn(first), FindColumn(second));
        double value = Finite(text);
        bool isNew = _hessian.TryAdd((i, j), value);
        if (isNew && mirror && i != j)
            isNew = _hessian.TryAdd((j, i), value);
        if (!isNew)
        {
            string hint = mirror ? " QUADOBJ takes one triangle, and QMATRIX both." : "";
            throw Fault($"the pair {TextFile.Quote(first)} and {TextFile.Quote(second)} is given twice.{hint}");
        }
    }

    public void BeginQuadraticRow(string name) =>
        _quadraticRow = IsObjective(name) ? throw Fault("QCMATRIX is for rows. The objective takes QUADOBJ or QMATRIX.") : FindRow(name);

    /// <summary>An entry of Q in the row's <c>xᵀQx</c>, which has no ½.</summary>
    public void AddRowProduct(string first, string second, string text)
    {
        if (!_products.TryAdd((_quadraticRow, FindColumn(first), FindColumn(second)), (Finite(text), Line)))
            throw Fault($"the pair {TextFile.Quote(first)} and {TextFile.Quote(second)} is given twice.");
    }

    public QuadraticProgramData Finish(bool relaxIntegers)
    {
        if (_columns.Count + _rows.Count == 0 && !_hasObjective)
            throw file.Error(null, "the program has no rows and no columns.");
        if (_objective is not null && !_hasObjective)
            throw file.Error(null, $"OBJNAME names {TextFile.Quote(_objective)}, which is not a row of type N.");

        KeyValuePair<string, Column>[] integers = [.. _columns.Where(column => column.Value.IntegerLine is not null)];
        if (integers is [var first, ..])
            Integers.RefuseOrRelax(file, first.Value.IntegerLine, [.. integers.Select(column => column.Key)], relaxIntegers);

        foreach (((int row, int i, int j), (double value, int line)) in _products)
        {
            if (_products.GetValueOrDefault((row, j, i)).Value != value)
                throw file.Error(line, "QCMATRIX takes both triangles, and this entry differs from its mirror image.");
        }

        NoteAssumptions();
        double[] lower = [.. _columns.Values.Select(LowerBound)];
        foreach ((string warning, int line) in _warnings)
            file.Warn(line, warning);
        QuadraticProgramData data = new()
        {
            Costs = [.. Enumerable.Range(0, _columns.Count).Select(j => _entries.GetValueOrDefault((Objective, j)))],
            Lower = lower,
            Upper = [.. _columns.Values.Select(column => column.IsBinaryByDefault ? 1 : column.Upper)],
            Hessian = [.. _hessian.Select(AsTriple)],
            Constraints = [.. _entries.Where(entry => entry.Key.Row != Objective).Select(AsTriple)],
            RowProducts = [.. _products.Select(entry => (entry.Key.Row, entry.Key.First, entry.Key.Second, entry.Value.Value))],
            RowLower = [.. _rows.Values.Select(row => row.Limits.Lower)],
            RowUpper = [.. _rows.Values.Select(row => row.Limits.Upper)],
            Constant = -_objectiveRow.Side ?? 0,
            Maximize = FileProgram.Maximizes(file, _maximize ?? (_isSuggestedToMaximize ? true : null)),
            VariableNames = [.. _columns.Keys],
            RowNames = [.. _rows.Keys],
        };
        return FileProgram.WithCrossedBoundsAsRows(file, data, variable => _columns.GetAt(variable).Value.BoundLine);
    }

    private static (int Row, int Column, double Value) AsTriple(KeyValuePair<(int Row, int Column), double> entry) =>
        (entry.Key.Row, entry.Key.Column, entry.Value);

    private void NoteAssumptions()
    {
        if (_strays is [var stray, ..])
        {
            string more = _strays.Count > 1 ? Invariant($", nor are {_strays.Count - 1} more") : "";
            _warnings.Add($"{TextFile.Quote(stray.Name)} is not in COLUMNS{more}, so it is taken as a variable in no row.", stray.Line);
        }

        if (_columns.Values.FirstOrDefault(column => column.IsBinaryByDefault) is { IntegerLine: int line })
            _warnings.Add("a marked integer with no bounds is taken to lie between 0 and 1.", line);
    }

    private double LowerBound(Column column)
    {
        Line = column.BoundLine;
        if (column is { Lower: null, Upper: < 0 })
            _warnings.TryAdd("a variable with a negative upper bound and no lower one is taken to have none, rather than 0.", Line);
        return column.Lower ?? (column.Upper < 0 ? double.NegativeInfinity : 0);
    }

    private void AddOtherRow(string kind, string name)
    {
        if (IsObjective(name) || !_rows.TryAdd(name, new(kind)))
            throw Fault($"the name {TextFile.Quote(name)} is already that of a row or the objective.");
    }

    private bool IsFirstSet(string section, string set)
    {
        if (set == "" || _sets.TryAdd(section, set) || _sets[section] == set)
            return true;

        string first = TextFile.Quote(_sets[section]);
        _warnings.TryAdd($"the {section} set {TextFile.Quote(set)} is ignored, because {first} came first.", Line);
        return false;
    }

    private int FindRow(string name)
    {
        if (IsObjective(name))
            return Objective;
        int index = _rows.IndexOf(name);
        if (index < 0)
            throw Fault($"there is no row {TextFile.Quote(name)} in ROWS.");
        return index;
    }

    private int FindColumn(string name)
    {
        int index = _columns.IndexOf(name);
        if (index < 0)
            throw Fault($"there is no column {TextFile.Quote(name)} in COLUMNS.");
        return index;
    }

    private double Number(string text) => PlainNumber.Read(text) ?? throw Fault($"{TextFile.Quote(text)} is not a number.");

    private double Finite(string text)
    {
        double value = Number(text);
        if (!double.IsFinite(value))
            throw Fault($"{TextFile.Quote(text)} must be finite here.");
        return value;
    }

    private sealed class Row(string kind)
    {
        public double? Side { get; set; }

        public double? Range { get; set; }

        public (double Lower, double Upper) Limits => (kind, Side ?? 0, Range) switch
        {
            ("L", double side, var range) => (range is null ? double.NegativeInfinity : side - Math.Abs(range.Value), side),
            ("G", double side, var range) => (side, range is null ? double.PositiveInfinity : side + Math.Abs(range.Value)),
            ("E", double side, var range) => (side + Math.Min(0, range ?? 0), side + Math.Max(0, range ?? 0)),
            _ => (double.NegativeInfinity, double.PositiveInfinity),
        };
    }

    private sealed class Column
    {
        public double? Lower { get; set; }

        public double Upper { get; set; } = double.PositiveInfinity;

        public int BoundLine { get; set; }

        public int? IntegerLine { get; set; }

        public bool IsBinaryByDefault => IntegerLine is not null && BoundLine == 0;
    }
}
