namespace Ipld.Samples.Fleet;

/// <summary>The slots of a day. Each is a row of the problem, which serves again on the next day.</summary>
internal static class Day
{
    public const int Slots = 96;
    public const double SlotHours = 24.0 / Slots;

    /// <summary>The price of a kWh, which is lowest at midnight.</summary>
    public static double Tariff(int slot) => 0.2 - (0.1 * Math.Cos(2 * Math.PI * slot / Slots));
}
