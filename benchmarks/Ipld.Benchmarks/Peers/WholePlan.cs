using Google.OrTools.LinearSolver;
using LinearProgram = Google.OrTools.LinearSolver.Solver;

namespace Ipld.Benchmarks.Peers;

/// <summary>
/// A plan as one linear program, for a solver of OR-Tools. Each case has its own routing: a variable for each tunnel, or over all paths the
/// arc form with one commodity a source.
/// </summary>
internal sealed class WholePlan : IDisposable
{
    private readonly LinearProgram _program;
    private readonly FailureInstance _instance;
    private readonly Variable[] _added;

    // The program's units of rate and of cost, since the solver's tolerances are absolute.
    private readonly double _unit, _price;

    public WholePlan(string solver, FailureInstance instance, double share = 1)
    {
        (_program, _instance, _unit) = (OrTools.Create(solver), instance, instance.Flows.Average(flow => flow.Demand ?? flow.Max));
        _price = instance.Links.Average(link => link.UpgradeCost ?? link.Length);
        _added = Array.ConvertAll(instance.Links, link => _program.MakeNumVar(0, (link.MaxCapacity - link.Capacity) / _unit, ""));
        foreach ((Link link, Variable added) in instance.Links.Zip(_added))
            _program.Objective().SetCoefficient(added, (link.UpgradeCost ?? link.Length) / _price);
        foreach (Failure failure in instance.Failures.Append(FailureInstance.None))
            Array.ForEach(instance.Times, time => AddCase(failure, instance.FlowsIn(failure, time).Left, share));
    }

    public int Variables => _program.NumVariables();

    /// <summary>The least cost, or NaN if it does not call its answer optimal.</summary>
    public double Solve(double cap) => _program.Solve(cap) ? _unit * _price * _program.Objective().Value() : double.NaN;

    public void Dispose() => _program.Dispose();

    private void AddCase(Failure failure, Flow[] flows, double share)
    {
        List<(Link Link, string From, string To, Constraint Capacity)> arcs = [];
        foreach ((Link link, Variable added) in _instance.Links.Zip(_added).Where(pair => !failure.Links.Contains(pair.First.Id)))
        {
            Constraint Capacity()
            {
                Constraint row = _program.MakeConstraint(double.NegativeInfinity, share * link.Capacity / _unit);
                row.SetCoefficient(added, -share);
                return row;
            }

            arcs.Add((link, link.From, link.To, Capacity()));
            if (!_instance.Options.Directed)
                arcs.Add((link, link.To, link.From, _instance.Options.Duplex ? Capacity() : arcs[^1].Capacity));
        }

        Variable Rate() => _program.MakeNumVar(0, double.PositiveInfinity, "");
        foreach (Flow flow in _instance.Options.Tunnels is null ? [] : flows)
        {
            Constraint total = _program.MakeConstraint(flow.Demand!.Value / _unit, flow.Demand.Value / _unit);
            foreach (Tunnel tunnel in _instance.TunnelsOf(flow, failure))
            {
                (Variable rate, string node) = (Rate(), flow.From);
                total.SetCoefficient(rate, 1);
                foreach (string id in tunnel.Path)
                {
                    (_, _, node, Constraint capacity) = arcs.Find(arc => arc.Link.Id == id && arc.From == node);
                    capacity.SetCoefficient(rate, 1);
                }
            }
        }

        foreach (IGrouping<string, Flow> source in (_instance.Options.Tunnels is null ? flows : []).GroupBy(flow => flow.From))
        {
            ILookup<string, double> demands = source.ToLookup(flow => flow.To, flow => flow.Demand!.Value / _unit);
            Dictionary<string, Constraint> balances = arcs.SelectMany(arc => (string[])[arc.From, arc.To]).Distinct()
                .Where(node => node != source.Key)
                .ToDictionary(node => node, node => _program.MakeConstraint(demands[node].Sum(), demands[node].Sum()));
            foreach ((_, string from, string to, Constraint capacity) in arcs)
            {
                Variable rate = Rate();
                capacity.SetCoefficient(rate, 1);
                balances.GetValueOrDefault(from)?.SetCoefficient(rate, -1);
                balances.GetValueOrDefault(to)?.SetCoefficient(rate, 1);
            }
        }
    }
}
