using System.Diagnostics;

namespace Ipld.Tests.Native;

/// <summary>Libraries load once a process, so each case runs the command in a process of its own.</summary>
public sealed class LoadingTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Fact]
    public void WithNoLibrariesAutoRunsManagedAndANamedBackEndListsWhatWasTried()
    {
        Assert.Equal("managed", Run("auto")["backend"].GetString());
        Run("mkl").ExpectRefusal(Path.Combine(_sandbox.Folder, Ipld.Native.LibrarySearch.FileNames("ipld_cholmod")[0]) + ": no such file");
    }

    [Theory]
    [InlineData("libmkl_core.so", false, "libmkl_core.so is not beside it")]
    [InlineData("libmkl_avx2.so", false, "libmkl_avx2.so is not beside it")]
    [InlineData("libmkl_def.so", true, "libmkl_def.so: the file is cut short")]
    [InlineData("libcholmod.so", true, "the file is cut short")]
    public void AnIncompleteLibraryIsAnErrorAndNotTheEndOfTheProcess(string part, bool cutShort, string words)
    {
        LinkLibraries();
        string path = Directory.GetFiles(_sandbox.Folder, part + "*").Single();
        byte[] head = File.ReadAllBytes(path)[..5000];
        File.Delete(path);
        if (cutShort)
            File.WriteAllBytes(path, head);
        Run("mkl").ExpectRefusal(words);
    }

    [Theory]
    [InlineData("MKL_INTERFACE_LAYER", "ILP64")]
    [InlineData("MKL_THREADING_LAYER", "INTEL")]
    [InlineData("MKL_THREADING_LAYER", "GNU")]
    public void TheHostsMklSettingsDoNoHarm(string variable, string value)
    {
        LinkLibraries();
        Ran ran = Run("mkl", (variable, value));
        Assert.Equal((0, "optimal", "cholmod+mkl"), (ran.Status, ran["status"].GetString(), ran["backend"].GetString()));

        NumModel model = Draws.Network(80);
        Solution managed = Expect.Optimal(Draws.Checker(80), model, model.Problem.Solve(new() { Backend = Backend.Managed }));
        Expect.Near([-managed.Objective, -managed.Objective], [ran["objective"].GetDouble(), ran["bound"].GetDouble()], 2e-7);
    }

    private void LinkLibraries()
    {
        Needs.Algebra(Backend.Mkl);
        foreach (string library in Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "native")))
            File.CreateSymbolicLink(_sandbox[Path.GetFileName(library)], library);
    }

    private Ran Run(string backend, (string Name, string Value)? setting = null)
    {
        string program = Path.Combine(AppContext.BaseDirectory, "ipld.dll");
        string[] arguments = [program, "num", "--nodes", "80", "--json", "--quiet", "--backend", backend];
        ProcessStartInfo start = new("dotnet", arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment["IPLD_NATIVE_PATH"] = _sandbox.Folder;
        if (setting is var (name, value))
            start.Environment[name] = value;
        using Process process = Process.Start(start)!;
        string output = process.StandardOutput.ReadToEnd();
        string log = process.StandardError.ReadToEnd();
        process.WaitForExit();
        return new(process.ExitCode, output, log);
    }
}
