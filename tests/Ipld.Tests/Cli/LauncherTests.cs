using System.Globalization;

namespace Ipld.Tests.Cli;

/// <summary>MPI as it is started elsewhere: over TCP, by other launchers, and by a host.</summary>
public sealed class LauncherTests
{
    private static readonly string Libraries = Path.Combine(AppContext.BaseDirectory, "native");
    private static readonly string Launcher = Path.Combine(Libraries, "launcher", "mpiexec");
    private static readonly string[] Small =
        [.. Ran.Dotnet("ipld"), "num", "--nodes", "30", "--mpi", "--threads", "1", "--json", "--quiet"];

    public LauncherTests() => Needs.Require(File.Exists(Launcher), "MPI has not been fetched.");

    [Theory]
    [InlineData("3")]
    [InlineData("4")]
    public void RanksThatTalkOverTcpAllEnd(string count)
    {
        for (int run = 0; run < 2; run++)
        {
            Ran ran = Ran.Apart([.. OnThisMachine(count), .. Small], "UCX_TLS=tcp,self", "UCX_NET_DEVICES=lo", "MPIR_CVAR_NOLOCAL=1");
            Assert.Equal((0, count, ""), (ran.Status, $"{ran["ranks"]}", ran.Log));
        }
    }

    [Fact]
    public void RanksInTwoNetworkNamespacesReachTheReference()
    {
        bool hasIp = File.Exists("/sbin/ip") || Directory.Exists(Path.Combine(Needs.Checkout, "artifacts", "tools", "iproute"));
        Needs.Require(
            hasIp && Ran.Apart(["unshare", "--user", "--map-root-user", "--net", "true"]).Status == 0, "No namespace can be made.");
        string[] solve = ["num", Needs.Data("graphs/tech-pgp.edges"), "--nodes", "500", "--mpi", "--json", "--quiet"];
        Ran ran = Ran.Apart([Path.Combine(Needs.Checkout, "tests", "two-hosts.sh"), Launcher, .. Ran.Dotnet("ipld"), .. solve]);
        Assert.True(ran.Status == 0, ran.Log);
        Expect.Near(
            [2, 2513.7689488, 2513.7689488], [ran["ranks"].GetInt32(), ran["objective"].GetDouble(), ran["bound"].GetDouble()], 2e-7);
        Assert.True(long.Parse(ran.Log, CultureInfo.InvariantCulture) > ran["bytesSent"].GetInt64() / 2);
    }

    [Theory]
    [InlineData("SLURM_STEP_NUM_TASKS=4")]
    [InlineData("OMPI_COMM_WORLD_SIZE=2")]
    public void AProcessThatAnotherLauncherStartedDoesNotSolveAlone(string sign) =>
        Ran.Apart(Small, sign, "UCX_TLS=self").ExpectRefusal($"{sign} shows that several processes were started");

    [Fact]
    public void OneProcessInABatchScriptDoes() => Assert.Equal(1, Ran.Apart(Small, "SLURM_NTASKS=4", "UCX_TLS=self")["ranks"].GetInt32());

    [Theory]
    [InlineData("mpi-finalized", "refused: MPI has been finalised")]
    [InlineData("mpi", "this thread: 2", "another thread: MPI was started below", "finalized: MPI has been finalised")]
    public void AHostsMpiIsUsedOnlyAsItAllows(string use, params string[] facts)
    {
        string[] host = [.. Ran.Dotnet("Ipld.Tests.Host"), use, Path.Combine(Libraries, "libmpich.so.12")];
        Ran ran = Ran.Apart([.. OnThisMachine("2"), .. host], $"LD_LIBRARY_PATH={Libraries}", "UCX_TLS=self,sm");
        Assert.True(ran.Status == 0, ran.Log);
        Assert.All(facts, fact => Assert.Contains(fact, ran.Output, StringComparison.Ordinal));
    }

    private static string[] OnThisMachine(string count) => [Launcher, "-launcher", "fork", "-iface", "lo", "-n", count];
}
