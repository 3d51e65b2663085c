using unsafe GemmFunction = delegate* unmanaged<
    byte*, byte*, long*, long*, long*, double*, double*, long*, double*, long*, double*, double*, long*, nint, nint, void>;
using unsafe GemvFunction = delegate* unmanaged<
    byte*, long*, long*, double*, double*, long*, double*, long*, double*, double*, long*, nint, void>;
using unsafe PotrfFunction = delegate* unmanaged<byte*, long*, double*, long*, long*, nint, void>;
using unsafe SingleGemvFunction = delegate* unmanaged<
    byte*, long*, long*, float*, float*, long*, float*, long*, float*, float*, long*, nint, void>;
using unsafe SyevdFunction = delegate* unmanaged<
    byte*, byte*, long*, double*, long*, double*, double*, long*, void*, long*, long*, nint, nint, void>;
using unsafe SyrkFunction = delegate* unmanaged<
    byte*, byte*, long*, long*, double*, double*, long*, double*, double*, long*, nint, nint, void>;
using unsafe TrsmFunction = delegate* unmanaged<
    byte*, byte*, byte*, byte*, long*, long*, double*, double*, long*, double*, long*, nint, nint, nint, nint, void>;
using unsafe TrsvFunction = delegate* unmanaged<byte*, byte*, byte*, long*, double*, long*, double*, long*, nint, nint, nint, void>;

namespace Ipld.Native;

/// <summary>
/// The Fortran entry points that MKL and OpenBLAS share. Integers go by address and are 64 bits wide: on a little-endian
/// processor that suits a library of either integer width, so the host's choice of width is neither needed nor changed.
/// </summary>
internal abstract unsafe class Blas(OpenLibrary library)
{
    public string Path => library.Path;

    public GemvFunction Gemv { get; } = (GemvFunction)library.Export("dgemv");

    public SingleGemvFunction SingleGemv { get; } = (SingleGemvFunction)library.Export("sgemv");

    public SyrkFunction Syrk { get; } = (SyrkFunction)library.Export("dsyrk");

    public PotrfFunction Potrf { get; } = (PotrfFunction)library.Export("dpotrf");

    public TrsvFunction Trsv { get; } = (TrsvFunction)library.Export("dtrsv");

    public TrsmFunction Trsm { get; } = (TrsmFunction)library.Export("dtrsm");

    public GemmFunction Gemm { get; } = (GemmFunction)library.Export("dgemm");

    public SyevdFunction Syevd { get; } = (SyevdFunction)library.Export("dsyevd");

    /// <summary>Sets how many threads the library may use for calls from this thread, and returns the setting it replaces.</summary>
    public abstract int SwapThreads(int threads);
}
