using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ipld.Execution;
using Ipld.Numerics;

namespace Ipld.Benchmarks.Peers;

/// <summary>
/// Chambolle and Pock's primal-dual method on the paper's lifted form, with <c>K = [A; D]</c>, over-relaxed, on the engine's threads
/// and vectors. As in the paper it has one dual step, <c>0.99/(τ‖K‖²)</c>; or, preconditioned, a step for each row.
/// </summary>
internal sealed class ChambollePock : IDisposable
{
    // The links get this much of the step-size budget, and the logarithms the rest.
    private const double LinkShare = 0.9;

    private readonly BufferPool _pool = new();
    private readonly NumChecker _checker;
    private readonly NumData _data;
    private readonly Dispatcher _dispatcher;
    private readonly Source[] _sources;
    private readonly (Buffer<double> Tree, Buffer<double> Loads)[] _workers;
    private readonly Buffer<double> _prices, _loads, _weights;
    private Steps _steps;

    // ‖K‖², or 0 if each row has a step of its own.
    private double _squaredNorm;

    private ChambollePock(NumChecker checker, NumData data, int threads)
    {
        _checker = checker;
        _data = data;
        _dispatcher = new(threads, null);
        Buffer<double> ByLink() => _pool.TakeCleared<double>(checker.Limits.Length);
        _prices = ByLink();
        _loads = ByLink();
        _weights = ByLink();
        _workers = [.. Enumerable.Range(0, threads).Select(_ => (_pool.TakeCleared<double>(checker.Nodes + 7), ByLink()))];
        _sources = [.. Enumerable.Range(0, checker.Sources).Select(Build)];
    }

    /// <summary>
    /// The run with the best step sizes that a coordinate search finds. The search is free, and each run in it has the whole cap.
    /// </summary>
    public static Answer? Tuned(NumChecker checker, NumData data, int threads, double cap, bool isPreconditioned)
    {
        ChambollePock method = new(checker, data, threads);
        method._squaredNorm = isPreconditioned ? 0 : method.SquaredNorm();
        double primal = (isPreconditioned ? 0.2 : 4 / Math.Sqrt(method._squaredNorm)) / data.Penalty;
        Steps best = new(primal, Boost: 1, Relaxation: 1.8);
        Answer? answer = method.Solve(best, cap, int.MaxValue);
        if (answer is null)
        {
            best = best with { Primal = 4 * best.Primal };
            answer = method.Solve(best, cap, int.MaxValue);
        }

        if (answer is null)
            return null;
        HashSet<Steps> tried = [best];
        double seconds = answer.Seconds;
        int fewest = answer.Iterations;
        Func<Steps, Steps>[] moves =
            [at => at with { Primal = at.Primal * 2 }, at => at with { Primal = at.Primal / 2 }, at => at with { Boost = at.Boost + 0.3 }];
        foreach (Func<Steps, Steps> move in moves)
        {
            while (tried.Add(move(best)) && method.Solve(move(best), cap, fewest - 1) is { } better)
            {
                best = move(best);
                fewest = better.Iterations;
                seconds = better.Seconds;
            }
        }

        Console.Error.WriteLine($"Chambolle-Pock took {best} of {tried.Count} tried.");
        Answer? last = method.Solve(best, double.PositiveInfinity, fewest);
        return last is null ? null : last with { Seconds = Math.Min(seconds, last.Seconds) };
    }

    public void Dispose()
    {
        _dispatcher.Dispose();
        _pool.Dispose();
    }

    /// <summary>Iterates until the checker passes the answer. The checker's own time is not counted.</summary>
    private Answer? Solve(Steps steps, double cap, int mostIterations)
    {
        _steps = steps;
        Action<int> sweep = Sweep;
        double[] prices = new double[_prices.Length];
        Reset();
        Stopwatch clock = Stopwatch.StartNew();
        int nextCheck = 1;
        for (int iteration = 1; iteration <= mostIterations && clock.Elapsed.TotalSeconds < cap; iteration++)
        {
            _dispatcher.Run(sweep);
            double violation = UpdatePrices(prices);
            if (!(violation < 1e3))
                break;
            if (violation > Trial.Tolerance || (iteration < nextCheck && iteration < mostIterations))
                continue;

            clock.Stop();
            if (_checker.Check(Rates, prices).Passes(Trial.Tolerance))
                return new(clock.Elapsed.TotalSeconds, iteration, Rates, prices);
            nextCheck = iteration + 1 + (iteration / 50);
            clock.Start();
        }

        return null;
    }

