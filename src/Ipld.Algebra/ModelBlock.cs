namespace Ipld.Algebra;

/// <summary>
/// Variables that are marked as one block, with the constraints and the share of the objective that use only them. If the rest of the model
/// meets it only through <see cref="AddLoad"/>, it can come, go or be edited between solves while the other blocks keep their point.
/// </summary>
public sealed class ModelBlock : ModelScope
{
    internal ModelBlock(Model model, string name, long index) => (Root, Name, Index) = (model, name, index);

    /// <summary>Its name, which goes before those of its variables and constraints.</summary>
    public string Name { get; }

    internal override Model Root { get; }

    /// <summary>How many blocks were added before it.</summary>
    internal long Index { get; }

    internal List<(Constraint Shared, Expression Load)> Loads { get; } = [];

    /// <summary>Adds to the left side of a constraint from <see cref="Model.AddShared"/>.</summary>
    /// <param name="shared">The constraint.</param>
    /// <param name="load">A weighted sum of this block's variables, with no constant.</param>
    public void AddLoad(Constraint shared, Expression load)
    {
        ArgumentNullException.ThrowIfNull(shared);
        if (!shared.TakesLoads || shared.Scope != Root)
            throw new ArgumentException(
                $"{shared.Name} takes no loads from {Name}: it is not from this model's AddShared.", nameof(shared));
        NoteEdit();
        Loads.Add((shared, Expression.Operand(load)));
    }

    /// <inheritdoc cref="Name"/>
    public override string ToString() => Name;

    internal override string Qualify(string name) => $"{Name}.{name}";

    internal override void NoteEdit()
    {
        if (IsRemoved)
            throw new InvalidOperationException($"The block {Name} has been removed.");
        base.NoteEdit();
        Root.EditionOfBlocks++;
    }
}
