using BenchmarkDotNet.Attributes;
using Ipld.Interop;
using Ipld.Numerics;

namespace Ipld.Benchmarks.Suites;

/// <summary>The master's linear algebra on each back end that is installed.</summary>
public class NativeCalls : IDisposable
{
    private const int PanelRows = 2500, PanelColumns = 12, DenseSize = 400, GridSide = 60;

    private readonly BufferPool _pool = new();
    private readonly double[] _coefficients = new double[PanelColumns];
    private readonly double[] _sum = new double[PanelRows];
    private readonly double[] _square = new double[DenseSize * DenseSize];
    private double[] _matrix = [], _values = [];
    private int[] _starts = [], _rows = [];
    private IDenseAlgebra _dense = LinearAlgebra.For(Backend.Managed).Dense;
    private SparseFactor? _cholesky;

    public static IEnumerable<Backend> Installed =>
        Enum.GetValues<Backend>().Where(backend => backend is not Backend.Auto && Loads(backend));

    [ParamsSource(nameof(Installed))]
    public Backend Backend { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        LinearAlgebra algebra = LinearAlgebra.For(Backend);
        Random random = new(1);
        _dense = algebra.Dense;
        _cholesky = algebra.CreateCholesky(_pool);
        _matrix = [.. Enumerable.Range(0, 2 * DenseSize * DenseSize).Select(_ => random.NextDouble() - 0.5)];

        // The Laplacian of a square grid.
        static int[] Column(int j)
        {
            int[] rows = [j - GridSide, j % GridSide > 0 ? j - 1 : -1, j];
            return [.. rows.Where(i => i >= 0)];
        }

        int[][] columns = [.. Enumerable.Range(0, GridSide * GridSide).Select(Column)];
        int count = 0;
        _starts = [0, .. columns.Select(column => count += column.Length)];
        _rows = [.. columns.SelectMany(column => column)];
        _values = [.. columns.SelectMany((column, j) => column.Select(i => i == j ? 4.0 : -1.0))];
        _cholesky.Analyze(_starts, _rows, FactorUse.Once);
    }

    [Benchmark]
    public void PanelProducts()
    {
        _dense.MultiplyTransposed(_matrix.AsSpan(0, PanelRows * PanelColumns), _matrix.AsSpan(0, PanelRows), _coefficients);
        _dense.AddProduct(1, _matrix.AsSpan(0, PanelRows * PanelColumns), _coefficients, _sum);
    }

    [Benchmark]
    public bool GramAndFactor()
    {
        Array.Clear(_square);
        _dense.AddGram(1, _matrix, DenseSize, _square);
        return _dense.TryFactor(_square, DenseSize);
    }

    [Benchmark]
    public bool SparseFactor() => _cholesky!.TryFactor(_starts, _rows, _values);

    public void Dispose()
    {
        _cholesky?.Dispose();
        _pool.Dispose();
        GC.SuppressFinalize(this);
    }

    private static bool Loads(Backend backend)
    {
        try
        {
            return LinearAlgebra.For(backend) is not null;
        }
        catch (DllNotFoundException)
        {
            return false;
        }
    }
}
