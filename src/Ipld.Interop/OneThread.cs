using Ipld.Native;

namespace Ipld.Interop;

/// <summary>The scope of a call to a BLAS. The solver's own workers supply the parallelism, so the library must start none.</summary>
internal readonly struct OneThread(Blas blas) : IDisposable
{
    private readonly int _previous = blas.SwapThreads(1);

    public void Dispose() => blas.SwapThreads(_previous);
}
