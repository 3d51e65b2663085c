using System.Runtime.InteropServices;
using unsafe GemmFunction = delegate* unmanaged<
    byte*, byte*, long*, long*, long*, double*, double*, long*, double*, long*, double*, double*, long*, nint, nint, void>;
using unsafe GemvFunction = delegate* unmanaged<
    byte*, long*, long*, double*, double*, long*, double*, long*, double*, double*, long*, nint, void>;
using unsafe PotrfFunction = delegate* unmanaged<byte*, long*, double*, long*, long*, nint, void>;
using unsafe SyevdFunction = delegate* unmanaged<
    byte*, byte*, long*, double*, long*, double*, double*, long*, void*, long*, long*, nint, nint, void>;
using unsafe SyrkFunction = delegate* unmanaged<
    byte*, byte*, long*, long*, double*, double*, long*, double*, double*, long*, nint, nint, void>;
using unsafe TrsvFunction = delegate* unmanaged<byte*, byte*, byte*, long*, double*, long*, double*, long*, nint, nint, nint, void>;

namespace Ipld.Native;

/// <summary>
/// The Fortran entry points that MKL and OpenBLAS share. Integers go by address and are 64 bits wide: on a little-endian
/// processor that suits a library of either integer width, so the host's choice of width is neither needed nor changed.
/// </summary>
internal abstract unsafe class Blas(nint library)
{
    public GemvFunction Gemv { get; } = (GemvFunction)Export(library, "dgemv");

    public SyrkFunction Syrk { get; } = (SyrkFunction)Export(library, "dsyrk");

    public PotrfFunction Potrf { get; } = (PotrfFunction)Export(library, "dpotrf");

    public TrsvFunction Trsv { get; } = (TrsvFunction)Export(library, "dtrsv");

    public GemmFunction Gemm { get; } = (GemmFunction)Export(library, "dgemm");

    public SyevdFunction Syevd { get; } = (SyevdFunction)Export(library, "dsyevd");

    /// <summary>Sets how many threads the library may use for calls from this thread, and returns the setting it replaces.</summary>
    public abstract int SwapThreads(int threads);

    /// <summary>Looks a function up by its C name, or failing that with Fortran's trailing underscore.</summary>
    /// <exception cref="DllNotFoundException">The library is not the one that its name claims.</exception>
    protected static nint Export(nint library, string name)
    {
        if (NativeLibrary.TryGetExport(library, name, out nint address) || NativeLibrary.TryGetExport(library, name + "_", out address))
            return address;
        throw new DllNotFoundException($"The BLAS library that was found has no function {name}.");
    }
}
