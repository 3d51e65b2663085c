using Ipld.Execution;
using Ipld.Numerics;

namespace Ipld.Tests.Native;

/// <summary>The engine's own sparse factor, on the Laplacians of grids.</summary>
public class SupernodalTests
{
    [Theory]
    [InlineData(false, Backend.Managed)]
    [InlineData(true, Backend.Managed)]
    [InlineData(false, Backend.Mkl)]
    [InlineData(true, Backend.OpenBlas)]
    public void AnyThreadsAndSlabsGiveTheSameBits(bool isIndefinite, Backend backend)
    {
        Grid grid = new(side: 12, isIndefinite);
        double[] x = new Random(1).Vector(grid.Size);
        double[] Solve(int threads, int slabLength)
        {
            using BufferPool pool = new();
            using Dispatcher dispatcher = new(threads, lent: null);
            SupernodalFactor factor = new(pool, dispatcher, Needs.Algebra(backend).NamedBlas, new(pool, slabLength));
            factor.Analyze(grid.Starts, grid.Rows, [.. Enumerable.Range(0, grid.Size).OrderBy(j => j % 2)]);
            Assert.Equal(!isIndefinite, factor.TryFactor(grid.Values, isDefinite: true));
            Assert.True(factor.TryFactor(grid.Values, isDefinite: false));
            Assert.Equal(backend is not Backend.Managed, factor.HasCalledBlas);
            double[] solution = grid.Times(x);
            factor.Solve(solution);
            return solution;
        }

        double[] alone = Solve(threads: 1, slabLength: 1 << 27);
        Expect.Near(x, alone, 1e-12);
        Assert.Equal(alone, Solve(threads: 3, slabLength: 5000));
    }

    [Fact]
    public void NestedDissectionIsTakenWhereItBeatsMinimumDegree()
    {
        Grid grid = new(side: 24, isIndefinite: false);
        using BufferPool pool = new();
        using SparseFactor factor = Needs.Algebra(Backend.OpenBlas).CreateCholesky(pool);
        double byDegree = factor.Analyze(grid.Starts, grid.Rows, FactorUse.Once).Flops;
        Assert.False(factor.IsDissected);
        Assert.True(factor.Analyze(grid.Starts, grid.Rows, FactorUse.Lasting).Flops < 0.7 * byDegree && factor.IsDissected);

        double[] x = new Random(1).Vector(grid.Size), solution = grid.Times(x);
        Assert.True(factor.TryFactor(grid.Starts, grid.Rows, grid.Values));
        factor.Solve(solution);
        Expect.Near(x, solution, 1e-12);
    }

    [Theory]
    [InlineData(Backend.Auto)]
    [InlineData(Backend.Mkl)]
    [InlineData(Backend.OpenBlas)]
    public void ALargeFactorIsGivenUpHalfwayOnAnyBackEnd(Backend backend)
    {
        Grid grid = new(side: 16, isIndefinite: false);
        using BufferPool pool = new();
        int polls = 0, allowed = int.MaxValue;
        using SparseFactor factor = Needs.Algebra(backend).CreateCholesky(pool, givesUp: () => ++polls > allowed);
        factor.Analyze(grid.Starts, grid.Rows, FactorUse.Once);
        Assert.True(factor.TryFactor(grid.Starts, grid.Rows, grid.Values));
        Assert.Equal(backend is not Backend.Auto, factor.HasCalledBlas);
        Assert.InRange(polls, 20, int.MaxValue);

        (allowed, polls) = (polls / 2, 0);
        Assert.False(factor.TryFactor(grid.Starts, grid.Rows, grid.Values));
        Assert.Equal(allowed + 1, polls);
    }

    /// <summary>A cube. If it is indefinite, every other point has a negative diagonal, which makes it quasi-definite.</summary>
    private sealed class Grid
    {
        private readonly (int Row, int Column, double Value)[] _entries;

        public Grid(int side, bool isIndefinite)
        {
            Size = side * side * side;
            IEnumerable<(int, int, double)> Column(int j) =>
            [
                .. ((int[])[side * side, side, 1]).Where(step => j / step % side > 0).Select(step => (j - step, j, -1.0)),
                (j, j, isIndefinite && j % 2 == 1 ? -7 : 7),
            ];
            _entries = [.. Enumerable.Range(0, Size).SelectMany(Column)];
            Starts = [0, .. _entries.Index().Where(entry => entry.Item.Row == entry.Item.Column).Select(entry => entry.Index + 1)];
            (Rows, Values) = (Array.ConvertAll(_entries, entry => entry.Row), Array.ConvertAll(_entries, entry => entry.Value));
        }

        public int Size { get; }

        public int[] Starts { get; }

        public int[] Rows { get; }

        public double[] Values { get; }

        public double[] Times(double[] x)
        {
            double[] product = new double[Size];
            foreach ((int i, int j, double value) in _entries)
            {
                product[i] += value * x[j];
                product[j] += i == j ? 0 : value * x[i];
            }

            return product;
        }
    }
}
