namespace Ipld.Tests.Support;

/// <summary>A host's workers that run every share on the calling thread, last first.</summary>
internal sealed class InlineWorkers : IWorkers
{
    public int Jobs { get; set; }

    public int MostShares { get; private set; }

    public Action<int>? OnJob { get; set; }

    public void Run(int count, Action<int> work)
    {
        Jobs++;
        MostShares = Math.Max(MostShares, count);
        OnJob?.Invoke(Jobs);
        while (count > 0)
            work(--count);
    }
}
