using System.CommandLine;
using System.Globalization;
using Ipld.Benchmarks.Peers;
using Ipld.Benchmarks.Studies;
using Ipld.Benchmarks.Studies.Hosts;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
if (args is [Trial.Verb, .. string[] trial])
    return Trial.RunHere(trial);
if (args is [RoutingTrial.Verb, string request])
    return RoutingTrial.RunHere(request);
if (args is [ProgramTrial.Verb, string solver, string program, string seconds])
    return ProgramTrial.RunHere(solver, program, double.Parse(seconds, CultureInfo.InvariantCulture));
if (args is [OffersTrial.Verb, string offers])
    return OffersTrial.RunHere(offers);
if (args is [RankStudy.Verb, .. string[] rank])
    return RankStudy.RunHere(rank);
if (args is [ReadingStudy.Verb, string file])
    return ReadingStudy.RunHere(file);

Dictionary<string, Action<Bench>> studies = new()
{
    ["corpus"] = CorpusStudy.Run,
    ["textbook"] = CorpusStudy.Textbook,
    ["rules"] = TuningStudies.Rules,
    ["tune"] = TuningStudies.Tune,
    ["suites"] = SuiteRunner.Run,
    ["factors"] = FactorStudy.Run,
    ["routing"] = RoutingStudies.Peers,
    ["backbones"] = RoutingStudies.Backbones,
    ["tight"] = RoutingStudies.TightNetworks,
    ["rerouting"] = RoutingStudies.ReSolves,
    ["churn"] = RoutingStudies.Churn,
    ["congestion"] = CongestionStudy.Run,
    ["stages"] = StageStudy.Run,
    ["failures"] = FailureStudies.Sweeps,
    ["plans"] = FailureStudies.Plans,
    ["cold"] = ColdStudy.Run,
    ["hosts"] = HostStudy.Run,
    ["algebra"] = AlgebraStudy.Run,
    ["latency"] = HostingStudies.Latency,
    ["deadline"] = HostingStudies.Deadline,
    ["cycles"] = HostingStudies.Cycles,
    ["tolerances"] = ToleranceStudy.Run,
    ["flows"] = FlowStudy.Run,
    ["reading"] = ReadingStudy.Run,
    ["families"] = FamilyStudy.Run,
    ["sets"] = SetStudy.Run,
    ["programs"] = ProgramStudy.Run,
    ["units"] = UnitStudy.Run,
    ["scenarios"] = ScenarioStudy.Run,
    ["peers"] = PeerStudy.Run,
    ["limit"] = LimitStudy.Run,
    ["ranks"] = RankStudy.Run,
};

Argument<string[]> names = new("STUDY") { Description = "The studies to run. [default: all]", Arity = ArgumentArity.ZeroOrMore };
names.AcceptOnlyFromAmong([.. studies.Keys]);
Option<string> graphs = new("--graphs")
{
    Description = $"The folder of the real graphs. {Bench.WherePublished}",
    DefaultValueFactory = _ => "../shared/data/graphs",
};
Option<string?> graph = new("--graph") { Description = "Compare the peers on sub-networks of this graph instead." };
Option<string> binders = new("--binders")
{
    Description = "The folder of the DSL binders; without it they are generated.",
    DefaultValueFactory = _ => "../shared/data/dsl",
};
Option<string> sets = new("--sets")
{
    Description = "The folder of the test sets, each with its optima.tsv, and of routing/.",
    DefaultValueFactory = _ => "../shared/data",
};
Option<string[]> programs = new("--program") { Description = "Compare the peers on this linear program instead. It may be repeated." };
Option<double> cap = new("--cap") { Description = "The seconds that a peer may take on one instance.", DefaultValueFactory = _ => 60 };
Option<bool> quick = new("--quick") { Description = "Small generated instances, to check that everything runs and every answer is right." };
Option<string[]> families = new("--family")
{
    Description = "Only this family of the corpus, this network, or the jobs of 'hosts' whose names begin so. It may be repeated.",
};
Option<string[]> measures = new("--measure") { Description = "Only this table of 'hosts'. It may be repeated." };
measures.AcceptOnlyFromAmong([.. HostStudy.Measures.Keys]);
Option<string[]> instances = new("--instance") { Description = "Only this instance of a study. It may be repeated." };
Option<string[]> peers = new("--peer") { Description = "Only this peer in 'peers'. It may be repeated." };
peers.AcceptOnlyFromAmong(Trial.Solvers);
Option<bool> tuning = new("--tuning") { Description = "Run 'hosts' and 'churn' on even seeds, and leave the held-out ones unseen." };
Option<bool> alone = new("--alone") { Description = "Run 'hosts' without its peers and without the release." };
Option<string> python = new("--python")
{
    Description = "A Python that has Clarabel, OSQP and SciPy.",
    DefaultValueFactory = _ => "artifacts/peers/python/bin/python",
};
Option<int> seeds = new("--seeds") { Description = "This many times the usual seeds.", DefaultValueFactory = _ => 1 };
Option<bool> record = new("--record") { Description = "Write the corpus's outcomes as main's baseline." };
RootCommand root = new("Ipld's benchmarks. Tables and plots go to artifacts/bench.")
{
    names, graphs, graph, binders, sets, programs, cap, quick, families, measures, instances, peers, tuning, alone, python, seeds, record,
};
root.SetAction(parsed =>
{
    Bench bench = new(
        parsed.GetRequiredValue(graphs),
        parsed.GetValue(graph),
        parsed.GetRequiredValue(binders),
        parsed.GetRequiredValue(sets),
        parsed.GetValue(cap),
        parsed.GetValue(quick))
    {
        Programs = parsed.GetValue(programs) ?? [],
        Families = parsed.GetValue(families) ?? [],
        Measures = parsed.GetValue(measures) ?? [],
        Instances = parsed.GetValue(instances) ?? [],
        Peers = parsed.GetValue(peers) ?? [],
        IsTuning = parsed.GetValue(tuning),
        IsAlone = parsed.GetValue(alone),
        Python = parsed.GetRequiredValue(python),
        Seeds = parsed.GetValue(seeds),
        Records = parsed.GetValue(record),
    };
    if (bench.Records && (bench.IsQuick || bench.Seeds != 1))
    {
        Console.Error.WriteLine("error: a baseline holds whole families, so --record goes with neither --quick nor --seeds.");
        return 2;
    }

    try
    {
        foreach (string name in parsed.GetValue(names) is [_, ..] chosen ? chosen : [.. studies.Keys])
            bench.Conduct(name, studies[name]);
        return bench.HasFailed ? 1 : 0;
    }
    catch (InputFileException error)
    {
        Console.Error.WriteLine($"error: {error.Message} {Bench.WherePublished}");
        return 2;
    }
});
return root.Parse(args).Invoke();
