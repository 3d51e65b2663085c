using System.Runtime.ExceptionServices;
using Ipld.Models.Graphs;
using Ipld.Models.Text;

namespace Ipld.Models;

/// <summary>
/// Network utility maximisation: maximise <c>Σᵢ ln(dᵢᵀxᵢ + μᵢ) − (ρ/2)‖xᵢ − rᵢ‖²</c> with <c>L ≤ Ax ≤ U</c> and <c>0 ≤ x ≤ M</c>.
/// Each source sends to every other node along its breadth-first tree. The problem minimises, so the utility is minus its objective.
/// </summary>
public sealed class NumModel
{
    // A fixed number of batches keeps the sum of the designed loads the same on any number of threads.
    private const int Batches = 16;
    private const int BytesPerVariable = 64;

    private readonly (Objective Objective, Quadratic Penalty, Coupling Routes)[] _blocks;
    private readonly double[] _lower, _upper;
    private readonly Limits _limits;
    private readonly int _firstSource;

    /// <param name="graph">The network. Row e of the problem is its link e.</param>
    /// <param name="data">The numbers, such as <see cref="NumData.Random"/>.</param>
    /// <param name="sources">How many nodes send, counted from node 0. By default all do.</param>
    /// <param name="threads">How many threads may build it. By default one a core.</param>
    /// <param name="ranks">The processes that share the sources. Each builds only its own. By default there is one.</param>
    /// <exception cref="InsufficientMemoryException">It would not fit in memory.</exception>
    public NumModel(Graph graph, NumData data, int? sources = null, int? threads = null, Ranks? ranks = null)
    {
        ArgumentNullException.ThrowIfNull(graph);
        ArgumentNullException.ThrowIfNull(data);
        Graph = graph;
        Sources = sources ?? graph.Nodes.Count;
        Problem = new(ranks);
        if (Sources < 1 || Sources > graph.Nodes.Count)
        {
            throw new ArgumentOutOfRangeException(
                nameof(sources), $"The number of sources must be from 1 to {graph.Nodes.Count}, the number of nodes, but is {Sources}.");
        }

        (_firstSource, int count) = Problem.Ranks.Share(Sources).GetOffsetAndLength(Sources);
        double variables = (double)count * Flows;
        MemoryGuard.Require(Invariant($"An instance of {variables:N0} flows"), variables, variables * BytesPerVariable);

        _blocks = new (Objective, Quadratic, Coupling)[count];
        double[] loads = Problem.Ranks.Together(() => Build(data, threads ?? Environment.ProcessorCount));
        Problem.Ranks.Sum(loads);
        _lower = new double[loads.Length];
        _upper = new double[loads.Length];
        for (int link = 0; link < _lower.Length; link++)
            (_lower[link], _upper[link]) = data.LinkLimits(link, loads[link]);
        _limits = new(_lower, _upper);
        Problem.AddRows(_lower.Length, _limits);
        Box rates = new(0, data.MaxRate);
        foreach ((Objective objective, _, Coupling routes) in _blocks)
            Problem.AddBlock(Flows, objective, rates, routes);
    }

    /// <summary>The problem to solve: a block for each source, and a row for each link.</summary>
    public Problem Problem { get; }

    /// <summary>The network.</summary>
    public Graph Graph { get; }

    /// <summary>The number of nodes that send.</summary>
    public int Sources { get; }

    /// <summary>The sources that this rank holds: all, unless there are several ranks.</summary>
    public Range OwnSources => _firstSource..(_firstSource + _blocks.Length);

    /// <summary>The least load of each link.</summary>
    public ReadOnlySpan<double> MinLoads => _lower;

    /// <summary>The greatest load of each link.</summary>
    public ReadOnlySpan<double> Capacities => _upper;

    private int Flows => Graph.Nodes.Count - 1;

    /// <summary>Changes the links' limits in place, without allocating.</summary>
    public void UpdateLimits(ReadOnlySpan<double> minLoads, ReadOnlySpan<double> capacities)
    {
        _limits.UpdateLimits(minLoads, capacities);
        minLoads.CopyTo(_lower);
        capacities.CopyTo(_upper);
    }

