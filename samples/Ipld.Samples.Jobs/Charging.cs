using Ipld.Algebra;
using static Ipld.Algebra.Functions;

namespace Ipld.Samples.Jobs;

/// <summary>A vehicle that stays for some quarter hours, and wants some kWh from a charger of some kW.</summary>
public sealed record Visit(int Feeder, int From, int Stay, double Power, double Energy);

/// <summary>
/// Vehicles come and go, and charge for the least cost of energy and wear within the limits of each feeder and of the site.
/// </summary>
public sealed class Charging
{
    private const double SlotHours = 0.25, Wear = 0.0005;

    private readonly double[] _tariff;
    private readonly Constraint[][] _feeders;
    private readonly Constraint[] _site;

    public Charging(double[] tariff, Parameter[][] feeders, Parameter[] site)
    {
        Constraint[] Share(Parameter[] limits) => [.. limits.Select(limit => Model.AddShared($"within {limit.Name}", upper: limit))];
        (_tariff, _feeders, _site) = (tariff, [.. feeders.Select(Share)], Share(site));
    }

    public Model Model { get; } = new();

    /// <summary>Adds a vehicle. <see cref="Model.Remove"/> lets it leave.</summary>
    public ModelBlock Arrive(string name, Visit visit)
    {
        ModelBlock car = Model.AddBlock(name);
        Variable[] power = car.AddVariables("power", visit.Stay, lower: 0, upper: visit.Power);
        car.Add("energy", SlotHours * Sum(power) == visit.Energy);
        car.AddToObjective((SlotHours * Dot(_tariff.AsSpan(visit.From, visit.Stay), power)) + (Wear * SumSquares(power)));
        for (int slot = 0; slot < visit.Stay; slot++)
        {
            car.AddLoad(_feeders[visit.Feeder][visit.From + slot], power[slot]);
            car.AddLoad(_site[visit.From + slot], power[slot]);
        }

        return car;
    }
}
