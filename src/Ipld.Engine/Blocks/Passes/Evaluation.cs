using Ipld.Blocks.Batches;
using Ipld.Execution;

namespace Ipld.Blocks.Passes;

/// <summary>What the blocks know of a point and its prices.</summary>
internal struct Evaluation : IPartialResult<Evaluation>
{
    /// <summary>Σ gᵢ(xᵢ).</summary>
    public ObjectiveValue Objective;

    public BarrierMeasures Barriers;

    public DualBoundTerms Bound;

    public void Add(in Evaluation other)
    {
        Objective.Add(other.Objective);
        Barriers.Add(other.Barriers);
        Bound.Add(other.Bound);
    }
}
