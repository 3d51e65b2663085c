namespace Ipld;

/// <summary>The matrix of a <see cref="QuadraticForm"/> has a negative eigenvalue.</summary>
public sealed class NotConvexException : ArgumentException
{
    internal NotConvexException(string message, string paramName)
        : base(message, paramName)
    {
    }
}
