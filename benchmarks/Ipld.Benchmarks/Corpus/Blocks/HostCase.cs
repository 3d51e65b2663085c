namespace Ipld.Benchmarks.Corpus;

/// <summary>A small feasible <see cref="HostJob"/> with no logarithms, and the grouping and units in which the solver gets it.</summary>
internal sealed class HostCase
{
    private const double Allowance = 1e-6;
    private const int Updates = 3;

    private readonly HostJob _natural;
    private readonly double[] _floors;
    private readonly Random _random;
    private readonly Grouping _grouping;

    // The factors of the objective, of the shared rows, and of the variables with their own rows.
    private readonly double _money = 1, _capacity = 1, _amount = 1;

    /// <summary>Half of the cases are in their natural units, and the others up to three decades from those.</summary>
    /// <param name="random">Draws the grouping, the units and the updates.</param>
    /// <param name="job">The job in its natural units.</param>
    /// <param name="floors">Capacities that leave it feasible, and below which none is set. By default any positive ones do.</param>
    private HostCase(Random random, HostJob job, double[]? floors = null)
    {
        (_random, _floors) = (random, floors ?? new double[job.Capacities.Length]);
        _natural = new() { Capacities = [.. job.Capacities.Zip(_floors, Math.Max)], Members = job.Members };
        _grouping = random.Pick(Grouping.BlockEach, Grouping.OneBlock);
        if (random.Chance(0.5))
            (_money, _capacity, _amount) = (random.LogUniform(1e-3, 1e3), random.LogUniform(1e-3, 1e3), random.LogUniform(1e-3, 1e3));
    }

    public static HostCase OfOffers(Random random) => new(
        random, new Offers((int)random.LogUniform(2, 600), constraints: random.Pick(1, 2, 3, 3), random.Next(16, 80), random.Next()));

    public static HostCase OfFleet(Random random)
    {
        Fleet fleet = new((int)random.LogUniform(1, 40), random.Pick(FleetForm.Energy, FleetForm.State), random.Next(1, 4), random.Next());
        double margin = random.Pick(1.01, 1.2);
        return new(random, fleet, [.. fleet.SteadyLoads.Select(load => margin * load)]);
    }

    /// <summary>An account need not trade, so that any volumes are feasible.</summary>
    public static HostCase OfAccounts(Random random) =>
        new(random, new Accounts((int)random.LogUniform(1, 7), assets: random.Next(100, 140), factors: random.Next(1, 9), random.Next()));

    /// <summary>Checks an answer to any job. Of one from 139bec0, which has no prices for polytopes, it checks only the point.</summary>
    public static Proof Check(HostJob job, double[] x, double[] prices)
    {
        FlatChecker checker = new(job.Flat());
        return prices.Length == job.Capacities.Length ? new(Value: 1, Bound: 1, checker.Violation(x)) : checker.Check(x, prices);
    }

    public Verdict Solve(SolverOptions options) => Judge(_natural, InUnits(_natural).Build(_grouping).Solve(options));

    /// <summary>Solves it, and then again after each of a few changes of all its capacities and costs.</summary>
    public Verdict Resolve(SolverOptions options)
    {
        (double ofCapacities, double ofCosts) = _random.Pick((1.02, 1.02), (100.0, 5.0));
        StatedJob stated = InUnits(_natural).State(_grouping);
        using Solver solver = new(stated.Problem, options);
        solver.Solve();
        return Family.Together(Enumerable.Range(0, Updates).Select(_ =>
        {
            HostJob changed = Changed(ofCapacities, ofCosts), given = InUnits(changed);
            stated.Capacities.UpdateLimits(double.NegativeInfinity, given.Capacities);
            foreach ((StatedBlock block, FlatMember numbers) in stated.Blocks.Zip(given.Grouped(_grouping)))
                block.Costs!.UpdateCosts(numbers.Own.Program.Costs.ToArray());
            return Judge(changed, solver.Resolve());
        }));
    }

    /// <summary>Multiplies or divides each capacity and each cost by up to so much.</summary>
    private HostJob Changed(double ofCapacities, double ofCosts)
    {
        double[] Moved(IEnumerable<double> numbers, double most) => [.. numbers.Select(one => one * _random.LogUniform(1 / most, most))];
        FlatModel Repriced(QuadraticProgramData own) => new(own with { Costs = Moved(own.Costs, ofCosts) });
        return new()
        {
            Capacities = [.. Moved(_natural.Capacities, ofCapacities).Zip(_floors, Math.Max)],
            Members = [.. _natural.Members.Select(member => member with { Own = Repriced(member.Own.Program) })],
        };
    }

    private HostJob InUnits(HostJob job)
    {
        FlatMember Restated(FlatMember member) => new(
            new(Rescaling.Uniform(member.Own.Program, costs: _money / _amount, limits: _amount).Apply(member.Own.Program)),
            [.. member.Loads.Select(entry => entry with { Value = entry.Value * _capacity / _amount })]);
        return new() { Capacities = [.. job.Capacities.Select(most => most * _capacity)], Members = [.. job.Members.Select(Restated)] };
    }

    /// <summary>Checks the answer in the natural units.</summary>
    private Verdict Judge(HostJob job, Solution solution) => Verdict.OfSolvable("host", solution, Allowance, () =>
    {
        double[] x = [.. solution.X.ToArray().Select(value => value / _amount)];
        double Restored(double price, int row) => price * (row < job.Capacities.Length ? _capacity : _amount) / _money;
        return Check(job, x, [.. FlatChecker.PricesOf(solution).Select(Restored)]);
    });
}
