using Google.OrTools.LinearSolver;
using LinearProgram = Google.OrTools.LinearSolver.Solver;

namespace Ipld.Benchmarks.Peers;

/// <summary>
/// A routing over one-way links as a linear program, for a solver of OR-Tools. With candidate paths it has a variable for each. Over all
/// paths it has the arc form, with one commodity a source.
/// </summary>
internal sealed class LinearPeer : IDisposable
{
    private readonly LinearProgram _program;
    private readonly IReadOnlyList<Link> _links;
    private readonly IReadOnlyList<Flow> _flows;
    private readonly RoutingObjective _objective;
    private readonly Constraint[] _capacities;
    private readonly Func<IEnumerable<PathRate>> _readPaths;
    private readonly List<(int Flow, Variable Rate)> _delivered = [];

    /// <param name="name">One of <see cref="OrTools.Names"/>.</param>
    /// <param name="model">The links, the flows and the objective.</param>
    /// <param name="candidates">The paths, unless all are allowed.</param>
    /// <param name="tolerance">PDLP's, if not its default.</param>
    public LinearPeer(string name, RoutingModel model, PathRate[]? candidates, double? tolerance)
    {
        (_links, _flows, _objective) = (model.Links, model.Flows, model.Options.Objective);
        _program = OrTools.Create(name, tolerance);
        Variable? level = _objective is RoutingObjective.Utilisation ? AddVariable(cost: 1) : null;
        _capacities = [.. _links.Select(link => _program.MakeConstraint(double.NegativeInfinity, level is null ? link.Capacity : 0))];
        for (int link = 0; link < _links.Count && level is not null; link++)
            _capacities[link].SetCoefficient(level, -_links[link].Capacity);
        _readPaths = candidates is null ? AddArcs() : AddPaths(candidates);
    }

    public IEnumerable<PathRate> Paths => _readPaths();

    private bool MayDrop => _objective is RoutingObjective.Throughput;

    /// <summary>Returns whether it calls its answer optimal.</summary>
    public bool Solve(double cap) => _program.Solve(cap);

    /// <summary>Maximises some flows' throughput, and has later solves keep all but a share of it. NaN if that is not solved.</summary>
    public double MaximiseAndKeep(Predicate<int> counts, double share, double cap)
    {
        _delivered.ForEach(one => _program.Objective().SetCoefficient(one.Rate, counts(one.Flow) ? -_flows[one.Flow].Weight : 0));
        double most = Solve(cap) ? -_program.Objective().Value() : double.NaN;
        Constraint kept = _program.MakeConstraint(most >= 0 ? (1 - share) * most : 0, double.PositiveInfinity);
        _delivered.FindAll(one => counts(one.Flow)).ForEach(one => kept.SetCoefficient(one.Rate, _flows[one.Flow].Weight));
        return most;
    }

    public void Dispose() => _program.Dispose();

    private Variable AddVariable(double cost, double least = 0, double most = double.PositiveInfinity)
    {
        Variable variable = _program.MakeNumVar(least, most, "");
        _program.Objective().SetCoefficient(variable, cost);
        return variable;
    }

    private Variable AddRate(int[] links, double gain)
    {
        double cost = _objective is RoutingObjective.Cost ? links.Sum(link => _links[link].Cost ?? _links[link].Length) : 0;
        Variable rate = AddVariable(cost - gain);
        Array.ForEach(links, link => _capacities[link].SetCoefficient(rate, 1));
        return rate;
    }

    private Func<IEnumerable<PathRate>> AddPaths(PathRate[] candidates)
    {
        Constraint[] totals =
            [.. _flows.Select(flow => _program.MakeConstraint(MayDrop ? double.NegativeInfinity : flow.Demand!.Value, flow.Demand!.Value))];
        Variable[] rates = Array.ConvertAll(candidates, path => AddRate(path.Rows, MayDrop ? _flows[path.Flow].Weight : 0));
        foreach ((PathRate path, Variable rate) in candidates.Zip(rates))
            totals[path.Flow].SetCoefficient(rate, 1);
        _delivered.AddRange(candidates.Zip(rates, (path, rate) => (path.Flow, rate)));
        return () => candidates.Zip(rates, (path, rate) => path with { Rate = Math.Max(0, rate.SolutionValue()) });
    }

    private Func<IEnumerable<PathRate>> AddArcs()
    {
        List<Func<IEnumerable<PathRate>>> bySource = [];
        string[] nodes = [.. _links.SelectMany(link => (string[])[link.From, link.To]).Distinct()];
        foreach (var source in Enumerable.Range(0, _flows.Count).GroupBy(flow => _flows[flow].From))
        {
            Dictionary<string, Constraint> balances =
                nodes.Where(node => node != source.Key).ToDictionary(node => node, _ => _program.MakeConstraint(0, 0));
            Variable[] arcs = [.. _links.Select((_, link) => AddRate([link], gain: 0))];
            foreach ((Link link, Variable arc) in _links.Zip(arcs))
            {
                balances.GetValueOrDefault(link.From)?.SetCoefficient(arc, -1);
                balances.GetValueOrDefault(link.To)?.SetCoefficient(arc, 1);
            }

            Variable Deliver(Flow flow)
            {
                Variable total = AddVariable(MayDrop ? -flow.Weight : 0, MayDrop ? 0 : flow.Demand!.Value, flow.Demand!.Value);
                balances[flow.To].SetCoefficient(total, -1);
                return total;
            }

            (int Flow, Variable Total)[] totals = [.. source.Select(flow => (flow, Deliver(_flows[flow])))];
            _delivered.AddRange(totals);
            bySource.Add(() =>
            {
                ArcFlow flow = new(_links, Array.ConvertAll(arcs, arc => arc.SolutionValue()));
                return totals.SelectMany(part => flow.Take(part.Flow, source.Key, _flows[part.Flow].To, part.Total.SolutionValue()));
            });
        }

        return () => bySource.SelectMany(read => read());
    }
}
