using System.Runtime.InteropServices;

namespace Ipld.Algebra;

// How each function is taken apart.
internal sealed partial class Lowering
{
    // The columns whose sum stands for each call in the present scope. A call that is used twice has them once.
    private readonly Dictionary<Call, int[]> _standIns = [];
    private readonly Dictionary<int, List<Amount>> _varyingCosts = [];

    private static int DirectionInSquare(Expression argument) => argument is Call { IsMagnitude: true } ? 1 : 0;

    private void AddObjective(List<Term> terms)
    {
        List<Amount> constants = [];
        foreach (Term term in CompleteSquares(terms, direction: 1, _model.Sense))
        {
            if (term.Leaf is Call call)
                AddToObjective(call, RequireDirection(term, call, direction: 1, _model.Sense));
            else if (term.Leaf is null)
                constants.Add(term.Coefficient);
            else if (ColumnOf((Variable)term.Leaf) is int column)
                AddCost(column, term.Coefficient);
        }

        Result.Scopes[_scope].Constant = Amount.Sum(constants);
    }

    private void AddToObjective(Call call, Amount weight)
    {
        Expression argument = call.Arguments[0];
        switch (call.Function)
        {
            case Function.Square:
                Form squared = ToForm(argument, DirectionInSquare(argument));
                Result.ColumnTerms.Add(squared.Entries is [(int column, double slope)]
                    ? new(column, call, 2 * slope * slope * weight, -1 / slope * squared.Constant)
                    : new(Define(squared, nameof(Function.Square)), call, 2 * weight));
                break;
            case Function.Log or Function.Softplus:
                Form form = ToForm(argument, call.Curvature);
                if (call.Function is Function.Log && weight.Varying is null && form.Plain is int plain)
                    Result.ColumnTerms.Add(new(plain, call, weight));
                else
                    Result.FormTerms.Add(new(form.Entries is [] ? new([new(Define(form, $"{call.Function}"), 1)], 0) : form, call, weight));
                break;
            case Function.EntropyOf or Function.Utility:
                Form inner = ToForm(argument, call.Function is Function.Utility ? -1 : 0);
                Result.ColumnTerms.Add(new(inner.Plain ?? Define(inner, $"{call.Function}", isShared: true), call, weight));
                break;
            case Function.Congestion:
                Form load = ToForm(argument, direction: 1);
                List<Entry> entries =
                    load.Constant.IsZero ? load.Entries : [.. load.Entries, new(AddColumn(load.Constant, load.Constant), 1)];
                Result.Rows.Add(new(_scope, entries, -Infinity, Infinity)
                {
                    Congestion = (call.Curve!, Freeze(weight), Amount.Of(call.Arguments[1])),
                    IsShared = true,
                });
                break;
            default:
                foreach (int standIn in StandIn(call))
                    AddCost(standIn, call.Curvature * weight);
                break;
        }
    }

    private void AddCost(int column, Amount cost)
    {
        if (cost.Varying is null)
            Result.Columns[column].Cost += cost;
        else
            (CollectionsMarshal.GetValueRefOrAddDefault(_varyingCosts, column, out _) ??= []).Add(cost);
    }

    private void FinishCosts()
    {
        foreach ((int column, List<Amount> costs) in _varyingCosts)
            Result.Columns[column].Cost += Amount.Sum(costs);
    }

    /// <summary>Columns whose sum is at least a convex call, or at most a concave one.</summary>
    private int[] StandIn(Call call) => _standIns.GetValueOrDefault(call) ?? (_standIns[call] = call.Function switch
    {
        Function.Abs => SplitSigns(ToForm(call.Arguments[0], direction: 0)),
        Function.Max or Function.Min => [AddExtreme(call)],
        Function.Square => [AddEpigraph(call.Arguments[0])],
        Function.Norm => [AddCone(call)],
        _ => throw new ModelException(
            $"In {Where}, {Printer.Brief(call)} is not supported: {call.Function} may only be a term of the objective."),
    });

    private int AddColumn(Amount lower, Amount upper) => Result.AddColumn(new(_scope, lower, upper));

    /// <summary>A new column, which a row makes equal to a form.</summary>
    private int Define(Form form, string family, bool? isShared = null)
    {
        int column = AddColumn(-Infinity, Infinity);
        Equate(form, [new(column, -1)], family, isShared);
        return column;
    }

    /// <summary>Adds the row <c>form + others = 0</c>.</summary>
    private void Equate(Form form, ReadOnlySpan<Entry> others, string family, bool? isShared = null)
    {
        Amount side = -1 * form.Constant;
        Result.Rows.Add(new(_scope, [.. form.Entries, .. others], side, side) { Family = family, IsShared = isShared });
    }

