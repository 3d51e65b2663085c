namespace Ipld;

/// <summary>
/// A closed convex function φ of a group of rows, given by its proximal operator. <see cref="DerivativeCheck"/> tests it.
/// </summary>
public interface IProximal
{
    /// <summary>Replaces <paramref name="point"/> by the u that minimises <c>scale·φ(u) + ½‖u − point‖²</c>, and returns φ(u).</summary>
    /// <param name="point">The loads, before and after.</param>
    /// <param name="scale">Not negative. At 0, u is the nearest point at which φ is finite.</param>
    double Prox(Span<double> point, double scale);
}
