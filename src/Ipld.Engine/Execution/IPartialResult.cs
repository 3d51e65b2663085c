namespace Ipld.Execution;

/// <summary>What one thread or rank has found out. The default value is that of no work at all.</summary>
internal interface IPartialResult<TSelf>
    where TSelf : unmanaged
{
    /// <summary>Takes in the result of other work.</summary>
    void Add(in TSelf other);
}
