namespace Ipld.Benchmarks.Corpus;

/// <summary>The corpus's problems of blocks. They use only what 139bec0 had, so that every release can be measured on them.</summary>
internal static class BlockFamilies
{
    public static IEnumerable<Case> Generated(int multiple) =>
    [
        .. Chains("control", 4000, multiple, Plant.Draw),
        .. Chains("control-linear", 600, multiple, Plant.DrawLinear),
        .. Chains("storage", 1200, multiple, Storage.Draw),
        .. Family.Seeded("control-again", 400, multiple, ControlAgain),
        .. Family.Seeded("planted", 4000, multiple, Planted),
        .. Family.Seeded("repeated-rows", 60, multiple, RepeatedRows.Solve),
        .. Family.Seeded("fair-routes", 40, multiple, FairRoutes),
        .. Family.Seeded("matchings", 16, multiple, Matchings),
        .. Family.Seeded("schedulers", 60, multiple, Schedulers),
        .. Hosts("offers", multiple, HostCase.OfOffers),
        .. Hosts("fleets", multiple, HostCase.OfFleet),
        .. Hosts("accounts", multiple, HostCase.OfAccounts),
    ];

    /// <param name="data">The folder of the public sets.</param>
    public static IEnumerable<Case> Public(string data) =>
    [
        .. ((string[])[.. PublishedCase.Sets, "sdp", "regressed", "qp-hard", "structured"]).SelectMany(set => Published(data, set)),
        .. PublishedCase.Sets.SelectMany(set => PublishedAnswer.In(Path.Combine(data, set))).SelectMany(Rescaled),
        .. NumReference.All.Select(reference => Num(Path.Combine(data, "graphs"), reference)),
        Binder(data, "adsl-7x224", 22773.141014),
        Binder(data, "vdsl-12x1147", 205539.45064),
        Allocation(data, "switch", 87956.703339),
        Allocation(data, "renater", 75916.486761),
    ];

    /// <summary>The seeds take the three forms in turn.</summary>
    private static IEnumerable<Case> Chains(string name, int count, int multiple, Func<Random, Chain> draw) =>
        Family.Seeded(name, count, multiple, (seed, options) => draw(Family.RandomFor(seed)).Solve((ChainForm)(seed % 3), options));

    /// <summary>A family of cold solves, and one of re-solves.</summary>
    private static IEnumerable<Case> Hosts(string name, int multiple, Func<Random, HostCase> draw) =>
    [
        .. Family.Seeded(name, 48, multiple, (seed, options) => draw(Family.RandomFor(seed)).Solve(options)),
        .. Family.Seeded($"{name}-again", 24, multiple, (seed, options) => draw(Family.RandomFor(seed)).Resolve(options)),
    ];

    /// <summary>The plant's state drifts by a few percent, or jumps to any other multiple of itself.</summary>
    private static Verdict ControlAgain(int seed, SolverOptions options)
    {
        Random random = Family.RandomFor(seed);
        Chain chain = Plant.Draw(random);
        double least = random.Pick(0.95, -1);
        return chain.Resolve([.. Enumerable.Range(0, 3).Select(_ => random.Uniform(least, 1))], options);
    }

    private static Verdict Planted(int seed, SolverOptions options)
    {
        PlantedCase planted = new(seed);
        return Verdict.Reach($"seed {seed}", planted.Data, planted.Judge, options);
    }

    private static Verdict FairRoutes(int seed, SolverOptions options)
    {
        Random random = Family.RandomFor(seed);
        RandomRoutes routes = new(links: (int)random.LogUniform(100, 3000), hubs: random.Pick(0, 5), isLinear: false, seed);
        return Proved(routes.Build().Solve(options), routes.Check, options.Tolerance);
    }

    private static Verdict Matchings(int seed, SolverOptions options)
    {
        Random random = Family.RandomFor(seed);
        Matching matching = new(users: (int)random.LogUniform(1000, 20_000), items: random.Next(50, 300), seed);
        return Proved(matching.BuildByUser().Solve(options), matching.Check, options.Tolerance);
    }

    private static Verdict Schedulers(int seed, SolverOptions options)
    {
        Random random = Family.RandomFor(seed);
        Scheduler scheduler = new(jobs: (int)random.LogUniform(1, 500), kinds: random.Next(4, 50), random.LogUniform(0.05, 3), seed);
        Proof Check(Solution solution) => HostCase.Check(scheduler, solution.X.ToArray(), FlatChecker.PricesOf(solution));
        return Proved(scheduler.Build().Solve(options), Check, options.Tolerance);
    }

    private static Verdict Proved(Solution solution, Func<Solution, Proof> check, double tolerance) =>
        Verdict.OfSolvable("packing", solution, tolerance, () => check(solution));

    private static IEnumerable<Case> Published(string data, string set) => PublishedAnswer.In(Path.Combine(data, set)).Select(answer =>
    {
        Verdict Solve(SolverOptions options)
        {
            ProgramSolution found = MathProgram.Read(answer.File).Solve(options);
            return Judge(answer.Judge(found), found.Objective, answer.Expected, found.Engine);
        }

        return new Case(set, Path.GetFileName(answer.File), Solve) { IsSlow = set is "structured" };
    });

    private static IEnumerable<Case> Rescaled(PublishedAnswer answer)
    {
        Lazy<PublishedCase> file = new(() => new(answer, PublishedCase.Read(answer.File)));
        return Rescaling.Changes.Keys.Skip(1).Select(change =>
            new Case("rescaled", $"{Path.GetFileName(answer.File)}, {change}", options => file.Value.Solve(change, options: options))
            {
                IsSlow = change != Rescaling.Changes.Keys.Last(),
            });
    }

    private static Case Num(string graphs, NumReference reference)
    {
        Verdict Solve(SolverOptions options) =>
            Against(-reference.Utility!.Value, reference.Build(reference.ReadGraph(graphs)).Problem.Solve(options));
        return new("num", reference.Name, Solve)
        {
            IsSlow = reference.Variables > 1_000_000,
            Time = reference.Name is "pgp-500" or "pgp-paper" ? options => Solve(options).Seconds : null,
        };
    }

    private static Case Binder(string data, string name, double optimum) => new("models", name, options =>
        Against(optimum, new DslModel(DslData.Read(Path.Combine(data, "dsl", $"{name}.json"))).Problem.Solve(options)));

    private static Case Allocation(string data, string name, double utility) => new("models", name, options =>
    {
        string stem = Path.Combine(data, "networks", name);
        AllocationModel model = new(Network.Read($"{stem}-links.csv").Links, Network.ReadFlows($"{stem}-flows.csv"));
        Solution solution = model.Problem.Solve(options);
        return Against(utility, solution, model.Read(solution).Utility);
    });

    private static Verdict Against(double optimum, Solution solution, double? restated = null)
    {
        double objective = restated ?? solution.Objective;
        return Judge(new PublishedAnswer("", $"{optimum:R}").Judge(solution.Status, objective), objective, $"{optimum}", solution);
    }

    private static Verdict Judge(Mark mark, double objective, string expected, Solution solution)
    {
        string outcome = $"{solution.Status} at {objective:G10}, where the answer is {expected}";
        return new("published", mark, outcome, solution.Iterations, solution.Times.Total.TotalSeconds);
    }
}
