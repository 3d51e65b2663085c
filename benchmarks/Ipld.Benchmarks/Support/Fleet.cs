using static Ipld.Benchmarks.Support.Sampling;

namespace Ipld.Benchmarks.Support;

/// <summary>How a vehicle of a <see cref="Fleet"/> is modelled.</summary>
public enum FleetForm
{
    /// <summary>It only charges, and one equation fixes the energy that it gets.</summary>
    Energy,

    /// <summary>It may also discharge. Its charge is a bounded variable in each slot, which an equation ties to the last.</summary>
    State,
}

/// <summary>
/// Electric vehicles charge over a day of quarter hours, for the least cost of energy and wear. In each slot, each feeder and the whole
/// site have a limit on their power. Power is in kW, and energy in kWh.
/// </summary>
public sealed record Fleet : HostJob, IArrivals
{
    private const int Slots = 96;
    private const double SlotHours = 0.25, Wear = 0.001, PowerEach = 3.2;

    private static readonly double[] Chargers = [7.4, 11, 22];

    private readonly FleetForm _form;
    private readonly int _feeders;
    private readonly double[] _tariff;

    public Fleet(int vehicles, FleetForm form, int feeders = 20, int seed = 1)
    {
        Random random = new(seed);
        (_form, _feeders) = (form, feeders);
        static double Phase(int slot) => slot * 2 * Math.PI / Slots;
        _tariff = Tabulate(Slots, slot => 0.2 + (0.1 * Math.Sin(Phase(slot) + 1)) + random.Normal(0.01));
        double mean = PowerEach * vehicles / feeders;
        Capacities =
        [
            .. Tabulate(feeders * Slots, row => mean * (1 - (0.2 * Math.Sin(Phase(row % Slots)))) * (1 + (0.2 * (row / Slots % 3)))),
            .. Tabulate(Slots, _ => mean * feeders * 1.1),
        ];
        Vehicle[] drawn = Tabulate(vehicles, _ => Draw(random));
        Members = [.. drawn.Select(Member)];
        SteadyLoads = new double[Capacities.Length];
        foreach ((Vehicle vehicle, FlatMember member) in drawn.Zip(Members))
        {
            foreach ((int row, _, _) in member.Loads)
                SteadyLoads[row] += (vehicle.Wanted - vehicle.Charge) / (vehicle.Stay * SlotHours);
        }
    }

    /// <summary>The loads if each vehicle that was first drawn charges evenly over its stay. Capacities above them are feasible.</summary>
    public double[] SteadyLoads { get; }

    public FlatMember Arrival(Random random, int place) => Member(Draw(random), place);

    /// <summary>Half of the vehicles are there from the start. None wants more than 70% of what its charger can give.</summary>
    private static Vehicle Draw(Random random)
    {
        int from = random.Next(2) == 0 ? 0 : random.Next(40), stay = Math.Min(Slots - from, 24 + random.Next(56));
        double power = Chargers[random.Next(Chargers.Length)], battery = 40 + random.Next(60);
        double charge = battery * (0.15 + (0.35 * random.NextDouble()));
        return new(from, stay, power, battery, charge, Wanted: Math.Min(0.85 * battery, charge + (0.7 * power * stay * SlotHours)));
    }

    private static QuadraticProgramData ByEnergy(Vehicle vehicle, double[] costs) => new()
    {
        Costs = costs,
        Lower = new double[vehicle.Stay],
        Upper = Tabulate(vehicle.Stay, _ => vehicle.Power),
        Constraints = Tabulate(vehicle.Stay, slot => (0, slot, SlotHours)),
        RowLower = [vehicle.Wanted - vehicle.Charge],
        RowUpper = [vehicle.Wanted - vehicle.Charge],
    };

    /// <summary>The powers come first, and then the charge after each slot, which stays above a tenth of the battery.</summary>
    private static QuadraticProgramData ByState(Vehicle vehicle, double[] costs)
    {
        int stay = vehicle.Stay;
        double[] sides = [vehicle.Charge, .. new double[stay - 1]];
        return new()
        {
            Costs = [.. costs, .. new double[stay]],
            Lower = [.. Tabulate(stay, _ => -vehicle.Power), .. Tabulate(stay - 1, _ => 0.1 * vehicle.Battery), vehicle.Wanted],
            Upper = [.. Tabulate(stay, _ => vehicle.Power), .. Tabulate(stay, _ => vehicle.Battery)],
            Constraints =
            [
                .. Tabulate(stay, slot => (slot, slot, -SlotHours)),
                .. Tabulate(stay, slot => (slot, stay + slot, 1.0)),
                .. Tabulate(stay - 1, slot => (slot + 1, stay + slot, -1.0)),
            ],
            RowLower = sides,
            RowUpper = sides,
        };
    }

    /// <summary>The vehicles take the feeders in turn.</summary>
    private FlatMember Member(Vehicle vehicle, int place)
    {
        double[] costs = Tabulate(vehicle.Stay, slot => _tariff[vehicle.From + slot] * SlotHours);
        QuadraticProgramData own = _form is FleetForm.Energy ? ByEnergy(vehicle, costs) : ByState(vehicle, costs);
        (int, int, double)[] On(int line) => Tabulate(vehicle.Stay, slot => ((line * Slots) + vehicle.From + slot, slot, 1.0));
        FlatModel worn = new(own with { Hessian = Tabulate(vehicle.Stay, slot => (slot, slot, Wear)) });
        return new(worn, [.. On(place % _feeders), .. On(_feeders)]);
    }

    private sealed record Vehicle(int From, int Stay, double Power, double Battery, double Charge, double Wanted);
}
