using Ipld.Modeling;

namespace Ipld;

/// <summary>The set <c>‖x − centre‖₂ ≤ radius</c>.</summary>
public sealed class Ball : ConvexSet
{
    /// <param name="radius">Positive.</param>
    /// <param name="centre">By default the origin.</param>
    public Ball(double radius, Values centre = default)
    {
        Radius = Accept(radius, Rule.Positive);
        Centre = Accept(centre, Rule.Finite);
    }

    internal Parameter Radius { get; }

    internal Parameter Centre { get; }

    internal override Box Bounds { get; } = Box.Everywhere();

    internal override int Rank => 1;

    /// <summary>Changes the radius.</summary>
    public void UpdateRadius(double radius) => Update(Radius, radius, Rule.Positive);

    /// <summary>Changes the centre.</summary>
    public void UpdateCentre(Values centre) => Update(Centre, centre, Rule.Finite);

    internal override double Extent(int variable) => Math.Abs(Centre[variable]) + Radius[0];
}
