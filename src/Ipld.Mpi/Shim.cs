using System.Runtime.InteropServices;
using Ipld.Native;

namespace Ipld.Mpi;

/// <summary>The functions of <c>native/ipld_mpi.c</c>.</summary>
internal static partial class Shim
{
    private const string Library = "ipld_mpi";

    private const int Finalized = -1;

    private static readonly Lazy<string> Loaded = new(() =>
    {
        OpenLibrary shim = LibrarySearch.Load("MPI", LibrarySearch.Folders(), LibrarySearch.FileNames(Library), path =>
            SharedObject.FindDamagedNeighbour(path, ["mpi", "libuc", "hwloc", "numa", "udev"]));
        shim.Export("ipld_mpi_check"); // An older shim lacks it.
        NativeLibrary.SetDllImportResolver(typeof(Shim).Assembly, (name, _, _) => name == Library ? shim.Handle : 0);
        return shim.Path;
    }, LazyThreadSafetyMode.PublicationOnly);

    public static bool IsFinalized => CheckCaller() == Finalized;

    /// <summary>Returns the shim's path. One thread may call it at a time.</summary>
    /// <exception cref="DllNotFoundException">The library is missing.</exception>
    public static string Load()
    {
        using KeptSignals signals = new();
        return Loaded.Value;
    }

    /// <exception cref="InvalidOperationException">MPI may not be called now, or not from this thread.</exception>
    /// <exception cref="IOException">The code is that of another error.</exception>
    public static void Check(int code)
    {
        if (code == 0)
            return;
        string? description = Marshal.PtrToStringUTF8(Describe(code));
        throw code < 0 ? new InvalidOperationException(description) : new IOException($"MPI failed: {description}");
    }

    [LibraryImport(Library, EntryPoint = "ipld_mpi_check")]
    public static partial int CheckCaller();

    [LibraryImport(Library, EntryPoint = "ipld_mpi_start")]
    public static partial int Start(out int rank, out int count, out int countOnMachine);

    [LibraryImport(Library, EntryPoint = "ipld_mpi_stop")]
    public static partial int Stop();

    [LibraryImport(Library, EntryPoint = "ipld_mpi_add")]
    public static partial int Add(Span<double> values, int count);

    [LibraryImport(Library, EntryPoint = "ipld_mpi_exchange")]
    public static partial int Exchange(
        ReadOnlySpan<byte> own, int length, Span<byte> all, ReadOnlySpan<int> lengths, ReadOnlySpan<int> starts);

    [LibraryImport(Library, EntryPoint = "ipld_mpi_send_to_first")]
    public static partial int SendToFirst(
        ReadOnlySpan<double> own, int length, Span<double> all, ReadOnlySpan<int> lengths, ReadOnlySpan<int> starts);

    [LibraryImport(Library, EntryPoint = "ipld_mpi_describe")]
    private static partial nint Describe(int code);
}
