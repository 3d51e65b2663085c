using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static System.FormattableString;

namespace Ipld.Algebra;

/// <summary>
/// Writes a model in its <see cref="StandardForm"/>, and checks that it is convex. Each expression is met with a direction: 1 where a
/// smaller value is better, so that it must be convex; −1 where it must be concave; and 0 where it must be affine.
/// </summary>
internal sealed partial class Lowering
{
    private const double Infinity = double.PositiveInfinity;

    private const string OfBounds = "a constraint on one variable costs a row. Give it as the variable's bound.";
    private const string OfCoefficients = "a parameter multiplies a variable outside the objective, so each change needs a new set-up.";
    private const string OfCones = "a norm that is not within a constant radius costs a shared row for each of its terms.";

    private readonly Model _model;
    private readonly Flattener _flattener = new();
    private readonly Dictionary<Constraint, Row> _sharedRows = [];

    // For each column, where it is in the entries that are being merged.
    private int[] _positions = [];

    // Where the expression that is being lowered stands. With no constraint, that is the objective.
    private ModelScope _scope;
    private Constraint? _constraint;

    private Lowering(Model model) => (_model, _scope) = (model, model);

    private StandardForm Result { get; } = new();

    private string Where => _constraint?.Name ?? (_scope is ModelBlock block ? $"the objective of {block.Name}" : "the objective");

    /// <summary>Lowers the whole model, or some blocks that are to join one that has been set up.</summary>
    public static StandardForm Run(Model model, IReadOnlyList<ModelScope> scopes)
    {
        Lowering lowering = new(model);
        foreach (ModelScope scope in scopes)
            lowering.AddVariables(scope);
        foreach (ModelScope scope in scopes)
            lowering.AddFormulas(scope);
        lowering.FinishCosts();
        return lowering.Result;
    }

    private static Amount Limit(Expression? limit, double none) => limit is null ? none : Amount.Of(limit);

    private void AddVariables(ModelScope scope)
    {
        Result.Scopes.Add(scope, new(scope.Edition));
        foreach (Variable variable in scope.Variables)
            variable.Column =
                Result.AddColumn(new(scope, Limit(variable.Lower, -Infinity), Limit(variable.Upper, Infinity)) { Source = variable });
    }

    private void AddFormulas(ModelScope scope)
    {
        _scope = scope;
        _standIns.Clear();
        foreach (Constraint constraint in scope.Constraints)
            AddConstraint(_constraint = constraint);
        foreach ((Constraint shared, Expression load) in (scope as ModelBlock)?.Loads ?? [])
            AddLoad(_constraint = shared, load);
        _constraint = null;
        AddObjective(_flattener.Flatten(_model.Sense * Functions.Sum(scope.Shares)));
    }

    private void AddConstraint(Constraint constraint)
    {
        Relation relation = constraint.Relation;
        int direction = relation.Lower is null ? 1 : relation.Upper is null ? -1 : 0;
        List<Term> terms = CompleteSquares(_flattener.Flatten(relation.Left, relation.Right), direction);
        if (direction != 0 && terms.Exists(term => term.Leaf is Call { Function: Function.Square or Function.Norm }))
        {
            AddCurvedConstraint(constraint, terms, direction);
            return;
        }

        Form form = ToForm(terms, direction);
        Amount Side(Expression? limit, double none) =>
            limit is null ? none : (relation.Right is null ? Amount.Of(limit) : 0) + (-1 * form.Constant);
        Amount lower = Side(relation.Lower, -Infinity),
        upper = ReferenceEquals(relation.Lower, relation.Upper) && relation.Right is not null
            ? lower
            : Side(relation.Upper, Infinity);
        Row row = new(_scope, form.Entries, lower, upper)
        {
            Source = constraint,
            Family = constraint.Stem,
            IsShared = constraint.TakesLoads ? true : null,
        };
        Result.Rows.Add(row);
        if (constraint.TakesLoads)
            _sharedRows.Add(constraint, row);
        else if (form.Entries is [_] && direction != 0 && !Result.Notes.ContainsKey(OfBounds))
            Result.Notes.Add(OfBounds, Where);
    }

    /// <summary>A constraint with squares, as <c>convex ≤ limit</c>. A norm within a constant radius is squared.</summary>
    private void AddCurvedConstraint(Constraint constraint, List<Term> terms, int direction)
    {
        List<(int, double, double)> squares = [];
        Amount scale = direction, limit;
        Form rest;
        if (terms.FindAll(term => term.Leaf is not null) is [{ Leaf: Call { Function: Function.Norm } norm, Factor: null } only])
        {
            RequireDirection(only, norm, direction);
            squares.AddRange(norm.Arguments.Select(argument => ToSquare(argument, weight: 1)));
            rest = ToForm(terms.FindAll(term => term.Leaf is null), direction);
            Amount radius = -1 / only.Weight * rest.Constant;
            (limit, scale) = (radius.Map(r => r * Math.Abs(r)), radius.Map(r => 2 * Math.Abs(r) / only.Weight));
        }
        else
        {
            foreach (Term term in terms)
            {
                if (term.Leaf is Call { Function: Function.Square } square)
                    squares.Add(ToSquare(square.Arguments[0], Freeze(RequireDirection(term, square, direction))));
            }

            rest = ToForm(terms.FindAll(term => term.Leaf is not Call { Function: Function.Square }), direction);
            limit = -direction * rest.Constant;
        }

        List<Entry> entries = rest.Entries.ConvertAll(entry => entry with { Value = direction * entry.Value });
        squares.RemoveAll(square => square.Item2 == 0);
        Result.Rows.Add(
            new(_scope, entries, -Infinity, limit) { Source = constraint, Family = constraint.Stem, Squares = squares, Scale = scale });
    }

