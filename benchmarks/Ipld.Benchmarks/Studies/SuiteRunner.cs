using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Ipld.Benchmarks.Suites;
using Perfolizer.Horology;

namespace Ipld.Benchmarks.Studies;

/// <summary>Runs the BenchmarkDotNet suites, in this process so that they find its native libraries.</summary>
internal static class SuiteRunner
{
    public static void Run(Bench bench)
    {
        Solves.Bench = bench;
        Job job = bench.IsQuick
            ? Job.Dry
            : Job.Default.WithWarmupCount(2).WithIterationCount(7).WithIterationTime(TimeInterval.FromMilliseconds(100));
        IConfig config = DefaultConfig.Instance.WithArtifactsPath(Bench.Folder).AddJob(job.WithToolchain(InProcessEmitToolchain.Instance));
        Summary[] summaries = BenchmarkRunner.Run([typeof(Kernels), typeof(NativeCalls), typeof(Solves)], config);
        if (summaries.Any(summary => summary.Reports.IsEmpty || summary.Reports.Any(report => !report.Success)))
            throw new InvalidOperationException("A suite failed.");
        bench.Say($"\nThe tables are in {Bench.Folder}/results.");
    }
}
