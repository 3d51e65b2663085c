namespace Ipld.Blocks.Methods;

/// <summary>A way to move the barrier parameter and the point. It shows each point that it reaches to the monitor.</summary>
internal interface IMethod
{
    /// <param name="isWarm">Whether to start from the point and prices that the solution holds.</param>
    /// <param name="lastScale">The size of the objective in the solve that this one follows, or 0.</param>
    SolveStatus Run(bool isWarm, double lastScale);

    /// <summary>Goes on with a solve that was stopped early, on the same data. By default that is a warm start.</summary>
    SolveStatus GoOn() => Run(isWarm: true, lastScale: 0);

    /// <summary>Takes a step or two of everything that a solve might fall back on, so that its code has been compiled.</summary>
    void Rehearse()
    {
    }
}