    private void AddLoad(Constraint shared, Expression load)
    {
        Form form = ToForm(load, direction: 0);
        if (!form.Constant.IsZero)
            throw new ModelException($"The load {Printer.Brief(load)} on {Where} has a constant. Take that off the limits.");
        if (!_sharedRows.TryGetValue(shared, out Row? row))
            Result.Rows.Add(_sharedRows[shared] = row = new(_model, [], -Infinity, Infinity) { IsShared = true, Place = shared.Place });
        row.Entries.AddRange(form.Entries);
    }

    private Form ToForm(Expression expression, int direction)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return ToForm(CompleteSquares(_flattener.Flatten(expression), direction), direction);
    }

    /// <summary>An affine form that the other rows keep on the worse side of the terms' sum, and that can equal it.</summary>
    private Form ToForm(List<Term> terms, int direction)
    {
        List<Entry> entries = new(terms.Count);
        double constant = 0;
        List<Amount>? varying = null;
        foreach (Term term in terms)
        {
            if (term.Leaf is Variable variable)
            {
                if (ColumnOf(variable) is int column)
                    entries.Add(new(column, Freeze(term.Coefficient)));
            }
            else if (term.Leaf is Call call)
            {
                RequireDirection(term, call, direction);
                double weight = Freeze(term.Coefficient);
                entries.AddRange(StandIn(call).Select(column => new Entry(column, weight)));
            }
            else if (term.Factor is null)
            {
                constant += term.Weight;
            }
            else
            {
                (varying ??= []).Add(term.Coefficient);
            }
        }

        return new(Merge(entries), varying is null ? constant : constant + Amount.Sum(varying));
    }

    private List<Entry> Merge(List<Entry> entries)
    {
        if (_positions.Length < Result.Columns.Count)
            _positions = new int[2 * Result.Columns.Count];
        Span<Entry> all = CollectionsMarshal.AsSpan(entries);
        int count = 0;
        foreach (Entry entry in all)
        {
            ref int position = ref _positions[entry.Column];
            if (position < count && all[position].Column == entry.Column)
                all[position] = entry with { Value = all[position].Value + entry.Value };
            else
                all[position = count++] = entry;
        }

        CollectionsMarshal.SetCount(entries, count);
        entries.RemoveAll(entry => entry.Value == 0);
        return entries;
    }

    /// <summary>Null if its block has been removed, so that it is 0.</summary>
    private int? ColumnOf(Variable variable)
    {
        if (variable.Scope == _scope)
            return variable.Column;
        if (variable.Scope.Root != _model)
            throw new ModelException($"The variable {variable.Name} in {Where} is one of another model.");
        if (_scope is ModelBlock block)
            throw new ModelException(
                $"The variable {variable.Name} in {Where} is not one of the block {block.Name}. Add this to the model.");
        if (variable.Scope.IsRemoved)
            return null;
        Result.Scopes[variable.Scope].IsTied = true;
        return variable.Column;
    }

    /// <summary>The present value of an amount that the engine cannot update.</summary>
    private double Freeze(Amount amount)
    {
        double value = amount.Value;
        if (!double.IsFinite(value))
            throw new ModelException(Invariant($"A coefficient in {Where} is {value}, but must be finite."));
        if (amount.Varying is not null)
        {
            Result.Scopes[_scope].Frozen.Add((amount, value));
            Result.Notes.TryAdd(OfCoefficients, Where);
        }

        return value;
    }

    /// <summary>Checks that a term bends the right way, now and after any update. Returns the magnitude of its coefficient.</summary>
    private Amount RequireDirection(Term term, Call call, int direction, int sense = 1)
    {
        Amount weight = direction * call.Curvature * term.Coefficient;
        if (direction == 0 || weight.Value < 0)
        {
            // The objective is lowered as one to minimise, and is shown as the user wrote it.
            Term shown = term with { Weight = sense * term.Weight };
            string shape = call.Curvature * shown.Coefficient.Value < 0 ? "concave" : "convex";
            string wanted = direction == 0 ? "affine" : shape == "convex" ? "concave" : "convex";
            throw new ModelException(
                $"The model is not convex: in {Where}, {Printer.Brief([shown])} is {shape} where it must be {wanted}.");
        }

        if (weight.Varying is not null)
            Result.Scopes[_scope].Frozen.Add((weight.Map(value => value < 0 ? 1 : 0), 0));
        return weight;
    }
}
