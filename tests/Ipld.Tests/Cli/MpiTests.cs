using System.Diagnostics;
using System.Globalization;

namespace Ipld.Tests.Cli;

/// <summary>The command under the MPICH that the build fetched, with every rank on this machine.</summary>
public sealed class MpiTests : IDisposable
{
    private static readonly string Launcher = Path.Combine(AppContext.BaseDirectory, "native", "launcher", "mpiexec");

    // The short-step method would take hours over this.
    private static readonly string[] Endless = ["num", "--nodes", "200", "--method", "short-step", "--json"];
    private readonly Sandbox _sandbox = new();

    public MpiTests() => Needs.Require(File.Exists(Launcher), "MPI has not been fetched.");

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [InlineData(2513.7689488, "num", "graphs/tech-pgp.edges", "--nodes", "500")]
    [InlineData(22773.141014, "dsl", "dsl/adsl-7x224.json")]
    [InlineData(87956.703339, "allocate", "networks/switch-links.csv", "networks/switch-flows.csv")]
    public void AnyNumberOfRanksReachesTheReferenceAndWritesTheSameFiles(double optimum, params string[] words)
    {
        string[] arguments = [.. words.Select(word => word.Contains('/', StringComparison.Ordinal) ? Needs.Data(word) : word), "--json"];
        Ran alone = Ran.Command([.. arguments, "--out", _sandbox["alone"]]);
        foreach (int count in (int[])[1, 2, 3])
        {
            Ran ran = Run([.. Enumerable.Repeat<string[]>([.. arguments, "--out", _sandbox[$"{count}"]], count)]);
            Assert.Equal((0, count, alone["variables"].GetInt32()), (ran.Status, ran["ranks"].GetInt32(), ran["variables"].GetInt32()));
            Expect.Near([optimum, optimum], [ran["objective"].GetDouble(), ran["bound"].GetDouble()], 2e-7);
            Assert.InRange(ran["iterations"].GetInt32() - alone["iterations"].GetInt32(), -1, 1);

            // Besides the iterations, the log has the size, the headings, the attempt and the starting point.
            Assert.Equal(ran["iterations"].GetInt32() + 4, ran.Log.Count(c => c == '\n'));
            ExpectSameTables("alone", $"{count}");
        }
    }

    [Fact]
    public void RanksRouteOverAllPathsAndWriteEveryFlowsPaths()
    {
        string[] each =
        [
            "allocate", Needs.Data("routing/rf1755-links.csv"), Needs.Data("routing/rf1755-flows.csv.gz"),
            "--directed", "--objective", "utilisation", "--paths", "all", "--json", "--out", _sandbox["out"],
        ];
        Ran ran = Run(each, each, each);
        Expect.Near([0, 0.76068917, 0.76068917], [ran.Status, ran["objective"].GetDouble(), ran["bound"].GetDouble()], 2e-7);
        static double Rate(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);
        var byFlow = _sandbox.ReadTable("out/paths.csv")[1..].GroupBy(row => row[0], row => Rate(row[4]));
        double[] totals = [.. byFlow.Select(rates => rates.Sum())];
        Expect.Near([.. _sandbox.ReadTable("out/rates.csv")[1..].Select(row => Rate(row[3])).Where(rate => rate > 0)], totals, 1e-12);
    }

    [Theory]
    [InlineData("upgrades.csv", "plan")]
    [InlineData("failures.csv", "allocate", "--objective", "utilisation", "--paths", "all")]
    public void RanksShareTheFailuresAndWriteTheSameAnswer(string table, params string[] words)
    {
        string Sample(string name) => Path.Combine(Needs.Checkout, "samples", "backbone", name);
        string[] Arguments(string folder) =>
            [.. words, Sample("links.csv"), Sample("flows.csv"), "--fail", "links,srlg", "--quiet", "--out", _sandbox[folder]];

        Assert.Equal((0, 0), (Run(Arguments("one")).Status, Run(Arguments("two"), Arguments("two")).Status));
        Assert.Equal(File.ReadAllText(_sandbox[$"one/{table}"]), File.ReadAllText(_sandbox[$"two/{table}"]));
    }

    [Fact]
    public void RanksShareTheBlocksOfAProgram()
    {
        string[] each = ["solve", Needs.Data("structured/ken-11.mps.gz"), "--json", "--threads", "1"];
        Ran ran = Run(each, each);
        Expect.Near([0, -6.9723823e9, 21349], [ran.Status, ran["objective"].GetDouble(), ran["variables"].GetDouble()]);
        Assert.Equal(("121 blocks under 28 linking rows", true), (ran["structure"].GetString(), ran["bytesSent"].GetInt64() > 100_000));
    }

