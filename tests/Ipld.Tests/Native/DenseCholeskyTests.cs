using Ipld.Execution;
using Ipld.Numerics;

namespace Ipld.Tests.Native;

/// <summary>The columns' dense factor on each back end, on the Gram matrices of random vectors.</summary>
public class DenseCholeskyTests
{
    public static TheoryData<Backend> Backends => AlgebraTests.Backends;

    [Theory]
    [MemberData(nameof(Backends))]
    public void ItSolvesItsMatrixWithTheSameBitsOnAnyThreads(Backend backend)
    {
        foreach (int size in (int[])[1, 8, 56, 192, 208, 601])
        {
            Random random = new(size);
            double[][] matrix = Gram([.. Enumerable.Range(0, size).Select(_ => random.Vector(size + 5, -1, 1))]);
            double[] wanted = random.Vector(size, -1, 1), alone = Solve(backend, matrix, Times(matrix, wanted), threads: 1);
            Expect.Near(wanted, alone, 1e-9);
            Assert.Equal(alone, Solve(backend, matrix, Times(matrix, wanted), threads: 3));
        }
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void ARepeatedRowHasItsPivotReplaced(Backend backend)
    {
        Random random = new(1);
        double[][] vectors = [.. Enumerable.Range(0, 420).Select(_ => random.Vector(500, -1, 1))];
        (vectors[7], vectors[200], vectors[419]) = (vectors[3], vectors[100], vectors[300]);
        double[][] matrix = Gram(vectors);
        double[] loads = Times(matrix, random.Vector(vectors.Length, -1, 1));
        Expect.Near(loads, Times(matrix, Solve(backend, matrix, loads, threads: 2)), 1e-8);
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void ItIsGivenUpHalfway(Backend backend)
    {
        // The matrix is 4·I with ones in its last row. Each of those is halved when the factor reaches its column.
        const int Size = 800;
        using BufferPool pool = new();
        using Dispatcher dispatcher = new(shares: 1, lent: null);
        int polls = 0;
        DenseCholesky factor = DenseCholesky.Create(Needs.Algebra(backend).NamedBlas, dispatcher, () => ++polls > 2, pool);
        factor.Begin(Size);
        for (int row = 0; row < Size; row++)
            factor.AddToDiagonal(row, 4);
        factor.AddRow(Size - 1, Ones(pool, Size));
        factor.Factor();
        Assert.InRange(polls, 3, 4);
        Assert.InRange(factor.Entries.Span.Count(1), Size / 2, Size - 1);
    }

    private static Buffer<double> Ones(BufferPool pool, int size)
    {
        Buffer<double> ones = pool.Take<double>(size);
        ones.Span.Fill(1);
        return ones;
    }

    private static double[][] Gram(double[][] vectors) => Array.ConvertAll(vectors, vector => Times(vectors, vector));

    private static double[] Times(double[][] matrix, double[] x) => Array.ConvertAll(matrix, row => Vectors.Dot(row, x));

    private static double[] Solve(Backend backend, double[][] matrix, double[] loads, int threads)
    {
        using BufferPool pool = new();
        using Dispatcher dispatcher = new(threads, lent: null);
        DenseCholesky factor = DenseCholesky.Create(Needs.Algebra(backend).NamedBlas, dispatcher, givesUp: () => false, pool);
        Buffer<double> vector = pool.Take<double>(matrix.Length);
        factor.Begin(matrix.Length);
        foreach ((int row, double[] entries) in matrix.Index())
        {
            entries.CopyTo(vector.Span);
            factor.AddRow(row, vector);
        }

        factor.Factor();
        Assert.Equal(backend is not Backend.Managed, factor.HasCalledBlas);
        loads.CopyTo(vector.Span);
        factor.Solve(vector);
        return [.. vector.Span];
    }
}
