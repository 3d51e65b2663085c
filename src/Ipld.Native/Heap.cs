using System.Runtime.InteropServices;

namespace Ipld.Native;

/// <summary>The C library's heap.</summary>
internal static unsafe class Heap
{
    private static readonly nint MallocTrim =
        NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "malloc_trim", out nint address) ? address : 0;

    /// <summary>Hands freed pages back to the operating system. Only glibc needs to be asked, and has the function.</summary>
    public static void Trim()
    {
        if (MallocTrim != 0)
            _ = ((delegate* unmanaged<nuint, int>)MallocTrim)(0);
    }
}
