namespace Ipld.Models.MultiPath;

internal static class RoutingObjectives
{
    /// <summary>Whether every demand must be carried. Such an objective is minimised, and the others are maximised.</summary>
    public static bool CarriesAll(this RoutingObjective objective) => objective is RoutingObjective.Utilisation or RoutingObjective.Cost;
}
