using Ipld.Models;

namespace Ipld.Cli.Output;

/// <summary>Numbers as people are shown them.</summary>
internal static class Figures
{
    /// <summary>A number in a few digits, with an SI prefix if it is large.</summary>
    public static string Short(double value) => Rounded(Math.Abs(value), digits: 4) switch
    {
        double.PositiveInfinity => value > 0 ? "∞" : "-∞",
        >= 1e15 or < 1e-3 and > 0 => $"{value:0.##e0}",
        >= 1e12 => $"{value / 1e12:G4} T",
        >= 1e9 => $"{value / 1e9:G4} G",
        >= 1e6 => $"{value / 1e6:G4} M",
        >= 1e4 => $"{value / 1e3:G4} k",
        _ => $"{value + 0.0:G4}",
    };

    /// <summary>A rate, with the prefix that suits its size if it has a unit.</summary>
    public static string Rate(double value, RateUnit? unit)
    {
        if (unit is null)
            return Short(value);
        RateUnit fitting = unit.Fitting(value);
        return $"{Short(unit.Convert(value, fitting))} {fitting}";
    }

    /// <summary>A share, which is 100% only if it is within a millionth of that.</summary>
    public static string Percent(double share) =>
        share is > 0.999 and < 1 - 1e-6 ? $"{Math.Floor(1e6 * share) / 1e4}%" : $"{100 * share:0.#}%";

    public static double Rounded(double value, int digits) =>
        double.IsFinite(value)
            ? double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
            : value;
}
