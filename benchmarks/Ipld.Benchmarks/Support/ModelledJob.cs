using Ipld.Algebra;
using Ipld.Samples.Jobs;
using static Ipld.Benchmarks.Support.Sampling;

namespace Ipld.Benchmarks.Support;

/// <summary>One instance of a host's job in two forms: as its sample writes it, and built by hand.</summary>
/// <param name="Name">The job's name.</param>
/// <param name="Write">Writes the sample's model.</param>
/// <param name="Build">Builds the blocks.</param>
/// <param name="Parameters">The numbers that drift between solves.</param>
/// <param name="Sense">−1 if the model maximises what the blocks minimise the negative of.</param>
public sealed record ModelledJob(string Name, Func<Model> Write, Func<Problem> Build, Parameter[] Parameters, int Sense = 1)
{
    public static ModelledJob Of(Scheduler job)
    {
        Parameter[] machines = Parameter.Array("machines", job.Capacities);
        ClusterJob[] jobs = Array.ConvertAll(
            job.Members,
            one => new ClusterJob([.. one.Own.LogForms.Select(entry => entry.Value)], one.Loads[0].Value, one.Own.LogWeights[0]));
        return new("scheduler", () => Scheduling.Build(jobs, machines), () => job.Build(), machines, Sense: -1);
    }

    public static ModelledJob Of(Offers job)
    {
        static Offer[] OffersOf(FlatMember user) =>
        [
            .. user.Own.Program.Constraints.Where(entry => entry.Row == 1).Select(
                (entry, k) => new Offer(user.Loads[k].Row, user.Loads[k].Value, -user.Own.Program.Costs[k], entry.Value)),
        ];
        (Parameter[] budgets, Offer[][] users) = (Parameter.Array("budget", job.Capacities), Array.ConvertAll(job.Members, OffersOf));
        return new("offers", () => Advertising.Build(users, budgets), () => job.Build(), budgets);
    }

    public static ModelledJob Of(Fleet job)
    {
        const int Slots = 96;
        Parameter[] limits = Parameter.Array("limit", job.Capacities);
        double[] tariff = new double[Slots];
        Visit[] visits = Array.ConvertAll(job.Members, car =>
        {
            (QuadraticProgramData own, (int feeder, int from)) = (car.Own.Program, Math.DivRem(car.Loads[0].Row, Slots));
            own.Costs.Select(cost => 4 * cost).ToArray().CopyTo(tariff, from);
            return new Visit(feeder, from, own.Costs.Count, own.Upper[0], own.RowLower[0]);
        });
        return new("fleet", Write, () => job.Build(), limits);

        Model Write()
        {
            Charging depot = new(tariff, [.. limits[..^Slots].Chunk(Slots)], limits[^Slots..]);
            foreach ((int index, Visit visit) in visits.Index())
                depot.Arrive($"car{index}", visit);
            return depot.Model;
        }
    }

    /// <summary>The blocks have no cap, whatever the model has.</summary>
    public static ModelledJob Of(Accounts job, double? mostTrackingError = null)
    {
        Parameter[] volumes = Parameter.Array("volume", job.Capacities);
        Market market = new(job.Returns, job.OwnVariances, job.Loadings, job.FactorVariances);
        Account[] accounts = Array.ConvertAll(job.Members, one => new Account(
            one.Loads[0].Value,
            one.Own.Program.Hessian[0].Value / (one.Loads[0].Value * job.OwnVariances[0]),
            [.. one.Own.Program.RowLower.Take(volumes.Length)]));
        string name = mostTrackingError is null ? "accounts" : $"accounts, capped at {mostTrackingError}";
        return new(name, () => Rebalancing.Build(market, accounts, volumes, mostTrackingError), () => job.Build(), volumes);
    }

    /// <summary>Four masses on springs, with three forces.</summary>
    public static ModelledJob OfControl(int horizon)
    {
        const int Masses = 4, States = 2 * Masses, Inputs = 3, Width = States + Inputs;
        const double Tick = 0.25;
        double OfSpeed(int i, int j) => j == Masses + i ? 0.99 : j == i ? -2 * Tick : j < Masses && Math.Abs(i - j) == 1 ? Tick : 0;
        double OfForce(int i, int k) => i == k ? Tick : i == k + 1 ? -Tick * (k == 0 ? 1 : 0.5) : 0;
        double[][] a =
            Tabulate(States, i => Tabulate(States, j => i < Masses ? (i == j ? 1 : 0) + (Tick * OfSpeed(i, j)) : OfSpeed(i - Masses, j)));
        double[][] b = Tabulate(States, i => Tabulate(Inputs, k => i < Masses ? Tick * OfForce(i, k) : OfForce(i - Masses, k)));
        double[] state = [0.5, -0.3, 0.2, 0.4, 0.1, -0.2, 0.3, -0.1];
        Parameter[] measured = Parameter.Array("measured", state);
        return new("control", () => Steering.Build(a, b, measured, horizon), Build, measured);

        Problem Build()
        {
            List<(int Row, int Column, double Value)> entries = [];
            for (int row = 0; row < horizon * States; row++)
            {
                (int step, int i) = Math.DivRem(row, States);
                entries.Add((row, (step * Width) + Inputs + i, 1));
                entries.AddRange(b[i].Select((value, k) => (row, (step * Width) + k, -value)));
                entries.AddRange(a[i].Select((value, j) => (row, (step * Width) - States + j, -value)).Where(_ => step > 0));
            }

            double[] sides = Tabulate(horizon * States, row => row < States ? a[row].Zip(state, (value, x) => value * x).Sum() : 0);
            double[] Each(double ofInput, double ofState) => Tabulate(horizon * Width, j => j % Width < Inputs ? ofInput : ofState);
            Matrix dynamics = Matrix.FromEntries(sides.Length, horizon * Width, entries.Where(entry => entry.Value != 0));
            Problem problem = new();
            problem.AddRows(sides.Length, Limits.EqualTo(sides));
            problem.AddBlock(
                horizon * Width, new Quadratic(Each(0.1, 1)), new Box(Each(-0.5, -4), Each(0.5, 4)), Coupling.FromMatrix(dynamics));
            return problem;
        }
    }

    /// <summary>Raises the parameters by 1% and solves again. Returns the bytes that this thread allocated.</summary>
    public long Drift(ModelSolver solver)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        foreach (Parameter parameter in Parameters)
            parameter.Value *= 1.01;
        SolveStatus status = solver.Resolve().Status;
        return status is SolveStatus.Optimal
            ? GC.GetAllocatedBytesForCurrentThread() - before
            : throw new InvalidOperationException($"A re-solve of {Name} ended with {status}.");
    }
}
