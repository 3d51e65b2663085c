namespace Ipld.Models;

/// <summary>A flow, and the rate that it gets.</summary>
public readonly struct FlowResult
{
    // A solved rate only approaches the limit that holds it. Within this relative distance it counts as at that limit.
    private const double Near = 1e-4;

    internal FlowResult(long number, string id, string from, string to, double rate, double demand = double.PositiveInfinity) =>
        (Number, Id, From, To, Rate, Demand) = (number, id, from, to, rate, demand);

    /// <summary>Its place among the flows.</summary>
    public long Number { get; }

    /// <summary>Its name.</summary>
    public string Id { get; }

    /// <summary>Its source.</summary>
    public string From { get; }

    /// <summary>Its destination.</summary>
    public string To { get; }

    /// <summary>Its total rate, or NaN if there is no point.</summary>
    public double Rate { get; }

    /// <summary>The most that it wants: its demand or its maximum, whichever is less. It is infinite if it has neither.</summary>
    public double Demand { get; }

    /// <summary>
    /// Under an objective with a curve, the least sum of <see cref="LinkResult.Marginal"/> on a path that it may take. At a road
    /// equilibrium that is its travel time. Otherwise NaN.
    /// </summary>
    public double Marginal { get; internal init; } = double.NaN;

    /// <summary>Whether it gets all that it wants, to within 0.01%.</summary>
    public bool IsServed => Rate >= (1 - Near) * Demand;

    internal bool HasDemand => double.IsFinite(Demand);

    internal double Min { get; init; }

    /// <summary>Whether neither of its own limits holds it. The price of its paths is then its marginal utility.</summary>
    internal bool IsBetweenLimits => !IsServed && Rate > (1 + Near) * Min && Rate > 0;
}
