namespace Ipld.Algebra;

/// <summary>
/// A convex problem, written as algebra. Its variables and constraints show the last solution, so one thread may use it at a time.
/// </summary>
public sealed class Model : ModelScope
{
    private readonly HashSet<ModelBlock> _blocks = [];
    private long _blocksAdded;

    /// <summary>The marked blocks that it has now, in the order of their adding.</summary>
    public IReadOnlyList<ModelBlock> Blocks => [.. _blocks.OrderBy(block => block.Index)];

    internal override Model Root => this;

    /// <summary>1 if it is minimised, and −1 if it is maximised.</summary>
    internal int Sense { get; private set; } = 1;

    /// <summary>How many times a block has been removed or edited.</summary>
    internal long EditionOfBlocks { get; set; }

    /// <summary>The set-up by which its variables and constraints have their places.</summary>
    internal LiveProblem? PlacedBy { get; set; }

    internal Solution? Solution { get; set; }

    /// <summary>Sets a convex objective to minimise. What blocks have added to the objective stays.</summary>
    public void Minimize(Expression objective) => SetObjective(objective, sense: 1);

    /// <summary>Sets a concave objective to maximise. What blocks have added to the objective stays.</summary>
    public void Maximize(Expression objective) => SetObjective(objective, sense: -1);

    /// <summary>Marks a block. That is needed only if it is to come or go, or if the blocks that are found do not suit.</summary>
    public ModelBlock AddBlock(string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        ModelBlock block = new(this, name, _blocksAdded++);
        _blocks.Add(block);
        return block;
    }

    /// <summary>Removes a block with its constraints, loads and share of the objective. Its variables are 0 from now on.</summary>
    public void Remove(ModelBlock block)
    {
        ArgumentNullException.ThrowIfNull(block);
        if (!_blocks.Remove(block))
            throw new ArgumentException($"The block {block.Name} has already been removed, or is one of another model.", nameof(block));
        block.IsRemoved = true;
        EditionOfBlocks++;
    }

    /// <summary>Adds limits on the sum of what blocks give by <see cref="ModelBlock.AddLoad"/>.</summary>
    /// <param name="name">Any text.</param>
    /// <param name="lower">The least sum, in numbers and parameters. By default there is none.</param>
    /// <param name="upper">The greatest sum, likewise.</param>
    public Constraint AddShared(string name, Expression? lower = null, Expression? upper = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        Variable.CheckBounds(name, lower, upper);
        return Add(new Constraint(this, name, new(0, lower, upper)) { TakesLoads = true });
    }

    /// <summary>Solves once. To solve again and again, or with a deadline, keep a <see cref="ModelSolver"/>.</summary>
    /// <exception cref="ModelException">The model is not convex, or cannot be stated.</exception>
    public ModelResult Solve(SolverOptions? options = null)
    {
        using ModelSolver solver = new(this, options);
        return solver.Solve();
    }

    /// <summary>Writes a linear or quadratic program in free MPS format, with the parameters' present values.</summary>
    /// <exception cref="ModelException">The model is not convex, or has a function that the format lacks.</exception>
    public void WriteMps(TextWriter writer) => new MpsWriter(new(this), writer ?? throw new ArgumentNullException(nameof(writer))).Write();

    /// <summary>The same in CPLEX's LP format.</summary>
    /// <inheritdoc cref="WriteMps" path="/exception"/>
    public void WriteLp(TextWriter writer) => new LpWriter(new(this), writer ?? throw new ArgumentNullException(nameof(writer))).Write();

    /// <summary>The whole model as algebra: its objective, then a line for each constraint and each bounded variable.</summary>
    public override string ToString()
    {
        ModelScope[] scopes = [this, .. Blocks];
        var loads = Blocks.SelectMany(block => block.Loads).ToLookup(pair => pair.Shared, pair => pair.Load);
        IEnumerable<string> constraints = scopes.SelectMany(scope => scope.Constraints)
            .Select(one => one.TakesLoads ? $"  {one.Name}: {one.Relation.Print(Functions.Sum(loads[one]))}" : $"  {one}");
        IEnumerable<string> bounds = scopes.SelectMany(scope => scope.Variables)
            .Where(one => (one.Lower ?? one.Upper) is not null).Select(one => $"  {new Relation(one, one.Lower, one.Upper)}");
        string objective = $"{(Sense > 0 ? "minimize" : "maximize")} {Functions.Sum(scopes.SelectMany(scope => scope.Shares))}";
        return string.Join('\n', [objective, "subject to", .. constraints, .. bounds]);
    }

    private void SetObjective(Expression objective, int sense)
    {
        ArgumentNullException.ThrowIfNull(objective);
        Shares.Clear();
        AddToObjective(objective);
        Sense = sense;
    }
}
