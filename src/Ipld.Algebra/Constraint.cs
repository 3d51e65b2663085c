using System.Buffers;
using static System.FormattableString;

namespace Ipld.Algebra;

/// <summary>A relation that has been added to a model, and by which its part of the solution is read.</summary>
public sealed class Constraint
{
    private static readonly SearchValues<char> EndsOfStem = SearchValues.Create("0123456789[(");

    private readonly string? _name;
    private readonly int _index;

    internal Constraint(ModelScope scope, string? name, Relation relation) =>
        (Scope, _name, _index, Relation) = (scope, name, scope.Constraints.Count, relation);

    /// <summary>The name that it was given, or else <c>c0</c>, <c>c1</c> and so on.</summary>
    public string Name => Scope.Qualify(_name ?? Invariant($"c{_index}"));

    /// <summary>The value of its left side at the last solution. For a shared constraint, that is the sum of the blocks' loads.</summary>
    public double Value => !TakesLoads ? Relation.Left.Value : Solution is { } solution ? solution.Loads[Place] : double.NaN;

    /// <summary>
    /// By how much the optimum rises for each unit that is added to its right side, or to both its limits. It is NaN before a solve.
    /// </summary>
    public double Dual => Solution is { } solution
        ? 0 - (DualScale.Value * (IsShared ? solution.Prices : solution.PolytopePrices)[Place])
        : double.NaN;

    internal ModelScope Scope { get; }

    internal Relation Relation { get; }

    /// <summary>Whether it came from <see cref="Model.AddShared"/>.</summary>
    internal bool TakesLoads { get; init; }

    /// <summary>Its name up to the first digit or bracket. Constraints with one stem tend to play one part.</summary>
    internal string? Stem => _name?.AsSpan().IndexOfAny(EndsOfStem) is >= 0 and int end ? _name![..end] : _name;

    /// <summary>Whether its row is among the problem's rows, and not among those of the polytopes.</summary>
    internal bool IsShared { get; set; }

    /// <summary>Where that row is in the last solution, or −1.</summary>
    internal int Place { get; set; } = -1;

    /// <summary>What turns the slope of the solver's optimum in that row's limit into the model's.</summary>
    internal Amount DualScale { get; set; }

    internal bool IsInConflict =>
        Solution is { Status: SolveStatus.Infeasible } solution
            && (IsShared ? solution.Certificate : solution.PolytopeCertificate)[Place] != 0;

    private Solution? Solution => Place >= 0 && !Scope.IsRemoved && Scope.Root.Solution is { HasPoint: true } solution ? solution : null;

    /// <summary>Its name and its formula.</summary>
    public override string ToString() => $"{Name}: {(TakesLoads ? Relation.Print(new Parameter("loads")) : Relation)}";
}
