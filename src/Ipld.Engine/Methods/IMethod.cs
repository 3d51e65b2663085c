namespace Ipld.Methods;

/// <summary>A way to move the barrier parameter and the point. It offers each point that it reaches to the incumbent.</summary>
internal interface IMethod
{
    int Iterations { get; }

    /// <param name="warm">Whether to start from the point and prices that the solution holds.</param>
    SolveStatus Follow(bool warm);
}
