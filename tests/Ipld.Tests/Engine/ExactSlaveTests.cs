using Ipld.Blocks.Batches;
using Ipld.Numerics;

namespace Ipld.Tests.Engine;

/// <summary>Projected Newton steps whose slaves are solved in closed form.</summary>
public class ExactSlaveTests
{
    private const int Rows = 160, Size = 140;

    [Fact]
    public void AnswersMeetTheOptimalityConditionsInAnyUnits()
    {
        int byExactSlaves = 0;
        for (int seed = 0; seed < 60; seed++)
        {
            Instance instance = new(seed, unit: Math.Pow(1000, (seed % 5) - 2));
            SolverOptions options = new() { Tolerance = 1e-9, Threads = 1 + (seed % 2), MostCopiedVariables = seed % 7 == 0 ? 0 : 9999 };
            using Solver solver = new(instance.Problem, options);
            Solution solution = instance.Check(solver.Solve());
            Assert.True(options.Threads > 1 || Insides.BatchesOf(solver).TrueForAll(batch => batch.ExactSlave is not null));
            byExactSlaves += solution.Attempt is Attempt.ProjectedNewton ? 1 : 0;
            for (int round = 0; round < 4; round++)
            {
                instance.Change(ofBlocks: round == 2);
                instance.Check(solver.Resolve());
            }
        }

        Assert.InRange(byExactSlaves, 54, 60);
    }

