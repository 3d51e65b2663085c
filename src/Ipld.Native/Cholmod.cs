using System.Runtime.InteropServices;

namespace Ipld.Native;

/// <summary>The functions of <c>native/ipld_cholmod.c</c>.</summary>
internal static unsafe partial class Cholmod
{
    private const string Library = "ipld_cholmod";

    private static readonly Lazy<OpenLibrary> Loaded = new(() =>
    {
        OpenLibrary shim = LibrarySearch.Load("CHOLMOD", LibrarySearch.Folders(), LibrarySearch.FileNames(Library), FindDamagedNeighbour);
        shim.Export("ipld_cholmod_dissect"); // An older shim lacks it.
        NativeLibrary.SetDllImportResolver(typeof(Cholmod).Assembly, (name, _, _) => name == Library ? shim.Handle : 0);
        return shim;
    });

    /// <summary>Returns the shim's path.</summary>
    /// <exception cref="DllNotFoundException">The library is missing.</exception>
    public static string EnsureLoaded() => Loaded.Value.Path;

    [LibraryImport(Library, EntryPoint = "ipld_cholmod_create")]
    public static partial nint Create();

    [LibraryImport(Library, EntryPoint = "ipld_cholmod_destroy")]
    public static partial void Destroy(nint self);

    [LibraryImport(Library, EntryPoint = "ipld_cholmod_analyze")]
    public static partial int Analyze(
        SafeHandle self, int size, ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, out double entries, out double flops);

    [LibraryImport(Library, EntryPoint = "ipld_cholmod_dissect")]
    public static partial int Dissect(
        SafeHandle self, int size, ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, out double entries, out double flops);

    [LibraryImport(Library, EntryPoint = "ipld_cholmod_copy_order")]
    public static partial int CopyOrder(SafeHandle self, int size, Span<int> order);

    [LibraryImport(Library, EntryPoint = "ipld_cholmod_factorize")]
    public static partial int Factorize(
        SafeHandle self, int size, ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, ReadOnlySpan<double> values);

    [LibraryImport(Library, EntryPoint = "ipld_cholmod_solve")]
    public static partial int Solve(SafeHandle self, Span<double> vector);

    private static string? FindDamagedNeighbour(string shim) => SharedObject.FindDamagedNeighbour(
        shim, ["cholmod", "amd", "metis", "suitesparse", "blas", "lapack", "gfortran", "quadmath", "gomp"]);
}
