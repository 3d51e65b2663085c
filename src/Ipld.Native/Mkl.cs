namespace Ipld.Native;

/// <summary>Intel MKL, through its single dynamic library.</summary>
internal sealed unsafe class Mkl : Blas
{
    private const int SequentialLayer = 1;

    private static readonly Lazy<Mkl> Loaded = new(() => Load(LibrarySearch.Folders()));

    private readonly delegate* unmanaged<int, int> _setLocalThreads;

    private Mkl(nint library)
        : base(library)
    {
        // With no layer chosen MKL looks for Intel's OpenMP, and ends the process without it. A host's earlier choice stands.
        ((delegate* unmanaged<int, int>)Export(library, "MKL_Set_Threading_Layer"))(SequentialLayer);
        _setLocalThreads = (delegate* unmanaged<int, int>)Export(library, "MKL_Set_Num_Threads_Local");
    }

    /// <exception cref="DllNotFoundException">The library is missing or incomplete.</exception>
    public static Mkl Instance => Loaded.Value;

    public static Mkl Load(IReadOnlyList<string> folders) =>
        new(LibrarySearch.Load("Intel MKL", folders, LibrarySearch.FileNames("mkl_rt", 2), FindMissingPart));

    public override int SwapThreads(int threads) => _setLocalThreads(threads);

    /// <summary>MKL opens its parts at the first call, and ends the process if it cannot.</summary>
    private static string? FindMissingPart(string runtime)
    {
        string layer = Environment.GetEnvironmentVariable("MKL_INTERFACE_LAYER") ?? "";
        bool wide = layer.Contains("ILP64", StringComparison.OrdinalIgnoreCase);
        string[] parts = OperatingSystem.IsWindows()
            ? ["core", "sequential", "def", "avx2", "avx512"]
            : ["core", "sequential", "def", "avx2", "avx512", wide ? "intel_ilp64" : "intel_lp64"];
        foreach (string part in parts)
        {
            string[] names = LibrarySearch.FileNames("mkl_" + part, 2);
            string? path = names.Select(name => Path.Combine(Path.GetDirectoryName(runtime)!, name)).FirstOrDefault(File.Exists);
            if (path is null)
                return $"{names[0]} is not beside it";
            if (SharedObject.FindDamage(path) is { } damage)
                return $"{Path.GetFileName(path)}: {damage}";
        }

        return null;
    }
}
