using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;

namespace Ipld.Native;

/// <summary>Opens one library file without putting the host process at risk.</summary>
internal static unsafe partial class SharedObject
{
    private const int BindNow = 0x2;
    private const int DeepBind = 0x8;
    private const int Global = 0x100;

    // ELF's numbers for two processors.
    private const int X64Machine = 62, Arm64Machine = 183;

    // The length of a 64-bit ELF header, and where in it are the processor, and the section table's offset, entry size and entry count.
    private const int HeaderBytes = 64, MachineAt = 0x12, SectionTableAt = 0x28, EntrySizeAt = 0x3A, EntriesAt = 0x3C;

    /// <summary>Says why an ELF file is unfit to load. The loader maps a truncated file, and the process dies on touching it.</summary>
    public static string? FindDamage(string path)
    {
        if (!OperatingSystem.IsLinux() || !Environment.Is64BitProcess)
            return null;

        try
        {
            using FileStream file = File.OpenRead(path);
            Span<byte> header = stackalloc byte[HeaderBytes];
            if (file.ReadAtLeast(header, header.Length, throwOnEndOfStream: false) < header.Length || !header.StartsWith("\u007fELF"u8))
                return "not a shared library";

            // The loader would only say that there is no such file.
            int machine = BinaryPrimitives.ReadUInt16LittleEndian(header[MachineAt..]);
            Architecture own = RuntimeInformation.ProcessArchitecture;
            if ((own, machine) is (Architecture.X64, not X64Machine) or (Architecture.Arm64, not Arm64Machine))
                return "it is built for another processor";

            long sectionTable = BinaryPrimitives.ReadInt64LittleEndian(header[SectionTableAt..]);
            int entrySize = BinaryPrimitives.ReadUInt16LittleEndian(header[EntrySizeAt..]);
            int entries = BinaryPrimitives.ReadUInt16LittleEndian(header[EntriesAt..]);
            return sectionTable + ((long)entrySize * entries) > file.Length ? "the file is cut short" : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error.Message;
        }
    }

    /// <summary>Finds damage in the libraries that load with this one: those in its folder with any of these in their names.</summary>
    public static string? FindDamagedNeighbour(string library, string[] loadedWithIt) =>
        Directory.EnumerateFiles(Path.GetDirectoryName(library)!, "lib*.so.*")
            .Where(path => loadedWithIt.Any(Path.GetFileName(path).Contains))
            .Select(path => FindDamage(path) is { } damage ? $"{Path.GetFileName(path)}: {damage}" : null)
            .FirstOrDefault(fault => fault is not null);

    public static bool TryOpen(string path, out nint handle, [NotNullWhen(false)] out string? fault)
    {
        // MKL exports its BLAS to the whole process. Deep binding keeps CHOLMOD on the BLAS that it came with.
        handle =
            OperatingSystem.IsLinux() && !Path.GetFileName(path).Contains("mkl", StringComparison.Ordinal) ? OpenWith(path, DeepBind) : 0;
        try
        {
            if (handle == 0)
                handle = NativeLibrary.Load(path);
            fault = null;
            return true;
        }
        catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
        {
            fault = error.Message.Trim().Split('\n')[^1];
            return false;
        }
    }

    /// <summary>Opens a library so that all that are loaded later find its symbols.</summary>
    public static bool TryOpenForAll(string name) =>
        OperatingSystem.IsLinux() ? OpenWith(name, Global) != 0 : NativeLibrary.TryLoad(name, out _);

    private static nint OpenWith(string path, int flag)
    {
        try
        {
            return Open(path, BindNow | flag);
        }
        catch (Exception error) when (error is DllNotFoundException or EntryPointNotFoundException)
        {
            return 0; // A C library other than glibc, which has no deep binding.
        }
    }

    [LibraryImport("libdl.so.2", EntryPoint = "dlopen", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint Open(string path, int flags);
}
