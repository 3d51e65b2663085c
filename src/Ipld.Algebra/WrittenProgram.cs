using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using static System.FormattableString;

namespace Ipld.Algebra;

/// <summary>A model as the numbers and names of a linear or quadratic program, in its own sense, as both file formats need it.</summary>
internal sealed partial class WrittenProgram
{
    // Readers of LP files take no longer names than 255 characters. This leaves room for a suffix.
    private const int LongestName = 240;

    private readonly HashSet<string> _taken = [];
    private readonly Dictionary<string, int> _repeats = [];

    public WrittenProgram(Model model)
    {
        StandardForm form = Lowering.Run(model, [model, .. model.Blocks]);
        Call? other = form.FormTerms.Select(term => term.Source).Concat(form.ColumnTerms.Select(term => term.Source))
            .FirstOrDefault(call => call.Function is not Function.Square);
        string? lacking = other is not null ? Printer.Brief(other)
            : form.Cones is not [] ? "a norm"
            : form.Rows.Exists(row => row.Congestion is not null) ? "a congestion"
            : form.Rows.Find(row => row.Squares.Count > 0) is { } curved ? $"a square in {curved.Source?.Name ?? "a function"}"
            : null;
        if (lacking is not null)
            throw new ModelException(
                $"Only linear constraints and a linear or quadratic objective can be written, and the model has {lacking}.");

        IsMaximized = model.Sense < 0;
        Columns = form.Columns;
        Rows = form.Rows.FindAll(row => double.IsFinite(row.Lower.Value) || double.IsFinite(row.Upper.Value));
        foreach ((int index, Row row) in Rows.Index())
        {
            // A block may have loaded a shared row twice with one variable.
            Entry[] merged =
                [.. row.Entries.GroupBy(entry => entry.Column, (column, all) => new Entry(column, all.Select(entry => entry.Value).Sum()))];
            row.Entries.Clear();
            row.Entries.AddRange(merged);
            row.Place = index;
        }

        ObjectiveName = Name("objective");
        ColumnNames = [.. Columns.Select(column => Name(column.Source?.Name ?? "aux"))];
        RowNames = [.. Rows.Select(row => Name(row.Source?.Name ?? $"of_{row.Family}"))];
        Costs = [.. Columns.Select(column => model.Sense * column.Cost.Value)];
        Curvatures = new double[Columns.Count];
        Constant = model.Sense * form.Scopes.Values.Select(state => state.Constant.Value).Sum();
        foreach (ColumnTerm square in form.ColumnTerms)
        {
            (double weight, double target) = (model.Sense * square.Weight.Value, square.Target.Value);
            Curvatures[square.Column] += weight;
            Costs[square.Column] -= weight * target;
            Constant += 0.5 * weight * target * target;
        }
    }

    public bool IsMaximized { get; }

    public List<Column> Columns { get; }

    /// <summary>The rows that have a limit.</summary>
    public List<Row> Rows { get; }

    public string ObjectiveName { get; }

    public string[] ColumnNames { get; }

    public string[] RowNames { get; }

    public double[] Costs { get; }

    /// <summary>The diagonal of Q, which has no other entries.</summary>
    public double[] Curvatures { get; }

    public double Constant { get; }

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Text(double number) =>
        double.IsFinite(number) ? (number + 0.0).ToString(CultureInfo.InvariantCulture) : number > 0 ? "+inf" : "-inf";

    /// <summary>A name like the wish that no other has, and that no reader takes for a number, a keyword or an operator.</summary>
    public string Name(string wish)
    {
        string plain = Unsafe().Replace(wish[..Math.Min(wish.Length, LongestName)].Replace('[', '(').Replace(']', ')'), "_");
        string stem = Misread().IsMatch(plain) ? $"_{plain}" : plain, name = stem;
        while (!_taken.Add(name))
            name = Invariant($"{stem}_{++CollectionsMarshal.GetValueRefOrAddDefault(_repeats, stem, out _) + 1}");
        return name;
    }

    [GeneratedRegex("[^A-Za-z0-9_.()]")]
    private static partial Regex Unsafe();

    [GeneratedRegex(
        @"^([^a-z_]|inf|nan|e\d|(e|min|max|m(in|ax)im(um|i[sz]e)|s\.?t\.?|subject|such|to|that|bounds?|free|end|gen(erals?)?|int(egers?)?"
        + "|bin(ary|aries)?|semis?|sos[12]?|lazy|user"
        + "|name|objsense|objname|rows|columns|rhs|ranges|quadobj|q(c?matrix|section)|endata|marker)$)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Misread();
}
