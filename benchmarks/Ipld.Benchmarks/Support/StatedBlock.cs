namespace Ipld.Benchmarks.Support;

/// <summary>The arguments with which one block is added to a <see cref="Problem"/>.</summary>
public sealed record StatedBlock(int Size, Objective Objective, ConvexSet Set, Coupling Coupling)
{
    /// <summary>The linear part of the objective, if there is one, for updates.</summary>
    public Linear? Costs { get; init; }

    /// <summary>States a member with sparse matrices.</summary>
    /// <param name="member">Its numbers.</param>
    /// <param name="sharedRows">The number of rows that the members share.</param>
    /// <param name="bounds">Its <see cref="BoundsOf"/>, which other blocks may have too.</param>
    public static StatedBlock Of(FlatMember member, int sharedRows, Box bounds)
    {
        FlatModel own = member.Own;
        Linear? costs = own.Program.Costs.Any(cost => cost != 0) ? new(own.Program.Costs.ToArray()) : null;
        Objective?[] terms =
        [
            costs,
            own.Program.Hessian.Count == 0 ? null : new Quadratic(own.Curvatures()),
            own.LogWeights.Count == 0
                ? null
                : new LogAffine(Matrix.FromEntries(own.LogWeights.Count, own.Variables, own.LogForms), 0, own.LogWeights.ToArray()),
        ];
        Matrix forms = Matrix.FromEntries(own.Rows, own.Variables, own.Program.Constraints);
        Polytope set = new(forms, Brief(own.Program.RowLower), Brief(own.Program.RowUpper), bounds);
        Coupling coupling = Coupling.FromMatrix(Matrix.FromEntries(sharedRows, own.Variables, member.Loads));
        return new(own.Variables, terms.OfType<Objective>().Aggregate((sum, term) => sum + term), set, coupling) { Costs = costs };
    }

    public static Box BoundsOf(QuadraticProgramData program) => new(Brief(program.Lower), Brief(program.Upper));

    /// <summary>One number for all where they are equal, as a host would write it.</summary>
    private static Values Brief(IReadOnlyList<double> numbers) =>
        numbers.All(number => number == numbers[0]) ? (Values)numbers[0] : numbers.ToArray();
}
