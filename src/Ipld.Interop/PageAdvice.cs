using Ipld.Native;

namespace Ipld.Interop;

/// <summary>Advice to the operating system about large buffers.</summary>
internal static unsafe class PageAdvice
{
    /// <summary>Asks for huge pages behind memory that does not move.</summary>
    public static void PreferHugePages(void* start, nuint bytes) => HugePages.Advise(start, bytes);

    /// <summary>Hands back the pages of buffers that have been freed.</summary>
    public static void ReturnFreedPages() => Heap.Trim();
}
