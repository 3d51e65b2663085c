using System.Xml.Linq;

const string Solution = "Ipld.sln";
const string NativeFolder = "artifacts/native";
const string Benchmarks = "benchmarks/Ipld.Benchmarks/bin/Release/net10.0/Ipld.Benchmarks.dll";
const string Web = "src/Ipld.Cli/Reports/Web";

// The Build task has run the analyzers, and they take most of a compilation's time.
const string WithoutAnalyzers = "-p:RunAnalyzers=false";

// The managed build needs nothing but the SDK. It is the only one off Linux.
bool isManaged = HasArgument("managed") || !IsRunningOnLinux();
bool mustHaveAll = EnvironmentVariable("CI") == "true" && !isManaged;
if (isManaged)
    System.Environment.SetEnvironmentVariable("IPLD_MANAGED", "true");

string ownPlatform = $"linux-{System.Runtime.InteropServices.RuntimeInformation.OSArchitecture}".ToLowerInvariant();

void Exec(string program, params string[] arguments)
{
    int status = TryExec(program, arguments);
    if (status != 0)
        throw new CakeException($"'{program} {string.Join(' ', arguments)}' ended with status {status}.");
}

int TryExec(string program, params string[] arguments)
{
    using var process = System.Diagnostics.Process.Start(program, arguments);
    process.WaitForExit();
    return process.ExitCode;
}

bool Fetch(string name, string otherwise, params string[] script)
{
    if (isManaged)
        return false;
    if (TryExec("bash", script) == 0)
        return true;
    if (mustHaveAll)
        throw new CakeException($"{name} could not be fetched, and CI must test it.");
    Warning($"{name} could not be fetched. {otherwise}");
    return false;
}

bool Has(string component) => !isManaged && DirectoryExists($"{NativeFolder}/{component}");

string[] ComponentsFor(string platform) => platform == "linux-x64" ? ["cholmod", "mkl", "mpi"] : ["cholmod", "mpi"];

void PackRuntime(string component, string platform, string folder) => Exec(
    "dotnet", "pack", $"packaging/Ipld.Runtime.{char.ToUpperInvariant(component[0])}{component[1..]}",
    $"-p:NativePlatform={platform}", $"-p:NativeFolder={MakeAbsolute(Directory(folder))}");

bool HasWebLibraries()
{
    bool has = DirectoryExists($"{Web}/node_modules/d3");
    if (!has && mustHaveAll)
        throw new CakeException("npm did not fetch the report's libraries, and CI must test them.");
    return has;
}

void RunTests(string configuration)
{
    string results = $"artifacts/tests/{configuration}.trx";
    if (FileExists(results))
        DeleteFile(results);
    int status = TryExec("dotnet", "test", "tests/Ipld.Tests", "-c", configuration, "--no-build",
        "--logger", $"trx;LogFileName={configuration}.trx", "--results-directory", "artifacts/tests");

    var outcomes = XDocument.Load(results).Descendants()
        .Where(element => element.Name.LocalName == "UnitTestResult").ToLookup(result => (string)result.Attribute("outcome"));
    int passed = outcomes["Passed"].Count(), skipped = outcomes["NotExecuted"].Count();
    Console.WriteLine($"{passed} passed, {outcomes["Failed"].Count()} failed, {skipped} skipped");
    if (status != 0 || passed == 0 || (mustHaveAll && skipped > 0))
        throw new CakeException("The tests did not all run and pass.");
}

Task("Native")
    .Description("Gathers CHOLMOD, MKL and MPI, unless they are there and native/ has not changed.")
    .WithCriteria(() => !isManaged, "the build is managed")
    .DoesForEach(ComponentsFor(ownPlatform), component =>
{
    string recipe = string.Concat(GetFiles("native/*").OrderBy(file => file.FullPath).Select(file => CalculateFileHash(file).ToHex()));
    string stamp = $"{NativeFolder}/{component}.stamp";
    if (Has(component) && FileExists(stamp) && System.IO.File.ReadAllText(stamp) == recipe)
        return;

    if (Fetch(component, "The solver will run without it, on the managed back end if need be.", "native/fetch.sh", component, NativeFolder))
        System.IO.File.WriteAllText(stamp, recipe);
});

