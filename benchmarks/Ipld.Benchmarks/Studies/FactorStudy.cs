using Ipld.Benchmarks.Suites;
using Ipld.Execution;
using Ipld.Interop;
using Ipld.Numerics;

namespace Ipld.Benchmarks.Studies;

/// <summary>
/// The engine's own factors against those of the installed libraries, on one thread. The rivals take turns, each time is the least of its
/// turns, and every factor must solve its matrix.
/// </summary>
internal static class FactorStudy
{
    private const double Tolerance = 1e-6;

    // The rivals take turns for at least this many rounds and seconds.
    private const int LeastRounds = 3;
    private const double LeastSeconds = 1;

    public static void Run(Bench bench)
    {
        LinearAlgebra[] named = [.. NativeCalls.Installed.Where(backend => backend is not Backend.Managed).Select(LinearAlgebra.For)];
        if (named is [])
        {
            bench.Say("\nNo native library is installed.");
            return;
        }

        string[] Each(params string[] jobs) => [.. named.SelectMany(algebra => jobs.Select(job => $"{algebra.Dense.Name}, {job}"))];
        bench.Say("\nDense, in GFLOP/s.");
        bench.Table(["Order", "Own factor", .. Each("by blocks", "potrf", "syrk", "gemm")]);
        foreach (int order in bench.IsQuick ? (int[])[50, 250] : [50, 200, 1000, 4000])
            CompareDense(bench, order, named);

        bench.Say("\nSparse, all in AMD's order, in milliseconds. A first factor includes the layout.");
        bench.Table(["Matrix", "Flops", "Own", .. Each("supernodes"), "CHOLMOD", "Own first", "CHOLMOD's first", "Own solve", "Its solve"]);
        (int Side, int Dimensions)[] grids = bench.IsQuick ? [(20, 2), (10, 3)] : [(20, 2), (60, 2), (120, 2), (300, 2), (30, 3)];
        string folder = Path.Combine(bench.Sets, "structured");
        IEnumerable<PublishedAnswer> published = Directory.Exists(folder) && !bench.IsQuick ? PublishedAnswer.In(folder) : [];
        foreach ((int side, int dimensions) in grids)
            CompareSparse(bench, UpperTriangle.Grid(side, dimensions), named);
        foreach (string file in bench.Programs is [] ? published.Select(answer => answer.File) : bench.Programs)
            CompareSparse(bench, UpperTriangle.Normal(file), named);
    }

    private static void CompareDense(Bench bench, int order, LinearAlgebra[] named)
    {
        // The entries are 2^−|i − j| + 1, and the solution is all ones.
        using BufferPool pool = new();
        using Dispatcher alone = new(shares: 1, lent: null);
        double[] matrix = [.. Enumerable.Range(0, order * order).Select(k => Math.ScaleB(1, -Math.Abs((k / order) - (k % order))) + 1)];
        double[] loads = [.. matrix.Chunk(order).Select(row => row.Sum())], square = new double[matrix.Length];
        Buffer<double> vector = pool.Take<double>(order);
        double flops = Math.Pow(order, 3);

        Func<double> ByBlocks(BlasBlocks? blas)
        {
            DenseCholesky factor = DenseCholesky.Create(blas, alone, givesUp: () => false, pool);
            return () =>
            {
                factor.Begin(order);
                for (int row = 0; row < order; row++)
                {
                    matrix.AsSpan(row * order, order).CopyTo(vector);
                    factor.AddRow(row, vector);
                }

                double seconds = Bench.Seconds(factor.Factor);
                loads.CopyTo(vector.Span);
                factor.Solve(vector);
                RequireOnes(vector);
                return seconds / (flops / 3);
            };
        }

        double Whole(IDenseAlgebra dense)
        {
            matrix.CopyTo(square, 0);
            double seconds = Bench.Seconds(() => dense.TryFactor(square, order));
            loads.CopyTo(vector.Span);
            dense.Solve(square, vector);
            RequireOnes(vector);
            return seconds / (flops / 3);
        }

        // The products have an inner size of at most this, which is enough for their full speed.
        int depth = Math.Min(order, 500);
        double[] thin = matrix[..(depth * order)];
        IEnumerable<Func<double>> Rivals(LinearAlgebra algebra) =>
        [
            ByBlocks(algebra.NamedBlas),
            () => Whole(algebra.Dense),
            () => Bench.Seconds(() => algebra.Dense.AddGram(1, thin, order, square)) / (flops * depth / order),
            () => Bench.Seconds(() => algebra.Dense.Multiply(thin, false, thin, true, order, square)) / (2 * flops * depth / order),
        ];
        double[] secondsAFlop = Least(bench, [ByBlocks(blas: null), .. named.SelectMany(Rivals)]);
        bench.Row([$"{order:N0}", .. secondsAFlop.Select(seconds => $"{1e-9 / seconds:F0}")]);
    }

