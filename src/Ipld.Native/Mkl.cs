namespace Ipld.Native;

/// <summary>Intel MKL, through its single dynamic library.</summary>
internal sealed unsafe class Mkl : Blas
{
    private const int SequentialLayer = 1;

    private static readonly Lazy<Mkl> Loaded = new(() => Load(LibrarySearch.Folders()));

    private readonly delegate* unmanaged<int, int> _setLocalThreads;

    private Mkl(OpenLibrary library)
        : base(library)
    {
        // With no layer chosen MKL looks for Intel's OpenMP, and ends the process without it. A host's earlier call stands.
        if (MklParts.NamedThreading(library.Path) is null)
            ((delegate* unmanaged<int, int>)library.Export("MKL_Set_Threading_Layer"))(SequentialLayer);
        _setLocalThreads = (delegate* unmanaged<int, int>)library.Export("MKL_Set_Num_Threads_Local");
    }

    /// <exception cref="DllNotFoundException">The library is missing or incomplete.</exception>
    public static Mkl Instance => Loaded.Value;

    public static Mkl Load(IReadOnlyList<string> folders) =>
        new(LibrarySearch.Load("Intel MKL", folders, MklParts.Names("rt"), MklParts.FindFault));

    public override int SwapThreads(int threads) => _setLocalThreads(threads);
}
