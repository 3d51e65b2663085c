namespace Ipld.Tests.Native;

/// <summary>Libraries load once a process, so each case runs in a process of its own.</summary>
public sealed class LoadingTests : IDisposable
{
    private static readonly string Libraries = Path.Combine(AppContext.BaseDirectory, "native");

    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Fact]
    public void WithNoLibrariesAutoRunsManagedAndANamedBackEndListsWhatWasTried()
    {
        Ran auto = Solve("auto");
        Assert.Equal(("managed", ""), (auto["backend"].GetString(), auto.Log));
        Solve(
            "mkl").ExpectRefusal(Path.Combine(_sandbox.Folder, Ipld.Native.LibrarySearch.FileNames("ipld_cholmod")[0]) + ": no such file");
        Assert.Contains("mkl         not installed", Command(["info"]).Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("libmkl_core.so", false, "mkl_core.so is not beside it")]
    [InlineData("libmkl_avx2.so", false, "mkl_avx2.so is not beside it")]
    [InlineData("libmkl_gf_lp64.so", false, "mkl_gf_lp64.so is not beside it")]
    [InlineData("libmkl_def.so", true, "libmkl_def.so: the file is cut short")]
    [InlineData("libcholmod", true, "the file is cut short")]
    public void AnIncompleteLibraryIsAnErrorAndNotTheEndOfTheProcess(string part, bool cutShort, string words)
    {
        LinkLibraries(Backend.Mkl);
        Damage(part, cutShort ? head => head : null);
        Solve("mkl", "MKL_INTERFACE_LAYER=LP64,GNU").ExpectRefusal(words);
    }

    [Fact]
    public void AutoAndInfoSayWhyALibraryThatIsThereIsPassedOver()
    {
        LinkLibraries(Backend.OpenBlas);

        // These two bytes of an ELF file name its processor.
        Damage("libipld_cholmod", head => [.. head[..18], 2, 0, .. head[20..]]);
        Ran ran = Solve("auto");
        Assert.StartsWith("managed+", ran["backend"].GetString(), StringComparison.Ordinal);
        Assert.Matches("^warning: cholmod is passed over, because .*libipld_cholmod.so cannot be used: it is built for another", ran.Log);

        Ran info = Command(["info", "--json"]);
        Assert.Equal("it is built for another processor", info["cholmod"].GetProperty("fault").GetString());
        Assert.Equal(_sandbox["libopenblas-ipld.so.0"], info["openblas"].GetProperty("path").GetString());
        Assert.Equal((ran["backend"].GetString(), Installation.VectorWidth), (info["backend"].GetString(), info["vectorWidth"].GetInt32()));
    }

    [Theory]
    [InlineData(0, "MKL_INTERFACE_LAYER=LP64", "MKL_THREADING_LAYER=INTEL", "MKL_NUM_THREADS=8")]
    [InlineData(1, "MKL_INTERFACE_LAYER=ILP64", "MKL_THREADING_LAYER=GNU", "MKL_CBWR=COMPATIBLE")]
    [InlineData(2, "MKL_INTERFACE_LAYER=LP64,GNU", "MKL_THREADING_LAYER=TBB", "MKL_ENABLE_INSTRUCTIONS=SSE4_2")]
    [InlineData(3, "MKL_INTERFACE_LAYER=GNU,ILP64", "MKL_THREADING_LAYER=PGI", "MKL_CBWR=AVX")]
    [InlineData(0, "MKL_INTERFACE_LAYER=nonsense", "MKL_THREADING_LAYER=nonsense", "MKL_DEBUG_CPU_TYPE=3")]
    public void MklSolvesUnderAnySettingsAndKeepsTheHostsInterface(int layer, params string[] settings)
    {
        LinkLibraries(Backend.Mkl);
        string[] facts = Host("mkl", _sandbox["libmkl_rt.so"], settings);
        Assert.Equal(["cholmod+mkl: Optimal 2.00000", $"interface: {layer}", "threading: 1"], facts);
    }

    [Fact]
    public void AThreadingLayerThatIsThereIsNotOverridden()
    {
        // This stands in for the layer. It has no library of threads to run on, so to honour the host's choice is to refuse.
        LinkLibraries(Backend.Mkl);
        File.CreateSymbolicLink(_sandbox["libmkl_pgi_thread.so"], _sandbox["libmkl_sequential.so"]);
        Solve("mkl", "MKL_THREADING_LAYER=pgi").ExpectRefusal("MKL_THREADING_LAYER is PGI, and libpgmath.so cannot be loaded");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void OneMklsVersionedNamesAreFound(int version)
    {
        LinkLibraries(Backend.Mkl);
        File.Move(_sandbox["libmkl_rt.so"], _sandbox[$"libmkl_rt.so.{version}"]);
        Assert.Equal("cholmod+mkl", Solve("mkl")["backend"].GetString());
    }

    [Fact]
    public void AHostsOwnOpenBlasIsNeitherUsedNorChanged()
    {
        // The host's is a copy of ours under the usual name, which the loader would otherwise hand to CHOLMOD.
        LinkLibraries(Backend.OpenBlas);
        byte[] library = File.ReadAllBytes(_sandbox["libopenblas-ipld.so.0"]);
        "libopenblas.so.0\0"u8.CopyTo(library.AsSpan(library.AsSpan().IndexOf("libopenblas-ipld.so.0"u8)));
        string hosts = _sandbox.Write("libopenblas.so.0", library);
        Assert.Equal(["cholmod+openblas: Optimal 2.00000", "threads: 3", "copies: 2"], Host("openblas", hosts));

        // The loader's own account shows to which of the two each library was bound.
        string[] command = [.. Ran.Dotnet("Ipld.Tests.Host"), "openblas", hosts];
        string[] bindings = Ran.Apart(command, $"IPLD_NATIVE_PATH={_sandbox.Folder}", "LD_DEBUG=bindings").Log.Split('\n');
        string[] ofCholmod = Array.FindAll(bindings, line => line.Contains("libcholmod", StringComparison.Ordinal));
        Assert.Contains(ofCholmod, line => line.Contains("dgemm_", StringComparison.Ordinal));
        Assert.DoesNotContain(ofCholmod, line => line.Contains(hosts, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("OMP_PROC_BIND=true")]
    [InlineData("OMP_PLACES=threads")]
    public void TheHostsThreadsKeepTheirProcessors(string setting)
    {
        LinkLibraries(Backend.OpenBlas);
        Assert.Equal(["Optimal: as it was", "Optimal: as it was"], Host("affinity", "libm.so.6", setting));
    }

    private void LinkLibraries(Backend needed)
    {
        Needs.Algebra(needed);
        foreach (string library in Directory.GetFiles(Libraries))
            File.CreateSymbolicLink(_sandbox[Path.GetFileName(library)], library);
    }

    /// <summary>Replaces a library by what is made of its first bytes, or removes it.</summary>
    private void Damage(string name, Func<byte[], byte[]>? ofHead)
    {
        string path = Directory.GetFiles(_sandbox.Folder, name + "*").Single();
        byte[] head = File.ReadAllBytes(path)[..5000];
        File.Delete(path);
        if (ofHead is not null)
            File.WriteAllBytes(path, ofHead(head));
    }

    private string[] Host(string use, string library, params string[] settings)
    {
        Ran ran = Ran.Apart([.. Ran.Dotnet("Ipld.Tests.Host"), use, library], [$"IPLD_NATIVE_PATH={_sandbox.Folder}", .. settings]);
        Assert.True(ran.Status == 0, ran.Output + ran.Log);
        return ran.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
    }

    private Ran Solve(string backend, params string[] settings) =>
        Command(["num", "--nodes", "80", "--json", "--quiet", "--backend", backend], settings);

    private Ran Command(string[] arguments, params string[] settings) =>
        Ran.Apart([.. Ran.Dotnet("ipld"), .. arguments], [$"IPLD_NATIVE_PATH={_sandbox.Folder}", .. settings]);
}
