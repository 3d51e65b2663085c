using BenchmarkDotNet.Attributes;

namespace Ipld.Benchmarks.Suites;

/// <summary>Cold solves, and re-solves after the limits drift by 1%, on a ready solver.</summary>
public class Solves : IDisposable
{
    private Solver? _solver;
    private Drift? _drift;

    [Params("routers-40", "routers-134", "pgp-500", "pgp-paper")]
    public string Instance { get; set; } = "";

    internal static Bench? Bench { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        NumModel model = Bench!.Model(Instance);
        _solver = new(model.Problem);
        _drift = new(model);
        _solver.Solve();
    }

    [GlobalCleanup]
    public void Release() => Dispose();

    [Benchmark(Baseline = true)]
    public Solution Cold() => Bench.Optimal(_solver!.Solve());

    [Benchmark]
    public Solution Resolve()
    {
        _drift!.Next();
        return Bench.Optimal(_solver!.Resolve());
    }

    public void Dispose()
    {
        _solver?.Dispose();
        GC.SuppressFinalize(this);
    }
}
