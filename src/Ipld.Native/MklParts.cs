using System.Runtime.InteropServices;

namespace Ipld.Native;

/// <summary>
/// MKL opens its parts at the first call, as the environment directs, and ends the process if it cannot. This looks first.
/// </summary>
internal static class MklParts
{
    private static readonly Dictionary<string, Threading> Layers = new()
    {
        ["INTEL"] = new("intel_thread", ["libiomp5.so", "libiomp5md.dll", "libiomp5.dylib"]),
        ["GNU"] = new("gnu_thread", ["libgomp.so.1"], MustBeVisible: true),
        ["TBB"] = new("tbb_thread", ["libtbb.so.12", "tbb12.dll", "libtbb.12.dylib"]),
        ["PGI"] = new("pgi_thread", ["libpgmath.so"]),
    };

    /// <summary>MKL 2020 has no version in its names, and oneMKL has had three.</summary>
    public static string[] Names(string part) => LibrarySearch.FileNames("mkl_" + part, 3, 2, 1);

    /// <summary>
    /// The threading layer that the environment names, if this copy of MKL has it. Without it nobody could use that layer.
    /// </summary>
    public static Threading? NamedThreading(string runtime) =>
        Layers.GetValueOrDefault(Setting("MKL_THREADING_LAYER")) is { } layer && Find(runtime, layer.Part) is not null ? layer : null;

    /// <summary>Why the single dynamic library at this path must not be called, if it must not.</summary>
    public static string? FindFault(string runtime)
    {
        Threading? threading = NamedThreading(runtime);
        foreach (string part in (string[])["core", threading?.Part ?? "sequential", "def", "avx2", "avx512", .. Interfaces()])
        {
            if (Find(runtime, part) is not { } path)
                return $"{Names(part)[0]} is not beside it";
            if (SharedObject.FindDamage(path) is { } damage)
                return $"{Path.GetFileName(path)}: {damage}";
        }

        bool Opens(string name) => threading.MustBeVisible ? SharedObject.TryOpenForAll(name) : NativeLibrary.TryLoad(name, out _);
        return threading is null || Array.Exists(threading.Libraries, name => Opens(Beside(runtime, name)) || Opens(name))
            ? null
            : $"MKL_THREADING_LAYER is {Setting("MKL_THREADING_LAYER")}, and {threading.Libraries[0]} cannot be loaded";
    }

    /// <summary>Each interface layer that the environment may mean, however strictly MKL reads it.</summary>
    private static IEnumerable<string> Interfaces()
    {
        string setting = Setting("MKL_INTERFACE_LAYER");
        string[] compilers = setting.Contains("GNU", StringComparison.Ordinal) ? ["intel", "gf"] : ["intel"];
        string[] widths = setting.Contains("ILP64", StringComparison.Ordinal) ? ["lp64", "ilp64"] : ["lp64"];
        return OperatingSystem.IsWindows() ? [] : compilers.SelectMany(_ => widths, (compiler, width) => $"{compiler}_{width}");
    }

    private static string Setting(string variable) => Environment.GetEnvironmentVariable(variable)?.ToUpperInvariant() ?? "";

    private static string Beside(string runtime, string name) => Path.Combine(Path.GetDirectoryName(runtime)!, name);

    private static string? Find(string runtime, string part) =>
        Names(part).Select(name => Beside(runtime, name)).FirstOrDefault(File.Exists);

    /// <param name="Part">A threading layer's part of MKL.</param>
    /// <param name="Libraries">The names of the library that it runs on.</param>
    /// <param name="MustBeVisible">Whether some versions of MKL expect that to be in the process already, for all to see.</param>
    internal sealed record Threading(string Part, string[] Libraries, bool MustBeVisible = false);
}
