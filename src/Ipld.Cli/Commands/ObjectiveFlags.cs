using System.CommandLine;
using Ipld.Cli.Output;
using Ipld.Models;

namespace Ipld.Cli.Commands;

/// <summary>The flags that say what a routing is to achieve.</summary>
internal sealed class ObjectiveFlags
{
    private readonly Option<RoutingObjective?> _objective = Flags.Choice(
        "--objective", "What the routing is to achieve. [default: fair, or for TNTP equilibrium]",
        ("utilization", RoutingObjective.Utilisation));
    private readonly Option<double?> _fairness = Flags.Number<double>(
        "--fairness", "ALPHA", "0 is throughput, 1 proportional, and larger is nearer to max-min. [default: 1]",
        "a number from 0 up", value => value >= 0);
    private readonly Option<string?> _curve = Flags.Text(
        "--curve", "START:SLOPE,...", "congestion: the utilisation at which each slope starts. [default: Fortz and Thorup's]");
    private readonly Option<string[]> _then = new("--then")
    {
        Description = "Among the routings that keep the earlier objectives, the best by this. It may be repeated.",
        HelpName = string.Join('|', Enum.GetValues<LaterObjective>().Select(Names.Of)),
    };
    private readonly Option<double?> _slack = Flags.Number<double>(
        "--slack", "SHARE", "The share of itself that the first objective may give up to those. [default: 0]",
        "a number from 0 to below 1", value => value is >= 0 and < 1);

    public Option[] All => [_objective, _fairness, _curve, _then, _slack];

    public bool NamesObjective(ParseResult arguments) =>
        (arguments.GetResult(_objective) ?? arguments.GetResult(_then)) is { Implicit: false };

    /// <param name="arguments">The command line.</param>
    /// <param name="usual">The objective if none is named.</param>
    public RoutingOptions Read(ParseResult arguments, RoutingObjective usual)
    {
        RoutingObjective objective = arguments.GetValue(_objective) ?? usual;
        void Require(Option flag, RoutingObjective needed)
        {
            if (arguments.GetResult(flag) is { Implicit: false } && objective != needed)
                throw new ArgumentException($"{flag.Name} needs --objective {Names.Of(needed)}.");
        }

        Require(_fairness, RoutingObjective.Fair);
        LaterObjective[] then = [.. (arguments.GetValue(_then) ?? []).SelectMany(names => names.Split(',')).Select(ParseLater)];
        if (!then.Contains(LaterObjective.Congestion))
            Require(_curve, RoutingObjective.Congestion);
        if (then is [] && arguments.GetValue(_slack) is not null)
            throw new ArgumentException("--slack is what the first objective gives up to later ones, so it needs --then.");
        return new()
        {
            Objective = objective,
            Fairness = arguments.GetValue(_fairness) ?? 1,
            Curve = arguments.GetValue(_curve) is { } pieces ? ParseCurve(pieces) : null,
            Then = then,
            Slack = arguments.GetValue(_slack) ?? 0,
        };
    }

    private LaterObjective ParseLater(string name) =>
        Enum.GetValues<LaterObjective>().Where(one => Names.Of(one).Equals(name, StringComparison.OrdinalIgnoreCase))
            .ToArray() is [var found]
            ? found
            : throw new ArgumentException(
                $"--then takes one of {_then.HelpName!.Replace("|", ", ", StringComparison.Ordinal)}, not '{name}'.");

    private static PiecewiseLinear ParseCurve(string text)
    {
        ArgumentException Refusal(string why) =>
            new($"--curve takes each slope's start and size, as in 0:1,0.5:4,0.8:20, not '{text}'.{why}");
        double Number(string word) => word.Split('/') switch
        {
            [string above, string below] => Number(above) / Number(below),
            _ => double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && value >= 0
                ? value
                : throw Refusal(""),
        };

        double[][] pieces = Array.ConvertAll(text.Split(','), piece => Array.ConvertAll(piece.Split(':'), Number));
        if (!Array.TrueForAll(pieces, piece => piece.Length == 2))
            throw Refusal("");
        try
        {
            return new(Array.ConvertAll(pieces, piece => piece[0]), Array.ConvertAll(pieces, piece => piece[1]));
        }
        catch (ArgumentException error)
        {
            throw Refusal($" {Models.Text.Labels.MessageOf(error)}");
        }
    }
}
