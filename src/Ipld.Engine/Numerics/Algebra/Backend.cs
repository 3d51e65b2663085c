namespace Ipld;

/// <summary>The linear algebra of the master step.</summary>
public enum Backend
{
    /// <summary>For each job the fastest of the installed libraries and the engine's own kernels.</summary>
    Auto,

    /// <summary>CHOLMOD and Intel MKL, for the factors too. It is an error if either is missing.</summary>
    Mkl,

    /// <summary>CHOLMOD and OpenBLAS, for the factors too. It is an error if either is missing.</summary>
    OpenBlas,

    /// <summary>No native library.</summary>
    Managed,
}