    private static void CompareSparse(Bench bench, UpperTriangle matrix, LinearAlgebra[] named)
    {
        using BufferPool pool = new();
        using CholmodCholesky cholmod = new();
        (_, int[] starts, int[] rows, double[] values) = matrix;
        FactorCost cost = cholmod.Analyze(starts, rows);
        int[] order = new int[matrix.Size];
        cholmod.CopyOrder(order);
        double[] loads = matrix.Times([.. Enumerable.Repeat(1.0, matrix.Size)]), vector = new double[matrix.Size];

        double Solve(Action solve)
        {
            loads.CopyTo(vector, 0);
            double seconds = Bench.Seconds(solve);
            RequireOnes(vector);
            return seconds;
        }

        double Factor(SupernodalFactor factor, bool isFirst)
        {
            double seconds = Bench.Seconds(() =>
            {
                if (isFirst)
                    factor.Analyze(starts, rows, order);
                factor.TryFactor(values, isDefinite: true);
            });
            Solve(() => factor.Solve(vector));
            return seconds;
        }

        double ByCholmod(bool isFirst)
        {
            if (isFirst)
                cholmod.Analyze(starts, rows);
            return Bench.Seconds(() => cholmod.TryFactor(starts, rows, values));
        }

        SupernodalFactor own = new(pool, threads: null, blas: null);
        SupernodalFactor[] factors = [own, .. named.Select(algebra => new SupernodalFactor(pool, threads: null, algebra.NamedBlas))];
        Array.ForEach(factors, factor => factor.Analyze(starts, rows, order));
        double[] times = Least(
            bench,
            [
                .. factors.Select<SupernodalFactor, Func<double>>(factor => () => Factor(factor, isFirst: false)),
                () => ByCholmod(isFirst: false), () => Factor(own, isFirst: true), () => ByCholmod(isFirst: true),
                () => Solve(() => own.Solve(vector)), () => Solve(() => cholmod.Solve(vector)),
            ]);
        bench.Row([matrix.Name, $"{cost.Flops:0.0e0}", .. times.Select(seconds => $"{1e3 * seconds:G3}")]);
    }

    private static double[] Least(Bench bench, Func<double>[] rivals)
    {
        double[] least = Array.ConvertAll(rivals, _ => double.PositiveInfinity);
        double spent = 0;
        for (int round = 0; round < LeastRounds || (spent < LeastSeconds && !bench.IsQuick); round++)
            spent += Bench.Seconds(() => least = [.. least.Zip(rivals, (best, rival) => Math.Min(best, rival()))]);
        return least;
    }

    private static void RequireOnes(ReadOnlySpan<double> solution)
    {
        foreach (double entry in solution)
        {
            if (!(Math.Abs(entry - 1) <= Tolerance))
                throw new InvalidOperationException($"A factor gave {entry} where the solution has 1.");
        }
    }
}
