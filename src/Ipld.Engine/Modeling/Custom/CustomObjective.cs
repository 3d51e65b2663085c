using Ipld.Modeling;

namespace Ipld;

/// <summary>The user's own objective. If it is not finite everywhere in the set, give its block a start at which it is.</summary>
public sealed class CustomObjective : Objective
{
    private readonly double? _selfConcordance;

    /// <param name="function">The function, which must be convex.</param>
    /// <param name="selfConcordance">Its self-concordance constant M, if it has one. Only the short-step method needs it.</param>
    public CustomObjective(ISmoothFunction function, double? selfConcordance = null)
    {
        Rule.NonNegative.Check(selfConcordance ?? 0, nameof(selfConcordance));
        ArgumentNullException.ThrowIfNull(function);
        Function = function;
        _selfConcordance = selfConcordance;
    }

    internal ISmoothFunction Function { get; }

    internal override bool IsDense => true;

    internal override bool HasUnknownDomain => true;

    internal override double SelfConcordance(Block block) => _selfConcordance ?? throw NotSelfConcordant(block, "it was not given one");

    internal override bool SharesBatchWith(Objective other) => false;
}
