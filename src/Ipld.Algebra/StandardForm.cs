namespace Ipld.Algebra;

/// <summary>
/// A model with its functions taken apart: columns with bounds and costs, rows that are linear but for squares of single columns, and the
/// curved terms that the engine has. It is minimised.
/// </summary>
internal sealed class StandardForm
{
    public List<Column> Columns { get; } = [];

    public List<Row> Rows { get; } = [];

    public List<ColumnTerm> ColumnTerms { get; } = [];

    public List<FormTerm> FormTerms { get; } = [];

    /// <summary>The columns of each second-order cone. They are only in shared rows.</summary>
    public List<int[]> Cones { get; } = [];

    /// <summary>What belongs to the model, or to one block, beside its columns and rows.</summary>
    public Dictionary<ModelScope, ScopeState> Scopes { get; } = [];

    /// <summary>Why it is slow: the first case of each reason.</summary>
    public Dictionary<string, string> Notes { get; } = [];

    public int AddColumn(Column column)
    {
        Columns.Add(column);
        return Columns.Count - 1;
    }

    public string[] PrintNotes() => [.. Notes.Select(note => $"{note.Value}: {note.Key}")];
}

internal readonly record struct Entry(int Column, double Value);

/// <summary>An affine function of the columns. No column is in it twice.</summary>
internal readonly record struct Form(List<Entry> Entries, Amount Constant)
{
    /// <summary>The column that it is, if it is nothing more.</summary>
    public int? Plain => Entries is [(int column, 1)] && Constant.IsZero ? column : null;
}

/// <summary>A user's variable, or one that stands for a function.</summary>
internal sealed class Column(ModelScope scope, Amount lower, Amount upper)
{
    public ModelScope Scope => scope;

    public Amount Lower => lower;

    public Amount Upper => upper;

    public Variable? Source { get; init; }

    public Amount Cost { get; set; }
}

/// <summary>Limits on the sum of its entries and squares, or a curve's cost of that sum.</summary>
internal sealed class Row(ModelScope scope, List<Entry> entries, Amount lower, Amount upper)
{
    public ModelScope Scope => scope;

    public List<Entry> Entries => entries;

    public Amount Lower => lower;

    public Amount Upper => upper;

    public bool IsEquation => lower == upper;

    /// <summary>Terms <c>weight·(column − centre)²</c>.</summary>
    public IReadOnlyList<(int Column, double Weight, double Centre)> Squares { get; init; } = [];

    public (RowCurve Curve, double Weight, Amount Capacity)? Congestion { get; init; }

    public Constraint? Source { get; init; }

    /// <summary>How fast its limits move with the right side of its source.</summary>
    public Amount Scale { get; init; } = 1;

    /// <summary>The name of the rows that play the same part, if that is known.</summary>
    public string? Family { get; init; }

    /// <summary>Whether it joins blocks or is one's own. It is null until that has been chosen.</summary>
    public bool? IsShared { get; set; }

    /// <summary>Its number among the shared rows, or among its block's; or −1.</summary>
    public int Place { get; set; } = -1;
}

/// <summary>A convex function of one column: <c>½·weight·(x − target)²</c>, or minus the weight times an entropy or a utility.</summary>
/// <param name="Column">The column.</param>
/// <param name="Source">The call, which says which function it is.</param>
/// <param name="Weight">Not negative.</param>
/// <param name="Target">Of a square.</param>
internal readonly record struct ColumnTerm(int Column, Call Source, Amount Weight, Amount Target = default);

/// <summary>The weight times a softplus of a form, or minus the weight times its logarithm.</summary>
internal readonly record struct FormTerm(Form Form, Call Source, Amount Weight);

/// <summary>What the engine's problem holds of the model's own part, or of one marked block.</summary>
internal sealed class ScopeState(long edition)
{
    public long Edition => edition;

    /// <summary>Its part of the objective's constant.</summary>
    public Amount Constant { get; set; }

    /// <summary>Amounts that the engine cannot update, with the values that it was given.</summary>
    public List<(Amount Amount, double Value)> Frozen { get; } = [];

    /// <summary>Whether more than its loads ties it to the rest, so that it cannot come or go alone.</summary>
    public bool IsTied { get; set; }

    public List<Member> Members { get; } = [];

    public List<Update> Updates { get; } = [];
}
