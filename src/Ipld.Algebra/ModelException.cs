namespace Ipld.Algebra;

/// <summary>A model cannot be solved or written as it stands. The message names the place, and the expression that is at fault.</summary>
public sealed class ModelException : InvalidOperationException
{
    internal ModelException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}
