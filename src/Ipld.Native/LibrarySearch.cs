using System.Runtime.InteropServices;

namespace Ipld.Native;

/// <summary>A library that has been opened, and its file.</summary>
internal readonly record struct OpenLibrary(nint Handle, string Path)
{
    /// <summary>Looks a function up by its C name, or failing that with Fortran's trailing underscore.</summary>
    /// <exception cref="DllNotFoundException">The library is not the one that its name claims, or is too old.</exception>
    public nint Export(string name)
    {
        if (NativeLibrary.TryGetExport(Handle, name, out nint address) || NativeLibrary.TryGetExport(Handle, name + "_", out address))
            return address;
        throw Unfit($"it has no function {name}");
    }

    public DllNotFoundException Unfit(string fault) => new($"{Path} cannot be used: {fault}.", new FileLoadException(fault, Path));
}

/// <summary>Where native libraries are looked for, and the search itself.</summary>
internal static class LibrarySearch
{
    public const string PathVariable = "IPLD_NATIVE_PATH";

    /// <summary>The folders that the user names or, failing that, those in which packages and builds leave libraries.</summary>
    public static IReadOnlyList<string> Folders()
    {
        string? named = AppContext.GetData("Ipld.NativePath") as string ?? Environment.GetEnvironmentVariable(PathVariable);
        if (!string.IsNullOrEmpty(named))
            return Split(named);

        string home = AppContext.BaseDirectory;
        string fromPackages = AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? "";
        return Split(string.Join(Path.PathSeparator, Path.Combine(home, "native"), home, fromPackages));
    }

    /// <summary>Loads the first of <paramref name="names"/> that is there, passes <paramref name="findFault"/> and opens.</summary>
    /// <exception cref="DllNotFoundException">
    /// None did. The message lists each file tried. If one was there, the inner <see cref="FileLoadException"/> has its fault.
    /// </exception>
    public static OpenLibrary Load(string title, IReadOnlyList<string> folders, string[] names, Func<string, string?>? findFault = null)
    {
        using AffinityGuard affinity = new();
        List<string> tried = [];
        FileLoadException? firstFault = null;
        foreach (string path in folders.SelectMany(folder => names.Select(name => Path.Combine(folder, name))))
        {
            if (!File.Exists(path))
            {
                tried.Add($"  {path}: no such file");
                continue;
            }

            string? fault = SharedObject.FindDamage(path) ?? findFault?.Invoke(path);
            if (fault is null && SharedObject.TryOpen(path, out nint handle, out fault))
                return new(handle, path);
            tried.Add($"  {path}: {fault}");
            firstFault ??= new(fault, path);
        }

        throw new DllNotFoundException(
            $"{title} could not be loaded on {RuntimeInformation.RuntimeIdentifier}. " +
            $"Install its runtime package, or set {PathVariable} to its folder. Tried:\n{string.Join('\n', tried)}",
            firstFault);
    }

    /// <summary>The names that a library has on this platform, with and without its version.</summary>
    public static string[] FileNames(string name, params int[] versions)
    {
        if (OperatingSystem.IsWindows())
            return [$"{name}.dll", $"lib{name}.dll", .. versions.Select(version => $"{name}.{version}.dll")];
        if (OperatingSystem.IsMacOS())
            return [$"lib{name}.dylib", .. versions.Select(version => $"lib{name}.{version}.dylib")];
        return [$"lib{name}.so", .. versions.Select(version => $"lib{name}.so.{version}")];
    }

    private static string[] Split(string folders) =>
    [
        .. folders.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
            .Select(folder => Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)))
            .Distinct(),
    ];
}
