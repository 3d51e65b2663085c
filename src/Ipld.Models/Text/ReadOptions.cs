using System.Text;

namespace Ipld.Models;

/// <summary>Settings that every file reader takes.</summary>
public sealed record ReadOptions
{
    /// <summary>
    /// The encoding of files that have no byte-order mark and are not valid UTF-8. By default Windows-1252, with a warning.
    /// </summary>
    public Encoding? Encoding { get; init; }

    /// <summary>Told of everything that a reader skips or assumes.</summary>
    public Action<string>? Warn { get; init; }

    /// <summary>The <c>ConvexityTolerance</c> of a quadratic program. Other files ignore it.</summary>
    public double ConvexityTolerance { get; init => field = CheckTolerance(value); } = QuadraticForm.DefaultConvexityTolerance;

    /// <summary>The format of a file of links or flows. By default its content tells.</summary>
    public NetworkFormat? Format
    {
        get;
        init => field = value is null || Enum.IsDefined(value.Value) ? value : throw new ArgumentOutOfRangeException(nameof(Format));
    }

    /// <summary>The file's own header or attribute for any of the names that are read, such as <c>capacity</c>.</summary>
    public IReadOnlyDictionary<string, string>? Columns { get; init; }

    /// <summary>The header of a table that has none. A blank name skips its column.</summary>
    public IReadOnlyList<string>? Header { get; init; }

    /// <summary>The sheet of a workbook. By default the only one that has a table of the kind that is wanted.</summary>
    public string? Sheet { get; init; }

    /// <summary>
    /// The unit of rates that are written without one. The others are converted to it, unless they are flows for a network that has a unit.
    /// </summary>
    public RateUnit? Unit { get; init; }

    /// <summary>The time that a unit of a TNTP link's toll is worth. By default the file's <c>TOLL FACTOR</c>, or 0.</summary>
    public double? TollWeight { get; init => field = CheckWeight(value, nameof(TollWeight)); }

    /// <summary>The time that a unit of its length is worth. By default the file's <c>DISTANCE FACTOR</c>, or 0.</summary>
    public double? DistanceWeight { get; init => field = CheckWeight(value, nameof(DistanceWeight)); }

    /// <summary>Opens what the path <c>-</c> stands for. Without it that is a file like any other.</summary>
    internal Func<Stream>? StandardInput { get; init; }

    internal bool IsOfFlows { get; init; }

    /// <summary>Whether an SNDlib link's cheapest module for a unit is also its port, so that a plan adds only whole ones.</summary>
    public bool ReadsPorts { get; init; }

    /// <summary>Whether a table's columns for plans are left unread, so that their units and faults have no bearing on the rest.</summary>
    internal bool SkipsUpgrades { get; init; }

    /// <summary>The command's flag for one of these settings, as messages name it.</summary>
    internal string Flag(string name) => IsOfFlows ? $"--flow-{name}" : $"--{name}";

    /// <summary>
    /// Whether to maximise a linear or quadratic program's objective, whatever its file says. By default the file decides.
    /// </summary>
    public bool? Maximize { get; init; }

    /// <summary>Returns a valid tolerance, and refuses any other.</summary>
    internal static double CheckTolerance(double value)
    {
        if (!double.IsFinite(value) || value < 0)
            throw new ArgumentException(Invariant($"ConvexityTolerance is {value}, but must be finite and not negative."), nameof(value));
        return value;
    }

    private static double? CheckWeight(double? value, string name) => value is null or (>= 0 and < double.PositiveInfinity)
        ? value
        : throw new ArgumentOutOfRangeException(name, value, $"{name} must be finite and not negative.");
}
