namespace Ipld;

/// <summary>The linear algebra of the master step.</summary>
public enum Backend
{
    /// <summary>The best that is installed, for this processor.</summary>
    Auto,

    /// <summary>CHOLMOD and Intel MKL. It is an error if either is missing.</summary>
    Mkl,

    /// <summary>CHOLMOD and OpenBLAS. It is an error if either is missing.</summary>
    OpenBlas,

    /// <summary>No native library.</summary>
    Managed,
}