Task("Build")
    .Description("Compiles everything, with the analyzers on and warnings as errors.")
    .IsDependentOn("Native")
    .Does(() => Exec("dotnet", "build", Solution, "-c", "Release"));

Task("Lint")
    .Description("Checks the format and the style, and the types of the report's script.")
    .IsDependentOn("Build")
    .Does(() =>
{
    Exec("dotnet", "format", Solution, "--verify-no-changes", "--no-restore");
    if (HasWebLibraries())
        Exec("node", $"{Web}/node_modules/typescript/bin/tsc", "--project", Web);
});

Task("Browser")
    .Description("Unpacks Chromium for the report's tests.")
    .WithCriteria(() => !DirectoryExists("artifacts/browser/chromium") && EnvironmentVariable("IPLD_BROWSER") is null, "it is there")
    .Does(() => Fetch("Chromium", "The report's tests need one on the path, or in IPLD_BROWSER.", "tests/fetch-browser.sh", "artifacts/browser"));

Task("Iproute")
    .Description("Unpacks the ip command, for the test of ranks in two network namespaces.")
    .WithCriteria(() => Has("mpi") && !FileExists("/sbin/ip") && !DirectoryExists("artifacts/tools/iproute"), "it is there, or not needed")
    .Does(() => Fetch("iproute2", "That test will be skipped.", "tests/fetch-iproute.sh", "artifacts/tools"));

Task("Test")
    .Description("Builds once, and runs every test on the code that ships.")
    .IsDependentOn("Build")
    .IsDependentOn("Browser")
    .IsDependentOn("Iproute")
    .Does(() => RunTests("Release"));

Task("CheckedTests")
    .Description("Runs the tests again, with every access to a buffer checked.")
    .IsDependentOn("Build")
    .IsDependentOn("Browser")
    .IsDependentOn("Iproute")
    .Does(() =>
{
    Exec("dotnet", "build", "tests/Ipld.Tests", "-c", "Checked", WithoutAnalyzers);
    RunTests("Checked");
});

Task("Pack")
    .Description("Leaves the packages in artifacts/packages.")
    .IsDependentOn("Build")
    .Does(() =>
{
    if (!HasWebLibraries())
        Warning("The tool's report will have no map, because npm did not fetch D3.");
    CleanDirectory("artifacts/packages");
    foreach (var project in GetFiles("src/*/*.csproj"))
    {
        // A tool is packed from its publish folder, which keeps whatever an earlier build left there.
        CleanDirectory($"{project.GetDirectory()}/bin/Release/net10.0/publish");
        Exec("dotnet", "pack", project.FullPath, "-c", "Release", "--no-build", "-p:ForTool=true");
    }

    foreach (string component in ComponentsFor(ownPlatform).Where(Has))
        PackRuntime(component, ownPlatform, NativeFolder);
});

Task("PackArm64")
    .Description("Adds the runtime packages for linux-arm64. On x86-64 that needs aarch64-linux-gnu-gcc.")
    .DoesForEach(ComponentsFor("linux-arm64"), component =>
{
    Exec("env", "IPLD_ARCHITECTURE=arm64", "native/fetch.sh", component, "artifacts/native-arm64");
    PackRuntime(component, "linux-arm64", "artifacts/native-arm64");
});

Task("PackageTests")
    .Description("Uses the packages, the tool and a fresh clone from outside the checkout.")
    .IsDependentOn("Pack")
    .WithCriteria(() => Has("cholmod") && Has("mkl") && Has("mpi"), "they need CHOLMOD, MKL and MPI")
    .Does(() => Exec("bash", "tests/packages/run.sh"));

Task("Samples")
    .IsDependentOn("Build")
    .Does(() => Exec("dotnet", "run", "--project", "samples/Ipld.Samples.Controller", "-c", "Release", "--no-build", "--", "--Ticks", "8"))
    .Does(() => Exec("dotnet", "run", "--project", "samples/Ipld.Samples.Fleet", "-c", "Release", "--no-build", "--", "12"))
    .Does(() => Exec("dotnet", "run", "--project", "samples/Ipld.Samples.Jobs", "-c", "Release", "--no-build"));

