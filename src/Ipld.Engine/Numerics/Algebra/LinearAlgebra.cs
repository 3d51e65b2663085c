using System.Runtime.Intrinsics.X86;
using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>The sparse and dense providers that a <see cref="Backend"/> comes down to on this machine.</summary>
/// <param name="usesCholmod">Whether CHOLMOD orders sparse matrices, and factors the small ones.</param>
/// <param name="dense">The dense algebra, but for the large factors.</param>
/// <param name="namedBlas">
/// The arithmetic of the large factors, dense and supernodal, and of products in single precision. It is null for the engine's own
/// kernels, which <see cref="Backend.Auto"/> takes because they are measured to be as fast or faster.
/// </param>
internal sealed class LinearAlgebra(bool usesCholmod, IDenseAlgebra dense, BlasBlocks? namedBlas = null)
{
    public const string Cholmod = "cholmod", OpenBlas = "openblas", Mkl = "mkl";

    private static readonly Lazy<LinearAlgebra> Best = new(FindBest);

    private readonly string[] _names = ["managed", NameOf(false, dense), NameOf(true, ManagedAlgebra.Instance), NameOf(true, dense)];

    public IDenseAlgebra Dense { get; } = dense;

    public BlasBlocks? NamedBlas => namedBlas;

    public string Name { get; } = NameOf(usesCholmod, dense);

    /// <summary>The name of all that the factors may call. Ranks that differ in it would not get the same bits.</summary>
    public string FactorName => NameOf(usesCholmod, hasCalledBlas: namedBlas is not null);

    /// <summary>Why each library that <see cref="Backend.Auto"/> would have taken, and that was there, could not be.</summary>
    public IReadOnlyList<(string Name, FileLoadException Fault)> PassedOver { get; private init; } = [];

    /// <exception cref="DllNotFoundException">A library that was asked for by name is missing.</exception>
    public static LinearAlgebra For(Backend backend)
    {
        if (backend is Backend.Auto)
            return Best.Value;
        if (backend is Backend.Managed)
            return new(usesCholmod: false, ManagedAlgebra.Instance);

        CholmodCholesky.EnsureLoaded();
        BlasAlgebra blas = backend is Backend.Mkl ? BlasAlgebra.LoadMkl() : BlasAlgebra.LoadOpenBlas();
        return new(usesCholmod: true, blas, blas.Blocks);
    }

    /// <summary>The name of what some factors have called. It allocates nothing.</summary>
    public string NameOf(bool hasCalledCholmod, bool hasCalledBlas) => _names[(hasCalledCholmod ? 2 : 0) + (hasCalledBlas ? 1 : 0)];

    public SparseFactor CreateCholesky(BufferPool pool, IParallel? threads = null, Func<bool>? givesUp = null) =>
        new(usesCholmod, namedBlas, pool, threads, givesUp);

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
        (string Name, Func<IDenseAlgebra> Load) mkl = (Mkl, BlasAlgebra.LoadMkl), openBlas = (OpenBlas, BlasAlgebra.LoadOpenBlas);
        List<(string, FileLoadException)> passedOver = [];
        T? TryLoad<T>(string name, Func<T> load)
            where T : class
        {
            try
            {
                return load();
            }
            catch (DllNotFoundException error)
            {
                if (error.InnerException is FileLoadException fault)
                    passedOver.Add((name, fault));
                return null;
            }
        }

        bool hasCholmod = TryLoad(Cholmod, CholmodCholesky.EnsureLoaded) is not null;
        var (first, second) = isIntel ? (mkl, openBlas) : (openBlas, mkl);
        IDenseAlgebra dense = TryLoad(first.Name, first.Load) ?? TryLoad(second.Name, second.Load) ?? ManagedAlgebra.Instance;
        return new(hasCholmod, dense) { PassedOver = passedOver };
    }
}
