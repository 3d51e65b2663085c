namespace Ipld.Samples.Fleet;

/// <summary>What a vehicle asks for as it is plugged in.</summary>
/// <param name="Stay">The number of quarter hours until it leaves, which is less than a day.</param>
/// <param name="Power">The most that its charger gives, in kW.</param>
/// <param name="Energy">The most that its battery takes, in kWh.</param>
internal sealed record Vehicle(int Stay, double Power, double Energy)
{
    public static Vehicle Draw(Random random) =>
        new(Stay: random.Next(4, 40), Power: random.GetItems([7.4, 11, 22], 1)[0], Energy: random.Next(10, 60));
}