    /// <summary>Changes one source's designed rates, given by destination node.</summary>
    public void UpdateTargets(int source, ReadOnlySpan<double> targets)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(targets.Length, Graph.Nodes.Count);
        ReadOnlySpan<int> destinations = Routes(source).Nodes;
        double[] inOrder = new double[Flows];
        for (int flow = 0; flow < Flows; flow++)
            inOrder[flow] = targets[destinations[flow]];
        _blocks[BlockOf(source)].Penalty.UpdateTargets(inOrder);
    }

    /// <summary>One source's rates by destination node; its rate to itself is 0.</summary>
    public double[] Rates(Solution solution, int source)
    {
        ArgumentNullException.ThrowIfNull(solution);
        ArgumentOutOfRangeException.ThrowIfNotEqual(solution.X.Length, Problem.Variables);
        return InNodeOrder(source, solution.X.Slice(BlockOf(source) * Flows, Flows));
    }

    /// <summary>The same for any source, from the variables of all ranks as <see cref="Ranks.Collect"/> gives them.</summary>
    public double[] Rates(ReadOnlySpan<double> x, int source)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(x.Length, (long)Sources * Flows);
        return InNodeOrder(source, x.Slice(source * Flows, Flows));
    }

    private double[] InNodeOrder(int source, ReadOnlySpan<double> block)
    {
        ReadOnlySpan<int> destinations = Routes(source).Nodes;
        double[] rates = new double[Graph.Nodes.Count];
        for (int flow = 0; flow < Flows; flow++)
            rates[destinations[flow]] = block[flow];
        return rates;
    }

    private int BlockOf(int source)
    {
        if (source < _firstSource || source - _firstSource >= _blocks.Length)
            throw new ArgumentOutOfRangeException(nameof(source), $"This rank holds the sources {OwnSources}, and not {source}.");
        return source - _firstSource;
    }

    /// <summary>A block's variables are in the order of its tree. That order is found again when asked for, rather than stored.</summary>
    private RouteTree Routes(int source)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(source);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(source, Sources);
        RouteTree tree = new(Graph.Adjacency);
        tree.Grow(source);
        return tree;
    }

    /// <summary>Builds this rank's sources, and returns the load that their designed rates put on each link.</summary>
    private double[] Build(NumData data, int threads)
    {
        double[][] loads = new double[Batches][];
        try
        {
            Parallel.For(0, Batches, new() { MaxDegreeOfParallelism = threads }, batch => loads[batch] = BuildBatch(batch, data));
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }

        return [.. Enumerable.Range(0, Graph.Links.Count).Select(link => loads.Sum(batch => batch[link]))];
    }

    private double[] BuildBatch(int batch, NumData data)
    {
        RouteTree tree = new(Graph.Adjacency);
        double[] worth = new double[Flows];
        double[] targets = new double[Flows];
        double[] loads = new double[Graph.Links.Count];
        int Start(long of) => _firstSource + (int)(_blocks.Length * of / Batches);
        int end = Start(batch + 1);
        for (int source = Start(batch); source < end; source++)
        {
            tree.Grow(source);
            ReadOnlySpan<int> nodes = tree.Nodes, parents = tree.Parents, links = tree.Links;
            for (int flow = 0; flow < nodes.Length; flow++)
            {
                worth[flow] = data.Worth(source, nodes[flow]);
                targets[flow] = data.Target(source, nodes[flow]);
            }

            try
            {
                Quadratic penalty = new(data.Penalty, targets);
                LogAffine utility = new(Matrix.FromRows(1, Flows, worth), data.Offset(source), 1);
                _blocks[BlockOf(source)] = (utility + penalty, penalty, Coupling.Tree(parents, links));
            }
            catch (ArgumentException error)
            {
                throw new ArgumentException($"The data of source {source} is not valid: {error.Message}", nameof(data), error);
            }

            // From the leaves up, a route's last link carries its own rate and those of all routes that extend it.
            for (int flow = nodes.Length - 1; flow >= 0; flow--)
            {
                loads[links[flow]] += targets[flow];
                if (parents[flow] >= 0)
                    targets[parents[flow]] += targets[flow];
            }
        }

        return loads;
    }
}
