using Ipld.Blocks.Schur;
using Ipld.Interop;
using Ipld.Numerics;

namespace Ipld.Tests.Native;

public class AlgebraTests
{
    public static TheoryData<Backend> Backends => [Backend.Managed, Backend.Mkl, Backend.OpenBlas];

    [Theory]
    [MemberData(nameof(Backends))]
    public void DenseKernelsMatchPlainLoops(Backend backend)
    {
        IDenseAlgebra algebra = Needs.Algebra(backend).Dense;
        Random random = new(1);
        foreach (int size in (int[])[1, 2, 7, 70])
        {
            double[][] columns = random.Rows(size + 3, size);
            double[][] rows = columns.Transposed();
            double[] matrix = [.. columns.SelectMany(column => column)];
            double[] x = random.Vector(size);
            double[] y = new double[size + 3];
            algebra.MultiplyTransposed(matrix, x, y);
            Expect.Near(columns.Times(x), y, 1e-13);

            double[] product = new double[size];
            double[] square = new double[size * size];
            algebra.AddProduct(2, matrix, y, product);
            Expect.Near([.. rows.Times(y).Select(value => 2 * value)], product, 1e-12);

            algebra.AddGram(2, matrix, size, square);
            Assert.True(algebra.TryFactor(square, size));
            algebra.Solve(square, product);
            Expect.Near(x, product, 1e-8);
        }

        Assert.False(algebra.TryFactor([1, 2, 2, 1], 2));
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void ProductsInSinglePrecisionMatchPlainLoops(Backend backend)
    {
        BlasBlocks? blas = Needs.Algebra(backend).NamedBlas;
        Random random = new(2);
        using BufferPool pool = new();
        Buffer<double> Copy(double[] values)
        {
            Buffer<double> copy = pool.Take<double>(values.Length);
            values.CopyTo(copy.Span);
            return copy;
        }

        foreach ((int count, int size) in ((int, int)[])[(1, 1), (3, 21), (32, 16), (70, 45)])
        {
            double[][] columns = random.Rows(count, size);
            ShortColumns w = new(count, pool);
            w.Begin(size);
            foreach ((int index, double[] column) in columns.Index())
                w.Write(index, Copy(column), divisor: 1);
            double[] x = random.Vector(size);
            Buffer<double> sum = pool.TakeCleared<double>(size);
            w.AddProduct(Copy(x), sum, blas);
            Expect.Near(columns.Transposed().Times(columns.Times(x)), sum, 1e-4);
        }
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void MatrixProductsMatchPlainLoops(Backend backend)
    {
        IDenseAlgebra algebra = Needs.Algebra(backend).Dense;
        Random random = new(3);
        double[][] left = random.Rows(5, 9);
        double[][] right = random.Rows(9, 3);
        static double[] ByColumns(double[][] rows, bool isTransposed) =>
            [.. (isTransposed ? rows : rows.Transposed()).SelectMany(line => line)];
        (bool, bool)[] transpositions = [(false, false), (false, true), (true, false), (true, true)];
        foreach ((bool isLeftTransposed, bool isRightTransposed) in transpositions)
        {
            double[] product = random.Vector(15);
            double[] a = ByColumns(left, isLeftTransposed);
            double[] b = ByColumns(right, isRightTransposed);
            algebra.Multiply(a, isLeftTransposed, b, isRightTransposed, 5, product);
            Expect.Near([.. right.Transposed().SelectMany(left.Times)], product, 1e-13);
        }
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void ThePathGraphHasItsKnownEigenvalues(Backend backend)
    {
        foreach (int size in (int[])[1, 2, 5, 40])
        {
            double[] Neighbours(int i) => [.. Enumerable.Range(0, size).Select(j => Math.Abs(i - j) == 1 ? 1.0 : 0)];
            double[][] matrix = [.. Enumerable.Range(0, size).Select(Neighbours)];
            double[] square = [.. matrix.SelectMany(row => row)];
            double[] values = new double[size];
            double[] work = new double[IDenseAlgebra.EigenWork(size)];
            Assert.True(Needs.Algebra(backend).Dense.TryDiagonalize(square, values, withVectors: true, work));
            Expect.Near([.. Enumerable.Range(1, size).Select(k => -2 * Math.Cos(k * Math.PI / (size + 1)))], [.. values.Order()], 1e-13);
            foreach ((double value, double[] vector) in values.Zip(square.Chunk(size)))
                Expect.Near([1, .. vector.Select(entry => value * entry)], [vector.Dot(vector), .. matrix.Times(vector)], 1e-13);
        }
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void OneAnalysisServesManyFactors(Backend backend)
    {
        using BufferPool pool = new();
        using SparseFactor cholesky = Needs.Algebra(backend).CreateCholesky(pool);
        Random random = new(2);
        foreach ((int size, double density) in ((int, double)[])[(1, 0), (30, 0), (40, 0.05), (300, 0.01), (300, 0.3), (25, 1)])
        {
            IEnumerable<(int, int)> DrawColumn(int j) =>
                Enumerable.Range(0, j + 1).Where(i => i == j || random.NextDouble() < density).Select(i => (i, j));
            (int Row, int Column)[] places = [.. Enumerable.Range(0, size).SelectMany(DrawColumn)];
            int[] starts = [.. Enumerable.Range(0, size + 1).Select(j => places.Count(place => place.Column < j))];
            int[] rows = [.. places.Select(place => place.Row)];
            cholesky.Analyze(starts, rows, FactorUse.Once);
            for (int round = 0; round < 2; round++)
            {
                double[] values = [.. places.Select(place => place.Row == place.Column ? size : random.Between(-1, 1))];
                Assert.False(cholesky.TryFactor(starts, rows, [.. values[..^1], -1]));
                Assert.False(cholesky.TryFactor(starts, rows, [.. values[..^1], double.NaN]));
                Assert.True(cholesky.TryFactor(starts, rows, values));

                double[] x = random.Vector(size);
                double[] b = new double[size];
                foreach (((int i, int j), double value) in places.Zip(values))
                {
                    b[i] += value * x[j];
                    b[j] += i == j ? 0 : value * x[i];
                }

                cholesky.Solve(b);
                Expect.Near(x, b, 1e-12);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void TheOrderingAvoidsFill(Backend backend)
    {
        // An arrow with its full row first fills completely in its own order, and not at all in a good one.
        const int Size = 200;
        using BufferPool pool = new();
        using SparseFactor cholesky = Needs.Algebra(backend).CreateCholesky(pool);
        int[] starts = [0, .. Enumerable.Range(0, Size).Select(j => (2 * j) + 1)];
        int[] rows = [0, .. Enumerable.Range(1, Size - 1).SelectMany(j => (int[])[0, j])];
        Assert.Equal(rows.Length, cholesky.Analyze(starts, rows, FactorUse.Once).Entries);
    }
}
