namespace Ipld.Interop;

/// <summary>Tries to load a native library, for a report on it.</summary>
internal static class LibraryProbe
{
    /// <summary>The file that was found, if any, and why it could not be used, if it could not.</summary>
    /// <param name="load">Loads the library, and returns its path.</param>
    public static (string? Path, string? Fault) Run(Func<string> load)
    {
        try
        {
            return (load(), null);
        }
        catch (DllNotFoundException error)
        {
            return error.InnerException is FileLoadException fault ? (fault.FileName, fault.Message) : default;
        }
    }
}
