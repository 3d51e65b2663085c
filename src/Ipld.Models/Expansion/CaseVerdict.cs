namespace Ipld.Models.Expansion;

/// <summary>What the oracle says of one case at some capacities, as the numbers that ranks exchange.</summary>
internal readonly struct CaseVerdict(ArraySegment<double> numbers, PlanProblem problem)
{
    /// <summary>The largest utilisation of its routing, as a share of what is allowed. It is infinite if there is no routing.</summary>
    public ref double Utilisation => ref numbers.AsSpan()[0];

    /// <summary>No routing has less.</summary>
    public ref double Bound => ref numbers.AsSpan()[1];

    /// <summary>That of the cut, or 0 if there is none.</summary>
    public ref double Need => ref numbers.AsSpan()[2];

    public ArraySegment<double> Weights => numbers.Slice(3, problem.Rows);

    /// <summary>The capacity that the routing takes on each link.</summary>
    public ArraySegment<double> Takes => numbers.Slice(3 + problem.Rows, problem.Links.Length);

    /// <summary>The capacity that every routing takes on each row, if that was asked and the paths are fixed.</summary>
    public ArraySegment<double> Forced => numbers.Slice(3 + problem.Rows + problem.Links.Length, problem.Rows);

    public static int Width(PlanProblem problem) => 3 + (2 * problem.Rows) + problem.Links.Length;
}
