using Ipld.Blocks.Batches;
using Ipld.Blocks.Setup;
using Ipld.Modeling;
using Ipld.Numerics;

namespace Ipld.Tests.Engine;

/// <summary>Seeded properties of the objectives' derivatives and of the coupling terms' proximal operators.</summary>
public class DerivativeTests
{
    public static TheoryData<string> Objectives => [.. Catalogue.Objectives];

    public static TheoryData<string> Terms => [.. Catalogue.Terms];

    [Theory]
    [MemberData(nameof(Objectives))]
    public void DerivativesMatchDifferences(string kind)
    {
        for (int size = 1; size < 20; size++)
        {
            Random random = new(size);
            double[] x = random.Vector(size, 0.2, 3);
            PlainObjective plain = Catalogue.Objective(kind, random, x);
            using Evaluator function = new(plain.Objective, size);
            Expect.Near(plain.Value(x), function.Evaluate(x, new double[size], new double[size * size]), 1e-12);
            Assert.Empty(DerivativeCheck.Derivatives(function, x, 1e-3));
        }
    }

    [Theory]
    [MemberData(nameof(Terms))]
    public void ProximalOperatorsKeepMoreausIdentities(string kind)
    {
        for (int seed = 0; seed < 50; seed++)
        {
            Random random = new(seed);
            PlainTerm plain = Catalogue.Term(kind, random, random.Vector(5));
            double[] point = random.Vector(5, -3, 3);
            double[] prox = [.. point];
            if (plain.Term.Joint is { } joint)
            {
                double value = joint.Prox(prox, 1);
                Expect.Near([plain.Value(prox), .. plain.Prox(point)], [value, .. prox], 1e-12);
                Assert.Empty(DerivativeCheck.Prox(joint, point, random.Between(0.1, 3)));
                continue;
            }

            // The point splits into the proxes of φ and of φ*, at which the Fenchel-Young inequality is tight.
            RowPiece[] pieces = [.. Enumerable.Range(0, 5).Select(plain.Term.Piece)];
            double[] prices = [.. pieces.Zip(point, (piece, at) => piece.Prox(0, at, 1))];
            double[] loads = Catalogue.Minus(point, prices);
            double conjugate = pieces.Zip(prices, (piece, price) => piece.Conjugate(price)).Sum();
            Expect.Near(plain.Prox(point), loads, 1e-12);
            Expect.Near(prices.Dot(loads), plain.Value(loads) + conjugate, 1e-12);
            Expect.Near(plain.Value(point), pieces.Zip(point, (piece, at) => piece.IsHard ? 0 : piece.Cost(at)).Sum(), 1e-12);
            Expect.Near(new double[5], [.. pieces.Select((piece, i) => piece.Residual(prices[i], loads[i]))], 1e-12);
        }
    }

    [Fact]
    public void TheCheckerNamesWrongEntries()
    {
        IReadOnlyList<string> faults = DerivativeCheck.Derivatives(new Mistaken(), [0.3, 0.7]);
        Assert.Equal(["gradient[1]", "hessian[1,"], faults.Select(fault => fault.Split(' ')[0]));
        Assert.NotEmpty(DerivativeCheck.Prox(new Mistaken(), [2.0], scale: 1));
    }

    /// <summary>‖x‖² with a wrong last derivative, and |u| with the prox of half of it.</summary>
    private sealed class Mistaken : ISmoothFunction, IProximal
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient, Span<double> hessian)
        {
            gradient[0] = 2 * x[0];
            gradient[1] = 2.001 * x[1];
            hessian[0] = 2;
            hessian[3] = 2;
            return (x[0] * x[0]) + (x[1] * x[1]);
        }

        public double Prox(Span<double> point, double scale)
        {
            point[0] -= Math.Clamp(point[0], -scale / 2, scale / 2);
            return Math.Abs(point[0]);
        }
    }

    /// <summary>The engine's evaluators of an objective, with their pieces of the Newton matrix added up.</summary>
    private sealed class Evaluator : ISmoothFunction, IDisposable
    {
        private readonly BufferPool _pool = new();
        private readonly BatchParts _parts;
        private readonly Term[] _terms;

        public Evaluator(Objective objective, int size)
        {
            Problem problem = new();
            problem.AddBlock(size, objective);
            BatchPlan plan = Assert.Single(BatchPlanner.Plan(problem.State().Blocks));
            BlockBatch batch = plan.Build(_pool.Take<double>(size), rows: 0, _pool, LinearAlgebra.For(Backend.Managed));
            _parts = batch.Parts;
            _terms = batch.Terms;
            _parts.Refresh();
        }

        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient, Span<double> hessian)
        {
            Buffer<double> sum = _pool.TakeCleared<double>(x.Length);
            x.CopyTo(_parts.X);
            _parts.Curvature.Clear();
            double value = _terms.Sum(term => term.Evaluate(_parts.X, sum).Value);
            sum.CopyTo(gradient);
            for (int k = 0; k < hessian.Length; k++)
            {
                (int i, int j) = Math.DivRem(k, x.Length);
                double LowRank(LowRankRows rows) =>
                    Enumerable.Range(0, rows.Count).Sum(row => rows.Weights[row] * rows.Row(row)[i] * rows.Row(row)[j]);
                double diagonal = _parts.FixedCurvatureIn(default)[i] + ((Operand)_parts.Curvature)[i];
                hessian[k] = _parts.ObjectiveMatrices.Sum(matrix => matrix[k]) + _parts.LowRankRows.Sum(LowRank) + (i == j ? diagonal : 0);
            }

            return value;
        }

        public void Dispose() => _pool.Dispose();
    }
}
