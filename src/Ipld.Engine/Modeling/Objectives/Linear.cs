using Ipld.Blocks;
using Ipld.Modeling;

namespace Ipld;

/// <summary>The objective <c>Σ costⱼ·xⱼ</c>.</summary>
public sealed class Linear : Objective
{
    private readonly Parameter _costs;

    /// <param name="costs">The cost of one unit of each variable.</param>
    public Linear(Values costs) => _costs = Accept(costs, Rule.Finite);

    internal override bool IsCurved => false;

    /// <summary>Changes the costs.</summary>
    public void UpdateCosts(Values costs) => Update(_costs, costs, Rule.Finite);

    internal override double SelfConcordance(Block block) => 0;

    internal override Term Bind(BatchParts run, int position) => new LinearTerm(run.Costs = run.Gather<Linear>(position, term => term._costs), sign: 1);
}
