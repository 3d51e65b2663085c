using Ipld.Models.Text;
using Entry = (int Row, int Column, double Value);

namespace Ipld.Models.Programs;

/// <summary>The program that an LP file's statements add up to. A variable exists from where it is first named.</summary>
internal sealed class LpProgram(TextFile file)
{
    private readonly OrderedDictionary<string, Variable> _variables = [];
    private readonly List<(string? Name, double Lower, double Upper)> _rows = [];
    private readonly HashSet<string> _rowNames = [];
    private readonly List<LpToken> _repeated = [];
    private readonly List<Entry> _entries = [], _hessian = [];
    private readonly List<(int Row, int First, int Second, double Value)> _products = [];

    public double Constant { get; set; }

    public int Entries => _entries.Count + _products.Count;

    /// <summary>The variable of that name.</summary>
    public Variable VariableOf(LpToken name, bool isInSum)
    {
        if (!_variables.TryGetValue(name.Text, out Variable? variable))
            _variables.Add(name.Text, variable = new(_variables.Count, name.Line));
        variable.IsInSum |= isInSum;
        return variable;
    }

    public bool Has(string variable) => _variables.ContainsKey(variable);

    /// <summary>Adds an entry to the row that is ended next.</summary>
    public void AddEntry(Variable variable, double value) => _entries.Add((_rows.Count, variable.Index, value));

    public void EndRow(LpToken? label, double lower, double upper)
    {
        string? name = label?.Text;
        if (label is { } given && !_rowNames.Add(given.Text))
        {
            _repeated.Add(given);
            name = FreeName(Invariant($"{name}_{_rows.Count + 1}"));
        }

        _rows.Add((name, lower, upper));
    }

    /// <summary>Adds a multiple of the product of two variables to the objective.</summary>
    public void AddProduct(Variable first, Variable second, double value) =>
        _hessian.AddRange((first.Index, second.Index, value), (second.Index, first.Index, value));

    /// <summary>The same for the row that is ended next.</summary>
    public void AddRowProduct(Variable first, Variable second, double value) =>
        _products.Add((_rows.Count, first.Index, second.Index, value));

    public QuadraticProgramData Finish(bool maximize, bool relaxIntegers)
    {
        KeyValuePair<string, Variable>[] integers = [.. _variables.Where(variable => variable.Value.IntegerLine is not null)];
        if (integers is [var first, ..])
            Integers.RefuseOrRelax(file, first.Value.IntegerLine, [.. integers.Select(variable => variable.Key)], relaxIntegers);

        WarnOfNames(
            (name, _) => SuspectNames.LooksLikeFormula(name, Has),
            "name looks like a formula, but is read as a variable", "names look like formulas, but are read as variables",
            " Write each term as a number and a variable, and each bound by itself.");
        WarnOfNames(
            (_, variable) => !variable.IsInSum,
            "variable is in no row and not in the objective", "variables are in no row and not in the objective", "");
        if (_repeated is [LpToken again, ..])
        {
            string count = Labels.Count(
                _repeated.Count, "row has the name of an earlier one, and gets", "rows have the names of earlier ones, and get");
            file.Warn(again.Line, $"{count} a number added: {Labels.Some(_repeated, label => TextFile.Quote(label.Text))}.");
        }

        foreach ((string name, Variable binary) in _variables.Where(variable => variable.Value.IsBinary))
        {
            (binary.Lower, binary.Upper) =
                (double.IsFinite(binary.Lower) ? binary.Lower : 0, double.IsFinite(binary.Upper) ? binary.Upper : 1);
            if (binary.Lower < 0 || binary.Upper > 1)
                file.Warn(binary.BoundLine, $"{TextFile.Quote(name)} is binary, but keeps these bounds, which are wider than 0 and 1.");
        }

        QuadraticProgramData data = new()
        {
            Costs = [.. _variables.Values.Select(variable => variable.Cost)],
            Lower = [.. _variables.Values.Select(variable => variable.Lower)],
            Upper = [.. _variables.Values.Select(variable => variable.Upper)],
            Hessian = _hessian,
            Constraints = _entries,
            RowProducts = _products,
            RowLower = [.. _rows.Select(row => row.Lower)],
            RowUpper = [.. _rows.Select(row => row.Upper)],
            Constant = Constant,
            Maximize = FileProgram.Maximizes(file, maximize),
            VariableNames = [.. _variables.Keys],
            RowNames = [.. _rows.Select((row, index) => row.Name ?? FreeName(Invariant($"c{index + 1}")))],
        };
        return FileProgram.WithCrossedBoundsAsRows(file, data, index => _variables.GetAt(index).Value.BoundLine);
    }

    private void WarnOfNames(Func<string, Variable, bool> isSuspect, string one, string many, string advice)
    {
        string[] names = [.. _variables.Where(variable => isSuspect(variable.Key, variable.Value)).Select(variable => variable.Key)];
        if (names is [string first, ..])
            file.Warn(_variables[first].FirstLine, $"{Labels.Count(names.Length, one, many)}: {Labels.Some(names)}.{advice}");
    }

    private string FreeName(string wanted) => _rowNames.Add(wanted) ? wanted : FreeName(wanted + "_");

    public sealed class Variable(int index, int firstLine)
    {
        public int Index => index;

        public int FirstLine => firstLine;

        /// <summary>Whether the objective or a row has it. A name that only a bound has is likely to be misspelled.</summary>
        public bool IsInSum { get; set; }

        public double Cost { get; set; }

        public double Lower { get; set; }

        public double Upper { get; set; } = double.PositiveInfinity;

        public bool IsBinary { get; set; }

        public int BoundLine { get; set; }

        public int? IntegerLine { get; set; }
    }
}
