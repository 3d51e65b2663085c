using System.Runtime.Intrinsics.X86;
using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>The sparse and dense providers that a <see cref="Backend"/> comes down to on this machine.</summary>
internal sealed class LinearAlgebra(bool usesCholmod, IDenseAlgebra dense)
{
    private static readonly Lazy<LinearAlgebra> Best = new(FindBest);

    public IDenseAlgebra Dense { get; } = dense;

    public string Name { get; } = NameOf(usesCholmod, dense);

    /// <exception cref="DllNotFoundException">A library that was asked for by name is missing.</exception>
    public static LinearAlgebra For(Backend backend)
    {
        if (backend is Backend.Auto)
            return Best.Value;
        if (backend is Backend.Managed)
            return new(usesCholmod: false, ManagedAlgebra.Instance);

        CholmodCholesky.EnsureLoaded();
        return new(usesCholmod: true, backend is Backend.Mkl ? BlasAlgebra.LoadMkl() : BlasAlgebra.LoadOpenBlas());
    }

    public SparseFactor CreateCholesky(BufferPool pool, IParallel? threads = null) => new(usesCholmod, pool, threads);

    private static string NameOf(bool usesCholmod, IDenseAlgebra dense)
    {
        if (usesCholmod)
            return $"cholmod+{dense.Name}";
        return dense is ManagedAlgebra ? "managed" : $"managed+{dense.Name}";
    }

    private static LinearAlgebra FindBest()
    {
        // MKL runs its tuned kernels on Intel processors only. Their vendor string, "GenuineIntel", begins in EBX.
        const int Genu = 0x756E6547;
        bool isIntel = X86Base.IsSupported && X86Base.CpuId(0, 0).Ebx == Genu;
        Func<IDenseAlgebra>[] loaders = isIntel
            ? [BlasAlgebra.LoadMkl, BlasAlgebra.LoadOpenBlas]
            : [BlasAlgebra.LoadOpenBlas, BlasAlgebra.LoadMkl];
        bool hasCholmod = Loads(CholmodCholesky.EnsureLoaded);
        Func<IDenseAlgebra>? firstInstalled = loaders.FirstOrDefault(load => Loads(() => load()));
        return new(hasCholmod, firstInstalled?.Invoke() ?? ManagedAlgebra.Instance);
    }

    private static bool Loads(Action load)
    {
        try
        {
            load();
            return true;
        }
        catch (DllNotFoundException)
        {
            return false;
        }
    }
}
