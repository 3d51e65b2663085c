using System.Runtime.InteropServices;

namespace Ipld.Native;

/// <summary>OpenBLAS. The build that comes with CHOLMOD takes its thread count from OpenMP, thread by thread.</summary>
internal sealed unsafe class OpenBlas : Blas
{
    // The one that comes with CHOLMOD has a name of its own, so that the loader never takes a host's for it, nor it for the host's.
    private static readonly string[] Names = ["libopenblas-ipld.so.0", .. LibrarySearch.FileNames("openblas", 0)];

    private static readonly Lazy<OpenBlas> Loaded =
        new(() => new(LibrarySearch.Load("OpenBLAS", LibrarySearch.Folders(), Names, FindDamagedNeighbour)));

    private readonly delegate* unmanaged<int> _getThreads;
    private readonly delegate* unmanaged<int, void> _setThreads;

    private OpenBlas(OpenLibrary library)
        : base(library)
    {
        if (((delegate* unmanaged<int>)library.Export("openblas_get_parallel"))() == 0)
            throw library.Unfit("it is a serial build, which is not safe to call from two threads");

        if (NativeLibrary.TryGetExport(library.Handle, "omp_get_max_threads", out nint get))
        {
            _getThreads = (delegate* unmanaged<int>)get;
            _setThreads = (delegate* unmanaged<int, void>)library.Export("omp_set_num_threads");
        }
    }

    /// <exception cref="DllNotFoundException">The library is missing.</exception>
    public static OpenBlas Instance => Loaded.Value;

    public override int SwapThreads(int threads)
    {
        if (_getThreads is null)
            return threads; // A pthread build has only a process-wide setting, which is the host's.

        int previous = _getThreads();
        _setThreads(threads);
        return previous;
    }

    private static string? FindDamagedNeighbour(string path) => SharedObject.FindDamagedNeighbour(path, ["gfortran", "quadmath", "gomp"]);
}
