namespace Ipld.Blocks.Batches;

/// <summary>The parts of a slave that has a closed form. Each term declares which it is, by <see cref="Term.TryJoin"/>.</summary>
internal sealed class ClosedForm
{
    private BatchParameter? _costs;
    private (BatchParameter Weights, BatchParameter Targets)? _quadratic;
    private Logarithm? _logarithm;

    /// <summary>The exact slave of these terms in a box. Null if some term has no place in one.</summary>
    public static ExactSlave? SlaveOf(BatchParts parts, Term[] terms)
    {
        ClosedForm form = new();
        return Array.TrueForAll(terms, term => term.TryJoin(form)) && form._quadratic is var (weights, targets)
            ? new QuadraticSlave(parts, weights, targets, form._costs, form._logarithm)
            : null;
    }

    public bool TryAddLinear(BatchParameter costs) => TryFill(ref _costs, costs);

    public bool TryAddQuadratic(BatchParameter weights, BatchParameter targets) => TryFill(ref _quadratic, (weights, targets));

    public bool TryAddLogarithm(Logarithm logarithm) => TryFill(ref _logarithm, logarithm);

    private static bool TryFill<T>(ref T? place, T part)
    {
        bool wasEmpty = place is null;
        place = part;
        return wasEmpty;
    }
}

/// <summary>The term <c>−weight·ln(dᵀx + offset)</c>, where d is the only one of its rows.</summary>
internal sealed record Logarithm(LowRankRows Form, BatchParameter Offset, BatchParameter Weight);
