using Ipld.Benchmarks.Corpus;
using Ipld.Benchmarks.Peers;
using static Ipld.Models.RoutingObjective;

namespace Ipld.Benchmarks.Studies;

/// <summary>What it costs to make a routing one that can be installed: max-min, classes, later objectives, limits and rounding.</summary>
internal sealed class StageStudy(Bench bench)
{
    private static readonly RoutingOptions AnyPath = new() { Objective = Utilisation, Paths = RoutingOptions.AllPaths, Directed = true };

    public static void Run(Bench bench)
    {
        StageStudy study = new(bench);
        Warming.Repeat(() => Array.ForEach([MaxMin, Throughput], objective => StagedFamilies.Draw(new(1), objective).Build().Solve()));
        study.Levels();
        study.Classes();
        bench.Table("Instance", "Asked for", "Objective", "Against", "Seconds", "Over the free solve's");
        study.LatencyAndRounding();
        study.Limits();
        if (!bench.IsQuick && bench.Wants("geant"))
            study.Churn();
    }

    private (Link[] Links, Flow[] Flows) Read(string name)
    {
        if (!bench.IsQuick)
            return StagedFamilies.Read(bench.Sets, name);
        Link[] links = [.. Backbone.Links(12, new(1), directed: true).Select(link => link with { Latency = link.Cost })];
        return (links, [.. Traffic.Gravity(links, total: 200, directed: true)]);
    }

    /// <summary>The least time of a few new models, with their building. One that takes long is run once.</summary>
    private (NetworkAnswer Answer, double Seconds) Solve(IEnumerable<Link> links, IEnumerable<Flow> flows, RoutingOptions options)
    {
        (NetworkAnswer answer, List<double> times) = (null!, []);
        while (times.Count < bench.Repeats(7) && times.Sum() < 10)
            times.Add(Bench.Seconds(() => answer = new NetworkModel(links, flows, options).Solve()));
        if (!answer.IsSolved)
            bench.Fail($"A routing under {options.Objective} ends with {answer.Status}.");
        return (answer, times.Min());
    }

    private void Compare(string what, double value, double wanted)
    {
        if (!(Math.Abs(value - wanted) <= 1e-5 * Math.Abs(wanted)))
            bench.Fail($"{what} is {value}, and should be {wanted}.");
    }

    private void Levels()
    {
        bench.Table("Max-min on", "Paths", "Flows", "Levels", "Iterations", "Seconds");
        (string Name, int Paths, double Growth)[] all = [("geant", AnyPath.Paths, 8), ("rf1755", AnyPath.Paths, 4), ("uscarrier", 4, 1)];
        foreach ((string name, int paths, double growth) in all.Where(one => bench.Wants(one.Name))
            .Concat(bench.Instances.Contains("kdl") ? [("kdl", 4, 1)] : []))
        {
            (Link[] links, Flow[] flows) = Read(name);
            (NetworkAnswer answer, double time) = Solve(links, flows, AnyPath with { Objective = MaxMin, Paths = paths, Growth = growth });
            string ofPaths = paths > 0 ? $"{paths}" : "all";
            bench.Row(name, ofPaths, $"{flows.Length:N0}", $"{answer.Stages[0].Levels.Count}", $"{answer.Iterations:N0}", $"{time:G3}");
        }
    }

    private void Classes()
    {
        if (!bench.Wants("rf1755"))
            return;
        (Link[] links, Flow[] flows) = Read("rf1755");
        flows = Array.ConvertAll(flows, flow => flow with { Demand = 4 * flow.Demand });
        RoutingOptions options = AnyPath with { Objective = Throughput };
        int ClassOf(int flow) => flow % 3;
        (NetworkAnswer answer, double time) = Solve(links, flows.Select((flow, number) => flow with { Class = ClassOf(number) }), options);
        double single = Solve(links, flows, options).Seconds;

        using LinearPeer peer = new(OrTools.HighsSimplex, new(links, flows, options), candidates: null, tolerance: null);
        bench.Table("Stage on rf1755", "Ipld", "HiGHS");
        foreach ((int number, Stage stage) in answer.Stages.Index())
        {
            double optimum = peer.MaximiseAndKeep(flow => ClassOf(flow) == number, share: 5e-8, bench.Cap);
            Compare(stage.Name, stage.Objective, optimum);
            bench.Row(stage.Name, $"{stage.Objective:G10}", $"{optimum:G10}");
        }

        bench.Say($"\nThe three take {time:G3} s, which is {time / single:F1} times one solve with no classes.");
    }

