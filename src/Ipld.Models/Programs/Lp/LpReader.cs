using System.Text.RegularExpressions;
using Ipld.Models.Text;
using Variable = Ipld.Models.Programs.LpProgram.Variable;

namespace Ipld.Models.Programs;

/// <summary>The grammar of the CPLEX LP format, with what Gurobi, GLPK, HiGHS and PuLP add to it.</summary>
internal sealed partial class LpReader(TextFile file, LpProgram program)
{
    private readonly LpTokens _tokens = new(file, program.Has);

    private bool IsInSection => _tokens.Next.Kind is not (LpKind.Section or LpKind.EndOfFile);

    private bool IsInfinityNext =>
        _tokens.Next is { Kind: LpKind.Name, Text: string text } && text.ToUpperInvariant() is "INF" or "INFINITY";

    [GeneratedRegex(@"\A\s*(\\|/\*|(min|max)(imi[sz]e|imum)?\b)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Start { get; }

    /// <summary>GLPK writes the objective's constant only in this comment.</summary>
    [GeneratedRegex(@"^\\\* constant term = (\S+) \*\\", RegexOptions.Multiline)]
    private static partial Regex ConstantComment { get; }

    public static bool Recognises(TextFile file) => Start.IsMatch(file.Text);

    public static QuadraticProgramData Read(TextFile file, bool relaxIntegers) =>
        new LpReader(file, new(file)).Parse(relaxIntegers);

    private QuadraticProgramData Parse(bool relaxIntegers)
    {
        if (_tokens.Next is { Kind: LpKind.Label } or { Text: "/" })
            throw file.Error(_tokens.Next.Line, "this looks like lp_solve's own format. Have it write MPS, with -wfmps.");
        if (_tokens.Next is not { Kind: LpKind.Section, Text: "min" or "max" })
            throw _tokens.Unexpected("Minimize or Maximize");

        bool maximize = _tokens.Take().Text == "max";
        TakeLabel();
        program.Constant = ReadSum((variable, cost) => variable.Cost += cost, program.AddProduct);
        if (ConstantComment.Match(file.Text) is { Success: true } comment && PlainNumber.Read(comment.Groups[1].Value) is { } constant)
            program.Constant += Finite(constant);

        while (_tokens.Take(LpKind.Section, "a sign or a section") is { Text: not "end" } section)
        {
            if (section.Text is "min" or "max")
                throw file.Error(section.Line, "this is a second objective.");
            if (section.Text == "cuts" && IsInSection)
                file.Warn(section.Line, FileProgram.CutsWarning);
            while (IsInSection)
                ReadStatement(section);
        }

        if (_tokens.Next.Kind is not LpKind.EndOfFile)
            throw file.Error(_tokens.Next.Line, $"{TextFile.Quote(_tokens.Next.Text)} cannot follow End.");
        return program.Finish(maximize, relaxIntegers);
    }

    private void ReadStatement(LpToken section)
    {
        switch (section.Text)
        {
            case "rows" or "cuts":
                ReadRow(isCut: section.Text == "cuts");
                break;
            case "bounds":
                ReadBound();
                break;
            case "general" or "binary":
                Variable variable = TakeVariable(isInSum: false);
                variable.IntegerLine ??= _tokens.Line;
                variable.IsBinary |= section.Text == "binary";
                break;
            default:
                throw file.Error(
                    section.Line, "this section is not supported: only linear and quadratic constraints on continuous variables are.");
        }
    }

    /// <summary>A sum and a limit, with another limit before them if it is a range.</summary>
    private void ReadRow(bool isCut)
    {
        LpToken? label = TakeLabel();
        int entriesBefore = program.Entries;
        double constant = ReadSum(program.AddEntry, program.AddRowProduct);
        string comparison = TakeComparison();
        Interval limits;
        if (program.Entries > entriesBefore)
        {
            limits = Interval.All.With(comparison, ReadValue());
        }
        else
        {
            // What was read is a limit. If no variable follows either, the row is empty, and must not run on into the next.
            limits = Interval.All.With(Mirrored(comparison), FileProgram.Widen(constant));
            constant = ReadSum(program.AddEntry, program.AddRowProduct, mayEndAtLine: true);
            if (_tokens.Next.Kind is LpKind.Comparison && _tokens.Next.Text == comparison && comparison != "=")
                limits = limits.With(TakeComparison(), ReadValue());
        }

        RequireEndOfStatement();
        if (!double.IsFinite(constant) || !(limits.Lower <= limits.Upper && double.IsFinite(Math.Clamp(0, limits.Lower, limits.Upper))))
            throw file.Error(_tokens.Line, "the limits of this row leave it no value.");
        limits = isCut ? Interval.All : limits;
        program.EndRow(label, limits.Lower - constant, limits.Upper - constant);
    }

    private void ReadBound()
    {
        bool startsWithValue = _tokens.Next.Kind is not LpKind.Name || IsInfinityNext;
        (double value, string comparison) = startsWithValue ? (ReadValue(), Mirrored(TakeComparison())) : (0, "");
        Variable variable = TakeVariable(isInSum: false);
        Interval bounds = new Interval(variable.Lower, variable.Upper).With(comparison, value);
        if (!startsWithValue && _tokens.Next.Text.Equals("free", StringComparison.OrdinalIgnoreCase))
        {
            // Cbc writes a variable with only an upper bound as that bound, followed by Free.
            _tokens.Take();
            bounds = bounds with { Lower = double.NegativeInfinity };
            if (double.IsFinite(bounds.Upper))
                file.Warn(
                    _tokens.Line, "this variable keeps the upper bound that it was given before. Free takes away only its lower one.");
        }
        else if (!startsWithValue || _tokens.Next.Kind is LpKind.Comparison)
        {
            bounds = bounds.With(TakeComparison(), ReadValue());
        }

        (variable.Lower, variable.Upper, variable.BoundLine) = (bounds.Lower, bounds.Upper, _tokens.Line);
    }

    /// <summary>Anything more on the line would be taken for a new statement, though a right-hand side with variables was meant.</summary>
    private void RequireEndOfStatement()
    {
        if (_tokens.Next.Text == "->")
            throw file.Error(_tokens.Line,
                "indicator constraints are not supported: only linear and quadratic constraints on continuous variables are.");
        if (_tokens.Next.Line == _tokens.Line && _tokens.Next.Kind is not (LpKind.Label or LpKind.EndOfFile))
            throw _tokens.Unexpected("after the limit, the end of the line");
    }

    /// <summary>Reads terms for as long as signs join them. Returns the sum of those that have no variable.</summary>
    /// <param name="add">Takes the others.</param>
    /// <param name="addProduct">Takes those in square brackets.</param>
    /// <param name="mayEndAtLine">Whether a first number that ends its line is the whole sum.</param>
    private double ReadSum(Action<Variable, double> add, Action<Variable, Variable, double> addProduct, bool mayEndAtLine = false)
    {
        double constant = 0;
        for (bool isFirst = true; _tokens.Next.Kind is LpKind.Sign || (isFirst && IsTermNext()); isFirst = false)
        {
            double sign = ReadSigns();
            if (_tokens.TryTake("["))
            {
                ReadProducts(sign, addProduct);
                continue;
            }

            double? number = _tokens.Next.Kind is LpKind.Number || IsInfinityNext ? ReadValue(widens: false) : null;
            if (number is not null && isFirst && mayEndAtLine && _tokens.Next.Line > _tokens.Line)
                return sign * number.Value;
            if (number is null || _tokens.TryTake("*") || _tokens.Next.Kind is LpKind.Name)
                add(TakeVariable(), sign * Finite(number ?? 1));
            else
                constant += sign * number.Value;
        }

        return constant;
    }

    /// <summary>The terms in square brackets, which in an objective are mostly followed by <c>/ 2</c>.</summary>
    private void ReadProducts(double outerSign, Action<Variable, Variable, double> add)
    {
        List<(Variable First, Variable Second, double Value)> products = [];
        while (!_tokens.TryTake("]"))
        {
            if (products.Count > 0 && _tokens.Next.Kind is not LpKind.Sign)
                throw _tokens.Unexpected("a sign or ]");
            double value = ReadSigns() * (_tokens.Next.Kind is LpKind.Number ? Finite(ReadValue(widens: false)) : 1);
            Variable first = TakeVariable();
            bool isProduct = _tokens.TryTake("*");
            if (!isProduct && !(_tokens.TryTake("^") && ReadValue() == 2))
                throw file.Error(_tokens.Line, "a term in square brackets must be a square, x ^ 2, or a product, x * y.");
            products.Add((first, isProduct ? TakeVariable() : first, outerSign * value));
        }

        double divisor = _tokens.TryTake("/") ? ReadValue() : 1;
        products.ForEach(product => add(product.First, product.Second, Finite(product.Value / divisor)));
    }

    private bool IsTermNext() => _tokens.Next is { Kind: LpKind.Name or LpKind.Number } or { Text: "[" };

    private double ReadSigns()
    {
        double sign = 1;
        while (_tokens.Next.Kind is LpKind.Sign)
            sign *= _tokens.Take().Text == "-" ? -1 : 1;
        return sign;
    }

    private double ReadValue(bool widens = true)
    {
        double sign = ReadSigns();
        if (IsInfinityNext)
        {
            _tokens.Take();
            return sign * double.PositiveInfinity;
        }

        double value = sign * double.Parse(_tokens.Take(LpKind.Number, "a number").Text, CultureInfo.InvariantCulture);
        return widens ? FileProgram.Widen(value) : value;
    }

    private double Finite(double value) => double.IsFinite(value) ? value : throw file.Error(_tokens.Line, "a coefficient must be finite.");

    private LpToken? TakeLabel() => _tokens.Next.Kind is LpKind.Label ? _tokens.Take() : null;

    private Variable TakeVariable(bool isInSum = true) => program.VariableOf(_tokens.Take(LpKind.Name, "a variable"), isInSum);

    private string TakeComparison() => _tokens.Take(LpKind.Comparison, "<=, >= or =").Text;

    private static string Mirrored(string comparison) => comparison switch { "<" => ">", ">" => "<", _ => comparison };

    private readonly record struct Interval(double Lower, double Upper)
    {
        public static Interval All => new(double.NegativeInfinity, double.PositiveInfinity);

        /// <summary>With the end, or both, that a comparison with this value sets.</summary>
        public Interval With(string comparison, double value) =>
            new(comparison is ">" or "=" ? value : Lower, comparison is "<" or "=" ? value : Upper);
    }
}
