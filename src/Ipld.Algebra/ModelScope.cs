namespace Ipld.Algebra;

/// <summary>What variables, constraints and parts of the objective are added to: a <see cref="Model"/>, or a block of one.</summary>
public abstract class ModelScope
{
    private readonly List<Variable> _variables = [];
    private readonly List<Constraint> _constraints = [];

    private protected ModelScope()
    {
    }

    /// <summary>Its own variables, in the order of their adding. A model's do not include its blocks'.</summary>
    public IReadOnlyList<Variable> Variables => _variables;

    /// <summary>Its own constraints, in the order of their adding.</summary>
    public IReadOnlyList<Constraint> Constraints => _constraints;

    internal abstract Model Root { get; }

    internal bool IsRemoved { get; set; }

    /// <summary>The terms of its share of the objective.</summary>
    internal List<Expression> Shares { get; } = [];

    /// <summary>How many times it has been edited.</summary>
    internal long Edition { get; private set; }

    /// <summary>Adds a variable.</summary>
    /// <param name="name">Any text. It need not be unique.</param>
    /// <param name="lower">Its least value, in numbers and parameters. By default it has none.</param>
    /// <param name="upper">Its greatest value, likewise.</param>
    public Variable AddVariable(string name, Expression? lower = null, Expression? upper = null)
    {
        BeginVariables(name, lower, upper);
        _variables.Add(new(this, name, index: -1, lower, upper));
        return _variables[^1];
    }

    /// <summary>Adds variables with the same bounds, named <c>name[0]</c> and so on.</summary>
    /// <param name="name">Any text. It need not be unique.</param>
    /// <param name="count">How many.</param>
    /// <param name="lower">Their least value, in numbers and parameters. By default they have none.</param>
    /// <param name="upper">Their greatest value, likewise.</param>
    public Variable[] AddVariables(string name, int count, Expression? lower = null, Expression? upper = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        BeginVariables(name, lower, upper);
        Variable[] added = new Variable[count];
        for (int index = 0; index < count; index++)
            added[index] = new(this, name, index, lower, upper);
        _variables.AddRange(added);
        return added;
    }

    /// <summary>Adds a constraint, such as <c>x + 2 * y &lt;= 5</c>.</summary>
    public Constraint Add(Relation relation) => Add(new Constraint(this, name: null, relation));

    /// <summary>Adds a named constraint. Names that are alike up to their first digit or bracket help the search for blocks.</summary>
    public Constraint Add(string name, Relation relation)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        return Add(new Constraint(this, name, relation));
    }

    /// <summary>Adds a term to the model's objective, which is minimised unless <see cref="Model.Maximize"/> was called.</summary>
    public void AddToObjective(Expression term)
    {
        NoteEdit();
        Shares.Add(Expression.Operand(term));
    }

    /// <summary>The full name of one of its variables or constraints.</summary>
    internal virtual string Qualify(string name) => name;

    internal virtual void NoteEdit() => Edition++;

    private protected Constraint Add(Constraint constraint)
    {
        ArgumentNullException.ThrowIfNull(constraint.Relation, "relation");
        NoteEdit();
        _constraints.Add(constraint);
        return constraint;
    }

    private void BeginVariables(string name, Expression? lower, Expression? upper)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        Variable.CheckBounds(name, lower, upper);
        NoteEdit();
    }
}
