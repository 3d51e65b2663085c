namespace Ipld.Execution;

/// <summary>What one thread or rank has found out. The default value is that of no work at all.</summary>
internal interface IPartialResult<TSelf>
    where TSelf : unmanaged
{
    /// <summary>Takes in the result of other work.</summary>
    void Add(in TSelf other);
}

/// <summary>The result of a pass that finds nothing out.</summary>
internal readonly struct Done : IPartialResult<Done>
{
    public void Add(in Done other)
    {
    }
}

/// <summary>The result of a pass that finds one number.</summary>
internal struct Tally : IPartialResult<Tally>
{
    public double Sum;

    public void Add(in Tally other) => Sum += other.Sum;
}