    private double DualStep(double rowsOwn) => (_squaredNorm > 0 ? 0.99 * _steps.Boost / _squaredNorm : rowsOwn) / _steps.Primal;

    /// <summary>The largest eigenvalue of K·Kᵀ, by the power method.</summary>
    private double SquaredNorm()
    {
        (Buffer<double> tree, Buffer<double> loads) = _workers[0];
        double[] values = new double[_sources.Length];
        double norm = 0;
        _prices.Span.Fill(1);
        for (int round = 0; round < 30; round++)
        {
            loads.Clear();
            foreach ((int index, Source source) in _sources.Index())
            {
                AddPrices(source.Edges, tree, _prices);
                Vectors.AddScaled(tree.Slice(8, source.X.Length), values[index], source.Worth);
                values[index] = Vectors.Dot(tree.Slice(8, source.X.Length), source.Worth);
                AddLoads(source.Edges, tree, loads);
            }

            norm = Math.Sqrt(Vectors.Dot(loads, loads) + Vectors.Dot(values, values));
            loads.CopyTo(_prices);
            Vectors.Scale(_prices, 1 / norm);
            Vectors.Scale(values, 1 / norm);
        }

        return norm;
    }

    private void Reset()
    {
        _prices.Clear();
        _loads.Clear();
        foreach (Source source in _sources)
        {
            source.Targets.CopyTo(source.X);
            source.Value = Vectors.Dot(source.Worth, source.X);
            source.Price = -1 / (source.Value + source.Offset);
            source.X.CopyTo(_workers[0].Tree.Slice(8, source.X.Length));
            AddLoads(source.Edges, _workers[0].Tree, _loads);
        }
    }

    private void Sweep(int share)
    {
        (Buffer<double> tree, Buffer<double> loads) = _workers[share];
        loads.Clear();
        int first = _sources.Length * share / _workers.Length;
        int end = _sources.Length * (share + 1) / _workers.Length;
        foreach (Source source in _sources.AsSpan(first..end))
        {
            AddPrices(source.Edges, tree, _prices);
            double value = Kernel.Run(source.X.Length, new Descend(source, tree.Slice(8, source.X.Length), _steps, _data)).Sum;
            AddLoads(source.Edges, tree, loads);

            // The prox of the conjugate of −ln(u + μ).
            double sigma = DualStep((1 - LinkShare) / source.SquaredNorm);
            double shifted = source.Price + (sigma * ((2 * value) - source.Value + source.Offset));
            source.Price += _steps.Relaxation * (((shifted - Math.Sqrt((shifted * shifted) + (4 * sigma))) / 2) - source.Price);
            source.Value += _steps.Relaxation * (value - source.Value);
        }
    }

    /// <summary>The dual step. Writes the prices before relaxation, and returns the violation of the rates before relaxation.</summary>
    [MethodImpl(Jit.Hot)]
    private double UpdatePrices(double[] unrelaxed)
    {
        double violation = 0;
        for (int link = 0; link < _prices.Length; link++)
        {
            (double lower, double upper) = _checker.Limits[link];
            double load = 0;
            foreach ((_, Buffer<double> loads) in _workers)
                load += loads[link];
            double sigma = DualStep(LinkShare * _steps.Boost / Math.Max(1, _weights[link]));
            double moved = _prices[link] + (sigma * ((2 * load) - _loads[link]));
            unrelaxed[link] = moved - Math.Clamp(moved, sigma * lower, sigma * upper);
            _prices[link] += _steps.Relaxation * (unrelaxed[link] - _prices[link]);
            _loads[link] += _steps.Relaxation * (load - _loads[link]);
            violation = Math.Max(violation, Math.Max((load - upper) / Math.Max(1, upper), (lower - load) / Math.Max(1, lower)));
        }

        return violation;
    }

