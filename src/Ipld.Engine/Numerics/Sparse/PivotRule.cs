namespace Ipld.Numerics;

/// <summary>Which pivots a factor takes.</summary>
/// <param name="Diagonal">The matrix's diagonal, in the order of elimination. Each pivot must have the sign of its entry.</param>
/// <param name="IsDefinite">Whether every pivot must also be positive.</param>
internal readonly record struct PivotRule(Buffer<double> Diagonal, bool IsDefinite)
{
    [MethodImpl(Jit.Inline)]
    public bool Accepts(int place, double pivot) =>
        double.IsFinite(pivot) && (Diagonal[place] > 0 ? pivot > 0 : !IsDefinite && Diagonal[place] < 0 && pivot < 0);
}
