namespace Ipld.Models;

/// <summary>One of a routing's ordered objectives, as its own solve left it. A number that was not reached is NaN.</summary>
public sealed class Stage
{
    internal Stage(string name, double objective, double bound, bool isProved) =>
        (Name, Objective, Bound, IsProved) = (name, objective + 0.0, bound + 0.0, isProved);

    /// <summary>Its objective as the command spells it, and its class if there are several, as in <c>throughput, class 2</c>.</summary>
    public string Name { get; }

    /// <summary>The value that it reached. Later stages may take the tolerance from that, or the slack.</summary>
    public double Objective { get; }

    /// <summary>No routing that keeps what the earlier stages won is better than this.</summary>
    public double Bound { get; }

    /// <summary><c>|objective − bound| / max(1, |objective|)</c>.</summary>
    public double Gap => Math.Abs(Objective - Bound) / Math.Max(1, Math.Abs(Objective));

    /// <summary>Whether it is optimal to within the tolerance. Under max-min, every level is.</summary>
    public bool IsProved { get; }

    /// <summary>Under max-min, the different values of <c>rate/weight</c> at which links hold flows back, from the lowest up.</summary>
    public IReadOnlyList<double> Levels { get; internal init; } = [];
}