    private void LatencyAndRounding()
    {
        if (!bench.Wants("rf1755"))
            return;
        (Link[] links, Flow[] flows) = Read("rf1755");
        (NetworkAnswer free, double ofFree) = Solve(links, flows, AnyPath);

        (NetworkAnswer answer, double time) = Solve(links, flows, AnyPath with { Then = [LaterObjective.Latency] });
        IEnumerable<Link> scaled = links.Select(link => link with { Capacity = answer.Objective * link.Capacity });
        double cost = Solve(scaled, flows, AnyPath with { Objective = Cost }).Answer.Objective;
        Compare("The least latency", answer.Stages[1].Objective, cost);
        bench.Row("rf1755", "Then latency", $"{answer.Stages[1].Objective:G9}", $"{cost:G9}", $"{time:G3}", $"{time / ofFree:F1}");

        (answer, time) = Solve(links, flows, AnyPath with { MaxPaths = 4, Quantum = 16 });
        bench.Row("rf1755", "4 paths, in sixteenths", $"{answer.Objective:G7}", $"{free.Objective:G7}", $"{time:G3}",
            $"{time / ofFree:F1}");
    }

    private void Limits()
    {
        if (!bench.Wants("rf1239"))
            return;
        (Link[] links, Flow[] flows) = Read("rf1239");
        (NetworkAnswer free, double ofFree) = Solve(links, flows, AnyPath);

        // The quickest path of each flow sets its limits.
        NetworkAnswer quickest = new NetworkModel(
            links.Select(link => link with { Length = link.Latency!.Value }), flows, AnyPath with { Paths = 1 }).Solve();
        int[][] paths = [.. quickest.Flows.Select(flow => quickest.PathsOf(flow).SelectMany(path => path.Links).ToArray())];
        Flow InHops(Flow flow, int[] path) => flow with { MaxHops = path.Length + 1 };
        Flow InTime(Flow flow, int[] path) => flow with { MaxLatency = 1.3 * path.Sum(link => links[link].Latency!.Value) };
        (string, Func<Flow, int[], Flow>)[] kinds =
            [("One hop more", InHops), ("30% more latency", InTime), ("Both", (flow, path) => InHops(InTime(flow, path), path))];
        foreach ((string kind, Func<Flow, int[], Flow> limit) in kinds)
        {
            (NetworkAnswer answer, double time) = Solve(links, [.. flows.Zip(paths, limit)], AnyPath);
            bench.Row("rf1239", kind, $"{answer.Objective:G7}", $"{free.Objective:G7}", $"{time:G3}", $"{time / ofFree:F1}");
        }
    }

    private void Churn()
    {
        string stem = Path.Combine(bench.Backbones, "geant");
        Network network = Network.Read($"{stem}-links.csv", directed: true);
        Traffic series = Traffic.Read($"{stem}-series.csv.gz", network);
        bench.Table("GEANT's series", "Share of the traffic that moves", "Mean utilisation", "Seconds");
        (string, RoutingOptions)[] kinds =
        [
            ("Each time's optimum", AnyPath),
            ("Then churn", AnyPath with { Then = [LaterObjective.Churn] }),
            ("Then churn, with a slack of 0.02", AnyPath with { Then = [LaterObjective.Churn], Slack = 0.02 }),
        ];
        foreach ((string kind, RoutingOptions options) in kinds)
        {
            NetworkAnswer[] answers = [];
            double time =
                Bench.Seconds(() => answers = [.. new NetworkModel(network.Links, series.Flows, options).SolveEach(series.Cases)]);
            if (answers.Count(answer => answer.Status is not SolveStatus.Optimal) is > 0 and int open)
                bench.Fail($"{open} times are not optimal.");
            double share = answers.Zip(answers.Skip(1), Moved).Sum() / answers.Skip(1).Sum(answer => answer.Carried);
            bench.Row(kind, $"{share:0.000%}", $"{answers.Average(answer => answer.Objective):G4}", $"{time:G3}");
        }
    }

    /// <summary>The traffic that leaves its paths, if the earlier shares are applied to the later demands.</summary>
    private static double Moved(NetworkAnswer before, NetworkAnswer after) =>
        before.Flows.Zip(after.Flows).Where(flow => flow.First.Rate > 0).Sum(flow => before.PathsOf(flow.First).Sum(old => Math.Max(
            0,
            (old.Rate * flow.Second.Rate / flow.First.Rate)
                - after.PathsOf(flow.Second).Where(path => path.Links.SequenceEqual(old.Links)).Sum(path => path.Rate))));
}