    [Fact]
    public void ThePointIsWrittenOnlyNearTheEnd()
    {
        NumModel model = Draws.Network(200);
        List<BlockBatch> batches = [];
        List<bool> isWritten = [];
        void Look(SolveProgress at) => isWritten.Add(batches.Exists(batch => !double.IsNaN(batch.X[0])));
        using Solver solver = new(model.Problem, new() { Threads = 1, Progress = Look });
        batches.AddRange(Insides.BatchesOf(solver));
        batches.ForEach(batch => batch.X.Span.Fill(double.NaN));
        Expect.Optimal(Draws.Checker(200), model, solver.Solve());
        Assert.InRange(isWritten.IndexOf(true), Math.Max(3, isWritten.Count - 2), isWritten.Count - 1);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public unsafe void AnUpdatedHessianIsTheAssembledOne(int seed)
    {
        double[] Product(double mostSwitched)
        {
            SolverOptions options = new() { Threads = 1, MaxIterations = 3, BlockTuning = new() { MostSwitched = mostSwitched } };
            using Solver solver = new(new Instance(seed, unit: 1).Problem, options);
            Assert.Equal(3, solver.Solve().Iterations);
            Assert.All(Insides.BatchesOf(solver), batch => Assert.NotNull(batch.ExactSlave));
            double[] vector = new Random(seed).Vector(Rows), product = new double[Rows];
            Assert.Equal(Rows, solver.Engine.Master.Problem.Size);
            fixed (double* input = vector, output = product)
                solver.Engine.Master.Problem.Multiply(new Buffer<double>(input, Rows), new(output, Rows));
            return product;
        }

        Expect.Near(Product(mostSwitched: -1), Product(mostSwitched: 1), 1e-4);
    }

    [Fact]
    public void OnlyTermsWithAClosedFormGetOne()
    {
        static bool HasExactSlave(Objective objective)
        {
            Problem problem = new();
            problem.AddRows(40, Limits.AtMost(10));
            problem.AddBlock(40, objective, new Box(0, 1), Coupling.Tree([.. Enumerable.Range(-1, 40)], [.. Enumerable.Range(0, 40)]));
            using Solver solver = new(problem, new() { Threads = 1 });
            solver.Solve();
            return Insides.BatchesOf(solver).Single().ExactSlave is not null;
        }

        static Quadratic Square() => new(1, 0.5);
        static LogAffine Logarithms(int count) => new(new Random(2).Rows(count, 40, 0, 1).AsMatrix(), 1, 1);
        Assert.True(HasExactSlave(Square()));
        Assert.True(HasExactSlave(Logarithms(1) + new Linear(2) + Square()));
        Assert.False(HasExactSlave(Logarithms(1)));
        Assert.False(HasExactSlave(Logarithms(2) + Square()));
        Assert.False(HasExactSlave(Square() + Square()));
        Assert.False(HasExactSlave(Square() + new Entropy(1)));
    }

    /// <summary>One block: its data, and its columns of A by rows.</summary>
    private sealed record Member(
        double[][] Matrix, double[] Lower, double[] Upper, double[] Weights, double[] Targets, double[] Costs, double[] Form,
        double Offset, double Worth, Quadratic Penalty);

    /// <summary>
    /// Trees in any order and signed matrices, with a logarithm or none, and with fixed and unbounded variables. x is in this unit.
    /// </summary>
    private sealed class Instance
    {
        private readonly Random _random;
        private readonly Member[] _members;
        private readonly double[] _lower, _upper;
        private readonly Limits _limits;
        private readonly double _unit;

        public Instance(int seed, double unit)
        {
            (_random, _unit) = (new(seed), unit);
            (Member Member, Objective Objective, Coupling Coupling)[] blocks =
                [.. Enumerable.Range(0, 12).Select(k => Draw(Rows, Size, isTree: (seed + k) % 3 > 0, hasLogarithm: seed % 4 > 0))];
            _members = Array.ConvertAll(blocks, block => block.Member);
            double[] loads = Loads([.. _members.SelectMany(member => member.Lower.Select((_, j) => Inside(member, j)))]);
            _lower = [.. loads.Select((load, row) => row % 5 == 0 ? double.NegativeInfinity : load - (unit * _random.Between(0.1, 1)))];
            _upper = Array.ConvertAll(loads, load => load + (unit * _random.Between(0.1, 1)));
            Problem.AddRows(Rows, _limits = new(_lower, _upper));
            foreach ((Member member, Objective objective, Coupling coupling) in blocks)
                Problem.AddBlock(Size, objective, new Box(member.Lower, member.Upper), coupling);
        }

        public Problem Problem { get; } = new();

        public void Change(bool ofBlocks)
        {
            for (int row = 0; row < _upper.Length; row++)
                _upper[row] += _unit * _random.Between(-0.01, 0.05);
            _limits.UpdateLimits(_lower, _upper);
            foreach (Member member in ofBlocks ? _members : [])
            {
                for (int j = 0; j < member.Weights.Length; j++)
                    member.Weights[j] *= _random.Between(0.9, 1.1);
                member.Penalty.UpdateWeights(member.Weights);
            }
        }

        /// <summary>Each variable is where its price puts it, each row is within its limits, and a priced one is on its limit.</summary>
        public Solution Check(Solution solution)
        {
            Assert.Equal(SolveStatus.Optimal, solution.Status);
            (double[] all, double[] prices) = (solution.X.ToArray(), solution.Prices.ToArray());
            foreach ((Member member, double[] x) in _members.Zip(all.Chunk(_members[0].Lower.Length)))
            {
                double[] pull = member.Matrix.Transposed().Times(prices);
                double price = member.Worth / (member.Form.Dot(x) + member.Offset);
                for (int j = 0; j < x.Length; j++)
                {
                    double free = member.Targets[j] + (((price * member.Form[j]) - member.Costs[j] - pull[j]) / member.Weights[j]);
                    Assert.Equal(Math.Clamp(free, member.Lower[j], member.Upper[j]), x[j], 1e-3 * _unit);
                }
            }

            foreach ((int row, double load) in Loads(all).Index())
            {
                double allowed = 1e-6 * Math.Max(_unit, Math.Abs(load));
                Assert.InRange(load, _lower[row] - allowed, _upper[row] + allowed);
                Assert.Equal(0, prices[row] == 0 ? 0 : prices[row] * (load - (prices[row] > 0 ? _upper[row] : _lower[row])), 1e-5);
            }

            return solution;
        }

        private double Inside(Member member, int j) => Math.Clamp(0.4 * _unit, member.Lower[j], member.Upper[j]);

        private double[] Loads(double[] all)
        {
            double[][] each = [.. _members.Zip(all.Chunk(_members[0].Lower.Length), (member, x) => member.Matrix.Times(x))];
            return Array.ConvertAll(each.Transposed(), terms => terms.Sum());
        }

        private (Member, Objective, Coupling) Draw(int rows, int size, bool isTree, bool hasLogarithm)
        {
            double[][] matrix = _random.Rows(rows, size, 0, 0);
            int reach = _random.Next(2) == 0 ? size : 12; // The second makes a deep tree.
            int[] parents = [.. Enumerable.Range(0, size).Select(j => _random.Next(Math.Max(-1, j - reach), j))];
            int[] links = [.. Enumerable.Range(0, rows).OrderBy(_ => _random.Next()).Take(size)];
            if (_random.Next(2) == 0)
                Array.Sort(parents);
            for (int j = 0; j < size; j++)
            {
                for (int node = j; node >= 0; node = parents[node])
                    matrix[isTree ? links[node] : _random.Next(rows)][j] = isTree ? 1 : _random.Between(-2, 2);
            }

            double[] Vector(double low, double high, int power) =>
                _random.Vector(size, low * Math.Pow(_unit, power), high * Math.Pow(_unit, power));
            double[] upper = [.. Enumerable.Range(0, size).Select(j => j % 11 == 0 ? 0 : j % 7 == 0 ? double.PositiveInfinity : _unit)];
            (double[] weights, double[] targets, double[] costs) = (Vector(0.5, 2, -2), Vector(0, 1, 1), Vector(-0.2, 0.2, -1));
            Member member = new(
                matrix, new double[size], upper, weights, targets, costs, Vector(0, 1, -1), Offset: 0.5, hasLogarithm ? 5 : 0,
                new(weights, targets));
            Objective objective = member.Penalty + new Linear(costs);
            if (hasLogarithm)
                objective += new LogAffine(Matrix.FromRows(1, size, member.Form), member.Offset, member.Worth);
            return (member, objective, isTree ? Coupling.Tree(parents, links) : Coupling.FromMatrix(matrix.AsMatrix()));
        }
    }
}
