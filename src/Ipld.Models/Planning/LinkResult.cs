namespace Ipld.Models;

/// <summary>A link, with its load and its price. Those are NaN if there is no point.</summary>
public readonly struct LinkResult
{
    internal LinkResult(Link link, double load, double price) => (Link, Load, Price) = (link, load, price);

    /// <summary>The link, with the capacity that it has in this case.</summary>
    public Link Link { get; }

    /// <summary>The traffic that it carries.</summary>
    public double Load { get; }

    /// <summary>
    /// By how much one more unit of its capacity improves the objective. It is negative if the link's minimum load is what binds. Links
    /// that pay only together share their price: see <see cref="Upgrade"/>.
    /// </summary>
    public double Price { get; }

    /// <summary>Under an objective with a curve, what one more unit of its load costs. Otherwise NaN.</summary>
    public double Marginal { get; internal init; } = double.NaN;

    /// <summary><c>load / capacity</c>.</summary>
    public double Utilisation => Load / Link.Capacity;

    /// <summary>The results of some links. The loads and the prices are empty if there is no point.</summary>
    internal static LinkResult[] Of(
        IEnumerable<Link> links, IReadOnlyList<double> loads, IReadOnlyList<double> prices, double[]? marginals = null) =>
    [
        .. links.Select((link, at) => loads is []
            ? new(link, double.NaN, double.NaN)
            : new LinkResult(link, loads[at], prices[at]) { Marginal = marginals is [_, ..] && link.Capacity > 0
                ? marginals[at]
                : double.NaN }),
    ];
}