    // Node j of a tree is at 7 + j, so that the flows are aligned and the source's zero comes before them.
    [MethodImpl(Jit.Hot)]
    private static void AddPrices(Buffer<(ushort Parent, ushort Link)> edges, Buffer<double> tree, Buffer<double> prices)
    {
        tree[7] = 0;
        for (nint j = 0; j < edges.Length; j++)
            tree[8 + j] = tree[7 + edges[j].Parent] + prices[edges[j].Link];
    }

    [MethodImpl(Jit.Hot)]
    private static void AddLoads(Buffer<(ushort Parent, ushort Link)> edges, Buffer<double> tree, Buffer<double> loads)
    {
        for (nint j = edges.Length - 1; j >= 0; j--)
        {
            tree[7 + edges[j].Parent] += tree[8 + j];
            loads[edges[j].Link] += tree[8 + j];
        }
    }

    private double[] Rates(int source)
    {
        double[] rates = new double[_checker.Nodes];
        foreach ((int flow, (int node, _, _)) in _checker.Routes(source).Index())
            rates[node] = _sources[source].Unrelaxed[flow];
        return rates;
    }

    private Source Build(int index)
    {
        List<(int Node, int Parent, int Link)> hops = _checker.Routes(index);
        Buffer<double> Vector() => _pool.Take<double>(hops.Count);
        Source source = new(Vector(), Vector(), Vector(), Vector(), _pool.Take<(ushort, ushort)>(hops.Count), _data.Offset(index));
        int[] places = new int[_checker.Nodes];
        Buffer<double> lengths = _workers[0].Tree;
        lengths[7] = 0;
        foreach ((int flow, (int node, int parent, int link)) in hops.Index())
        {
            places[node] = flow + 1;
            source.Edges[flow] = (checked((ushort)places[parent]), checked((ushort)link));
            source.Worth[flow] = _data.Worth(index, node);
            source.Targets[flow] = _data.Target(index, node);
            lengths[8 + flow] = lengths[7 + places[parent]] + 1;
        }

        // A link's step is one over the total length of the routes through it, which bounds its row of A·Aᵀ.
        AddLoads(source.Edges, lengths, _weights);
        source.SquaredNorm = Vectors.Dot(source.Worth, source.Worth);
        return source;
    }

    /// <summary>τ; the factor by which the links' steps exceed the proven ones; and the over-relaxation.</summary>
    private readonly record struct Steps(double Primal, double Boost, double Relaxation);

    private sealed record Source(
        Buffer<double> X,
        Buffer<double> Unrelaxed,
        Buffer<double> Worth,
        Buffer<double> Targets,
        Buffer<(ushort Parent, ushort Link)> Edges,
        double Offset)
    {
        public double SquaredNorm { get; set; }

        public double Value { get; set; }

        public double Price { get; set; }
    }

    /// <summary>The primal prox step. It turns route prices into rates, and sums their worth.</summary>
    private readonly struct Descend(Source source, Buffer<double> routes, Steps steps, NumData data) : IKernel
    {
        private readonly Buffer<double> _x = source.X, _unrelaxed = source.Unrelaxed, _worth = source.Worth, _targets = source.Targets;
        private readonly double _price = source.Price;
        private readonly double _penalty = data.Penalty;
        private readonly double _most = data.MaxRate;
        private readonly double _shrink = 1 / (1 + (steps.Primal * data.Penalty));

        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = _x.Load<TV>(i);
            TV worth = _worth.Load<TV>(i);
            TV pull = (_penalty * _targets.Load<TV>(i)) - routes.Load<TV>(i) - (_price * worth);
            TV rate = TV.Min(TV.Max((x + (steps.Primal * pull)) * _shrink, 0.0), _most);
            routes.Store(i, rate);
            _unrelaxed.Store(i, rate);
            _x.Store(i, x + (steps.Relaxation * (rate - x)));
            totals.Sum += worth * rate;
        }
    }
}