    [Theory]
    [InlineData("num", "--nodes", "30", "--sources", "2")]
    [InlineData("dsl", "--tones", "1")]
    public void ThereMayBeMoreRanksThanBlocks(params string[] arguments)
    {
        Ran.Command([.. arguments, "--out", _sandbox["alone"]]);
        string[] each = [.. arguments, "--out", _sandbox["many"], "--report", _sandbox["report.html"]];
        Assert.Equal(0, Run(each, each, each).Status);
        ExpectSameTables("alone", "many");
        Assert.Contains("<th>ranks</th><td>3,", File.ReadAllText(_sandbox["report.html"]), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("error: Rank 1 failed: nothing.txt: there is no such file.", "nothing.txt")]
    [InlineData("error: Rank 1 failed: --nodes takes a whole number", "--nodes", "x")]
    [InlineData("error: Ranks 0 and 1 were given different files or flags", "--seed", "7")]
    [InlineData("error: Ranks 0 and 1 differ in their number of rows, solver options", "--backend", "managed")]
    public void AFaultOnOneRankEndsAllWithOneMessage(string message, params string[] flags)
    {
        Ran ran = Run(["num", "--quiet"], ["num", "--quiet", .. flags], ["num", "--quiet"]);
        ran.ExpectRefusal(message);
        Assert.Single(ran.Log.Split('\n', StringSplitOptions.RemoveEmptyEntries));
    }

    [Fact]
    public void CopiesOfTheInputMustBeTheSame()
    {
        string original = _sandbox.Write("old.json", SampleFiles.Binder);
        string changed = _sandbox.Write("new.json", SampleFiles.Binder.Replace("[2]", "[3]", StringComparison.Ordinal));
        Run(["dsl", original], ["dsl", changed]).ExpectRefusal("were given different files");
    }

    [Fact]
    public void ADeadlineOnOneRankStopsAll() => ExpectEarlyStop("time-limit", Run(Endless, [.. Endless, "--time-limit", "0.2"]));

    [Fact]
    public void ACancellationOnOneRankStopsAll() => ExpectEarlyStop("cancelled", Run([Endless, Endless], signal: "INT"));

    [Fact]
    public void AKilledRankEndsTheJobWithNoOutput()
    {
        string[] arguments = [.. Endless, "--out", _sandbox["out"], "--report", _sandbox["out/report.html"]];
        Assert.NotEqual(0, Run([arguments, arguments], signal: "KILL").Status);
        Assert.False(Directory.Exists(_sandbox["out"]));
    }

    private static void ExpectEarlyStop(string status, Ran ran) =>
        Assert.Equal((1, status, true), (ran.Status, ran["status"].GetString(), ran["bound"].GetDouble() > 0));

    private void ExpectSameTables(string expected, string actual)
    {
        string[] names = [.. Directory.GetFiles(_sandbox[expected]).Select(Path.GetFileName).Order()!];
        Assert.Equal(names, Directory.GetFiles(_sandbox[actual]).Select(Path.GetFileName).Order());
        string[] Cells(string folder) => [.. names.SelectMany(name => _sandbox.ReadTable($"{folder}/{name}")).SelectMany(row => row)];
        string[] wanted = Cells(expected);
        string[] found = Cells(actual);
        Assert.Equal(wanted.Length, found.Length);
        foreach ((string want, string got) in wanted.Zip(found).Where(pair => pair.First != pair.Second))
            Expect.Near(double.Parse(want, CultureInfo.InvariantCulture), double.Parse(got, CultureInfo.InvariantCulture), 1e-4);
    }

    private Ran Run(params string[][] byRank) => Run(byRank, signal: null);

    /// <summary>Runs a rank for each list of arguments. The signal goes to rank 1 once the solve has printed an iteration.</summary>
    private Ran Run(string[][] byRank, string? signal)
    {
        string[] recordPid = ["sh", "-c", "echo $$ >pid$PMI_RANK && exec \"$@\"", "sh"];

        // A background job inherits an order to ignore SIGINT, which env lifts.
        string[] program = ["env", "--default-signal=INT", "dotnet", Path.Combine(AppContext.BaseDirectory, "ipld.dll")];
        string[] Section(string[] own) => [":", "-n", "1", .. recordPid, .. program, .. own, "--mpi"];
        string[] arguments = ["-launcher", "fork", "-iface", "lo", .. byRank.SelectMany(Section).Skip(1)];
        ProcessStartInfo start = new(Launcher, arguments)
        {
            WorkingDirectory = _sandbox.Folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["UCX_NET_DEVICES"] = "lo";
        using Process job = Process.Start(start)!;
        using CancellationTokenSource patience = new(TimeSpan.FromMinutes(2));
        patience.Token.Register(() => job.Kill(entireProcessTree: true));
        Task<string> output = job.StandardOutput.ReadToEndAsync();
        string log = "";
        while (job.StandardError.ReadLine() is { } line)
        {
            log += line + "\n";
            if (signal is not null && line.TrimStart().StartsWith("0 ", StringComparison.Ordinal))
                Process.Start("sh", ["-c", $"kill -{signal} {File.ReadAllText(_sandbox["pid1"])}"]).WaitForExit();
        }

        job.WaitForExit();
        Assert.False(patience.IsCancellationRequested, $"The job hung.\n{log}");
        return new(job.ExitCode, output.Result, log);
    }
}
