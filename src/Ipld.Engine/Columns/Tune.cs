namespace Ipld.Columns;

internal static class Tune
{
    public static double Work;
    public static double Get(string name, double value) =>
        Environment.GetEnvironmentVariable("IPLD_" + name) is { } s ? double.Parse(s, System.Globalization.CultureInfo.InvariantCulture) : value;
}