    private int[] SplitSigns(Form form)
    {
        int[] parts = [AddColumn(0, Infinity), AddColumn(0, Infinity)];
        Equate(form, [new(parts[0], -1), new(parts[1], 1)], nameof(Function.Abs));
        return parts;
    }

    /// <summary>A column beyond every argument. The constant ones make its bound.</summary>
    private int AddExtreme(Call call)
    {
        bool isMax = call.Function is Function.Max;
        Expression[] constants = Array.FindAll(call.Arguments, argument => argument.IsConstant);
        Amount bound = constants is [] ? -call.Curvature * Infinity : Amount.Of(new Call(call.Function, constants));
        int column = isMax ? AddColumn(bound, Infinity) : AddColumn(-Infinity, bound);
        foreach (Expression argument in call.Arguments.Where(argument => !argument.IsConstant))
        {
            Form form = ToForm(argument, call.Curvature);
            Amount side = -1 * form.Constant;
            Result.Rows.Add(new(_scope, [.. form.Entries, new(column, -1)], isMax ? -Infinity : side, isMax ? side : Infinity)
            {
                Family = $"{call.Function}",
            });
        }

        return column;
    }

    private int AddEpigraph(Expression argument)
    {
        int column = AddColumn(-Infinity, Infinity);
        Result.Rows.Add(new(_scope, [new(column, -1)], -Infinity, 0) { Squares = [ToSquare(argument, weight: 1)] });
        return column;
    }

    /// <summary>A cone is a block of its own, so shared rows tie it to the terms and to the column that stands for it.</summary>
    private int AddCone(Call norm)
    {
        int column = AddColumn(-Infinity, Infinity);
        Form[] forms = [new([new(column, 1)], 0), .. norm.Arguments.Select(argument => ToForm(argument, DirectionInSquare(argument)))];
        Result.Cones.Add(Array.ConvertAll(forms, form => Define(form, nameof(Function.Norm), isShared: true)));
        Result.Notes.TryAdd(OfCones, Where);
        return column;
    }

    private (int Column, double Weight, double Centre) ToSquare(Expression argument, double weight)
    {
        Form form = ToForm(argument, DirectionInSquare(argument));
        return form is { Entries: [(int column, double slope)], Constant.Varying: null }
            ? (column, weight * slope * slope, -form.Constant.Fixed / slope)
            : (Define(form, nameof(Function.Square)), weight, 0);
    }

    /// <summary>If some terms are products of variables, restates those and the squares together as a sum of squares.</summary>
    private List<Term> CompleteSquares(List<Term> terms, int direction, int sense = 1)
    {
        if (!terms.Exists(term => term.Leaf is Product))
            return terms;
        static bool IsQuadratic(Term term) =>
            term.Leaf is Product || (term.Leaf is Call { Function: Function.Square } call && DirectionInSquare(call.Arguments[0]) == 0);
        Variable VariableOf(Entry entry) => Result.Columns[entry.Column].Source!;
        List<Term> others = terms.FindAll(term => !IsQuadratic(term)), quadratic = terms.FindAll(IsQuadratic);
        SquareCompleter matrix = new();
        foreach (Term term in quadratic)
        {
            (Expression first, Expression second) =
                term.Leaf is Product product
                    ? (product.Left, product.Right)
                    : (((Call)term.Leaf!).Arguments[0], ((Call)term.Leaf).Arguments[0]);
            (Form left, Form right, double weight) = (ToForm(first, 0), ToForm(second, 0), Freeze(term.Coefficient));
            (double leftConstant, double rightConstant) = (Freeze(left.Constant), Freeze(right.Constant));
            matrix.AddProduct((direction < 0 ? -1 : 1) * weight, left.Entries, right.Entries);
            others.AddRange(left.Entries.Select(entry => new Term(VariableOf(entry), weight * entry.Value * rightConstant)));
            others.AddRange(right.Entries.Select(entry => new Term(VariableOf(entry), weight * entry.Value * leftConstant)));
            others.Add(new(null, weight * leftConstant * rightConstant));
        }

        if (matrix.TryComplete() is not { } squares || (direction == 0 && squares is not []))
        {
            string shown = Printer.Brief(quadratic.Select(term => term with { Weight = sense * term.Weight }));
            string wanted = direction == 0 ? "affine" : direction * sense > 0 ? "convex" : "concave";
            throw new ModelException($"The model is not convex: in {Where}, {shown} is not {wanted}.");
        }

        foreach ((double weight, List<Entry> form) in squares)
            others.Add(new(Functions.Square(form.Sum(entry => entry.Value * VariableOf(entry))), direction * weight));
        return others;
    }
}
