using Ipld.Interop;

namespace Ipld;

/// <summary>What became of the search for one native library. If it is not installed, it has neither a path nor a fault.</summary>
/// <param name="Name">Its name in lower case, as in <see cref="SolveResult.Backend"/>.</param>
/// <param name="Path">The file that was found.</param>
/// <param name="Fault">Why that could not be used, or null if it was loaded.</param>
public sealed record LibraryStatus(string Name, string? Path, string? Fault);

/// <summary>What the solver has to work with in this process.</summary>
public static class Installation
{
    /// <summary>How many doubles the kernels work on at once.</summary>
    public static int VectorWidth => Kernel.Lanes;

    /// <summary>What <see cref="Backend.Auto"/> comes to, as <see cref="SolveResult.Backend"/> names it.</summary>
    public static string AutoBackend => LinearAlgebra.For(Backend.Auto).Name;

    /// <summary>
    /// The libraries that <see cref="Backend.Auto"/> found and would have used, but could not load. A host should log them.
    /// </summary>
    public static IReadOnlyList<LibraryStatus> PassedOver =>
        [.. LinearAlgebra.For(Backend.Auto).PassedOver.Select(one => new LibraryStatus(one.Name, one.Fault.FileName, one.Fault.Message))];

    /// <summary>Tries to load CHOLMOD, OpenBLAS and MKL, and says what became of each. Those that load stay loaded.</summary>
    public static IReadOnlyList<LibraryStatus> InspectLibraries() =>
    [
        Inspect(LinearAlgebra.Cholmod, CholmodCholesky.EnsureLoaded),
        Inspect(LinearAlgebra.OpenBlas, () => BlasAlgebra.LoadOpenBlas().Path),
        Inspect(LinearAlgebra.Mkl, () => BlasAlgebra.LoadMkl().Path),
    ];

    private static LibraryStatus Inspect(string name, Func<string> load)
    {
        (string? path, string? fault) = LibraryProbe.Run(load);
        return new(name, path, fault);
    }
}
