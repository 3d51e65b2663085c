using Ipld.Modeling;

namespace Ipld;

/// <summary>The objective <c>Σ costⱼ·xⱼ</c>.</summary>
public sealed class Linear : Objective
{
    /// <param name="costs">The cost of one unit of each variable.</param>
    public Linear(Values costs) => Costs = Accept(costs, Rule.Finite);

    private Linear(Parameter costs) => Costs = costs;

    internal Parameter Costs { get; }

    internal override bool IsCurved => false;

    internal override int? PolynomialDegree => 1;

    internal override bool AllowsProjectedNewton => true;

    /// <summary>Changes the costs.</summary>
    public void UpdateCosts(Values costs) => Update(Costs, costs, Rule.Finite);

    internal override double SelfConcordance(Block block) => 0;

    internal override Objective Cut(Piece piece) => new Linear(Costs.Slice(piece.Variables));
}
