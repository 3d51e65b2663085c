using System.Runtime.InteropServices;
using Ipld.Native;

namespace Ipld.Mpi;

/// <summary>The functions of <c>native/ipld_mpi.c</c>.</summary>
internal static partial class Shim
{
    private const string Library = "ipld_mpi";

    /// <exception cref="DllNotFoundException">The library is missing.</exception>
    public static void Load()
    {
        nint handle = LibrarySearch.Load("MPI", LibrarySearch.Folders(), LibrarySearch.FileNames(Library), shim =>
            SharedObject.FindDamagedNeighbour(shim, ["mpi", "libuc", "hwloc", "numa", "udev"]));
        NativeLibrary.SetDllImportResolver(typeof(Shim).Assembly, (name, _, _) => name == Library ? handle : 0);
    }

    /// <exception cref="IOException">The code is that of an error.</exception>
    public static void Check(int code)
    {
        if (code != 0)
            throw new IOException($"MPI failed: {Marshal.PtrToStringUTF8(Describe(code))}");
    }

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
