namespace Ipld.Numerics;

/// <summary>Runs a job in a fixed number of shares.</summary>
internal interface IParallel
{
    int Shares { get; }

    /// <summary>Calls the job with the number of each share, and returns when all calls have.</summary>
    void Run(Action<int> job, bool inParallel = true);
}