Task("Peers")
    .WithCriteria(() => !DirectoryExists("artifacts/peers/ipopt"), "Ipopt is there")
    .Does(() => Fetch("Ipopt", "The comparison will go without it.", "benchmarks/Ipld.Benchmarks/Peers/fetch-ipopt.sh", "artifacts/peers"));

Task("QuickBench")
    .Description("Runs the quick corpus, and every other study on small instances to see that it still works.")
    .IsDependentOn("Build")
    .IsDependentOn("Portable")
    .IsDependentOn("Peers")
    .Does(() => Exec("dotnet", Benchmarks, "--quick"));

Task("Corpus")
    .Description("Solves the quick part of the corpus, and fails if a problem is lost or takes far more iterations than it did.")
    .IsDependentOn("Build")
    .Does(() =>
{
    if (mustHaveAll && !DirectoryExists("../shared/data"))
        throw new CakeException("../shared/data is not there, and CI must solve its sets.");
    Exec("dotnet", Benchmarks, "corpus", "--quick");
});

Task("Checks")
    .Description("The slower checks, which CI runs after the tests.")
    .IsDependentOn("Lint")
    .IsDependentOn("CheckedTests")
    .IsDependentOn("Samples")
    .IsDependentOn("PackageTests")
    .IsDependentOn("QuickBench");

// The kernels are generic over this processor's vectors, so only compiling for it spares the command the wait for the JIT.
void CompileAheadOfTime()
{
    const string Folder = "artifacts/cli-native";
    string name = IsRunningOnWindows() ? "ipld.exe" : "ipld";
    string[] flags = ["-c", "Release", "-o", Folder, "--use-current-runtime", "-p:ForThisProcessor=true", WithoutAnalyzers];
    if (TryExec("dotnet", ["publish", "src/Ipld.Cli", .. flags]) == 0)
        System.IO.File.Copy($"{Folder}/{name}", $"artifacts/cli/{name}", overwrite: true);
    else
        Warning("The command could not be compiled ahead of time. It will compile its kernels each time that it starts.");
}

Task("Portable")
    .IsDependentOn("Native")
    .Does(() =>
{
    CleanDirectory("artifacts/cli");
    Exec("dotnet", "publish", "src/Ipld.Cli", "-c", "Release", "-o", "artifacts/cli",
        "--use-current-runtime", "--no-self-contained", "-p:PublishReadyToRun=true", WithoutAnalyzers);
    if (Has("mpi"))
        System.IO.File.CreateSymbolicLink("artifacts/cli/mpiexec", "native/launcher/mpiexec");
});

Task("Publish")
    .Description("Leaves the command and its native libraries at artifacts/cli/ipld. With --portable it also runs on other processors.")
    .IsDependentOn("Portable")
    .WithCriteria(() => !isManaged, "it would need a linker")
    .WithCriteria(() => !HasArgument("portable"), "the command is to run on other processors too")
    .Does(CompileAheadOfTime);

Task("Bench")
    .Description("Runs the benchmarks: --study=NAME for one, --quick, --graphs=FOLDER, --graph=FILE, --binders=FOLDER, --sets=FOLDER, --program=FILE, --cap=SECONDS, --family=NAME, --seeds=N, --record, --measure=NAME, --instance=NAME, --peer=NAME, --tuning, --alone, --python=FILE.")
    .IsDependentOn("Build")
    .IsDependentOn("Publish")
    .IsDependentOn("Peers")
    .Does(() => Exec("dotnet",
    [
        Benchmarks,
        .. Arguments<string>("study", Array.Empty<string>()),
        .. new[] { "quick", "record", "tuning", "alone" }.Where(HasArgument).Select(flag => $"--{flag}"),
        .. new[] { "graphs", "graph", "binders", "sets", "program", "cap", "family", "seeds", "measure", "instance", "peer", "python" }
            .SelectMany(flag => Arguments<string>(flag, Array.Empty<string>()).Select(value => $"--{flag}={value}")),
    ]));

Task("Run")
    .Description("Solves the built-in instance.")
    .IsDependentOn("Publish")
    .Does(() => Exec("dotnet", "artifacts/cli/ipld.dll", "num", "--backend", Has("cholmod") && Has("mkl") ? "mkl" : "auto"));

RunTarget(Argument("target", "Run"));
