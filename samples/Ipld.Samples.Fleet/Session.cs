namespace Ipld.Samples.Fleet;

/// <summary>One vehicle's stay, as a member of the depot's problem. Its variables are its power in each slot of the stay.</summary>
internal sealed class Session
{
    // A kWh in a battery is worth more than any tariff, and fast charging wears it.
    private const double Worth = 0.5, Wear = 0.001;

    private readonly double[] _plan, _mostPower;
    private readonly Box _charger;
    private readonly Polytope _battery;
    private double _room;
    private int _elapsed;

    /// <summary>Joins the problem. The vehicle draws nothing until it has a plan.</summary>
    public Session(Problem problem, Vehicle vehicle, int now)
    {
        int[] slots = [.. Enumerable.Range(now, vehicle.Stay).Select(slot => slot % Day.Slots)];
        (_plan, _mostPower, _room) = (new double[slots.Length], Array.ConvertAll(slots, _ => vehicle.Power), vehicle.Energy);
        _charger = new(0, _mostPower);
        Matrix energy = Matrix.FromRows(1, slots.Length, Array.ConvertAll(slots, _ => Day.SlotHours));
        _battery = new(energy, double.NegativeInfinity, _room, _charger);
        Linear cost = new(Array.ConvertAll(slots, slot => (Day.Tariff(slot) - Worth) * Day.SlotHours));
        Matrix loads = Matrix.FromEntries(Day.Slots, slots.Length, slots.Select((slot, variable) => (slot, variable, 1.0)));
        Member = problem.AddMember(slots.Length, cost + new Quadratic(Wear), _battery, Coupling.FromMatrix(loads));
    }

    public Member Member { get; }

    public bool IsOver => _elapsed == _plan.Length;

    /// <summary>Copies its share of a solution, which the next solve overwrites.</summary>
    public void Adopt(Solution solution) => solution.X[Member.Variables].CopyTo(_plan);

    /// <summary>Follows the plan for one slot, and closes that slot to later plans.</summary>
    /// <returns>The power that it drew.</returns>
    public double Charge()
    {
        double power = _plan[_elapsed];
        _room = Math.Max(0, _room - (power * Day.SlotHours));
        _mostPower[_elapsed++] = 0;
        _charger.UpdateBounds(0, _mostPower);
        _battery.UpdateLimits(double.NegativeInfinity, _room);
        return power;
    }
}
