using System.CommandLine;
using Ipld.Cli.Jobs;
using Ipld.Models;

namespace Ipld.Cli.Commands;

/// <summary>The flags that relate a routing to the routers: what they do now, and what they can take.</summary>
internal sealed class InstallFlags
{
    private readonly Option<int?> _maxPaths = Flags.Count("--max-paths", "N", "Round to at most this many paths a flow.");
    private readonly Option<int?> _quantum = Flags.Count("--quantum", "Q", "Round each path's share of its flow to a multiple of 1/Q.");
    private readonly Option<Protocol?> _baseline =
        Flags.Choice<Protocol>("--baseline", "Also show what routers do today: shortest paths by length, split equally at each hop.");
    private readonly Option<bool> _everyTime = Flags.Switch("--series-paths", "For a series, --out also writes every time's paths.");

    private enum Protocol { Ecmp }

    public Option<string?> From { get; } =
        Flags.Text("--from", "FILE", "The installed routing, as a paths.csv. The solve starts there, and churn is measured from it.");

    public Option[] All => [From, _maxPaths, _quantum, _baseline, _everyTime];

    public bool AsksForPaths(ParseResult arguments) =>
        Array.Exists<Option>([From, _maxPaths, _quantum], flag => arguments.GetResult(flag) is not null);

    public NetworkInput AddTo(NetworkInput input, ParseResult arguments, ReadOptions reading)
    {
        RoutingOptions options = input.Options with
        {
            Installed = arguments.GetValue(From) is { } path ? input.Network.ReadInstalled(path, reading) : null,
            MaxPaths = arguments.GetValue(_maxPaths),
            Quantum = arguments.GetValue(_quantum),
            ComparesWithEcmp = arguments.GetValue(_baseline) is Protocol.Ecmp,
        };
        if (options.Then.Contains(LaterObjective.Churn) && options.Installed is null && input.Series is null)
            throw new ArgumentException("--then churn needs a routing to measure from: give --from, or a series.");
        if (arguments.GetValue(_everyTime) && input.Series is null)
            throw new ArgumentException("--series-paths needs a series, and the flows have no times.");
        return input with { Options = options, KeepsEveryTime = arguments.GetValue(_everyTime) };
    }
}
