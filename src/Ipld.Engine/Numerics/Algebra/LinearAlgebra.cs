using System.Runtime.Intrinsics.X86;
using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>The sparse and dense providers that a <see cref="Backend"/> comes down to on this machine.</summary>
internal sealed class LinearAlgebra(bool usesCholmod, IDenseAlgebra dense)
{
    private static readonly Lazy<LinearAlgebra> Best = new(FindBest);

    public IDenseAlgebra Dense { get; } = dense;

    public string Name { get; } = usesCholmod ? $"cholmod+{dense.Name}" : dense is ManagedAlgebra ? "managed" : $"managed+{dense.Name}";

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

    public ISparseCholesky CreateCholesky(BufferPool pool) => usesCholmod ? new CholmodCholesky() : new ManagedCholesky(pool);

    private static LinearAlgebra FindBest()
    {
        // MKL runs its tuned kernels on Intel processors only.
        const int Genu = 0x756E6547;
        bool intel = X86Base.IsSupported && X86Base.CpuId(0, 0).Ebx == Genu;
        Func<IDenseAlgebra>[] providers = intel ? [BlasAlgebra.LoadMkl, BlasAlgebra.LoadOpenBlas] : [BlasAlgebra.LoadOpenBlas, BlasAlgebra.LoadMkl];
        bool cholmod = Loads(CholmodCholesky.EnsureLoaded);
        return new(cholmod, providers.FirstOrDefault(load => Loads(() => load()))?.Invoke() ?? ManagedAlgebra.Instance);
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
